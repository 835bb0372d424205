//! The values of a paused frame, which a file cannot give.

use rustc_hash::FxHashMap;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::value::{Properties, Value};
use crate::format::ark::read::Register;
use crate::model::Name;

pub const SNAPSHOT_VERSION: u32 = 1;

/// Where the debugger finds a variable's value.
#[derive(Clone, Copy)]
pub enum ValuePlace {
    Register(Register),
    Slot {
        level: usize,
        slot: u32,
    },
    /// The module or the global object, under the variable's name.
    Table,
}

/// Whatever it leaves out is undefined.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Snapshot {
    version: serde_json::Value,
    registers: Numbered,
    accumulator: Option<Value>,
    /// Innermost first.
    environments: Vec<Numbered>,
    module: FxHashMap<Name, Value>,
    global: Ordered,
    /// Objects that are shared or part of a cycle.
    objects: FxHashMap<Name, Value>,
}

#[derive(Default)]
struct Ordered(Properties);

impl<'de> Deserialize<'de> for Ordered {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        Value::deserialize(json)?
            .into_members()
            .map(Self)
            .ok_or_else(|| Error::custom("expected an object or an array"))
    }
}

/// An array, or an object whose keys are indexes.
#[derive(Default)]
struct Numbered(FxHashMap<u32, Value>);

impl<'de> Deserialize<'de> for Numbered {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        let number = |(key, value): (Name, Value)| match key.parse() {
            Ok(index) => Ok((index, value)),
            Err(_) => Err(Error::custom(format!("the key {key} is not the number of a register or a slot"))),
        };
        Ordered::deserialize(json)?.0.into_iter().map(number).collect::<Result<_, _>>().map(Self)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum SnapshotError {
    /// It has a line and a column.
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("a snapshot is a JSON object with \"version\": {SNAPSHOT_VERSION}")]
    NoVersion,
    #[error(
        "this is a version {0} snapshot, and this scopesmith reads versions up to {SNAPSHOT_VERSION}: upgrade scopesmith"
    )]
    Newer(u64),
    #[error("a ref has the id {0}, and `objects` holds no object of that name")]
    DanglingReference(Name),
}

fn check_version(text: &str) -> Result<(), SnapshotError> {
    let json: serde_json::Value = serde_json::from_str(text)?;
    match json["version"].as_u64() {
        Some(version) if version == u64::from(SNAPSHOT_VERSION) => Ok(()),
        Some(version) if version > 0 => Err(SnapshotError::Newer(version)),
        _ => Err(SnapshotError::NoVersion),
    }
}

impl Snapshot {
    pub fn parse(text: &str) -> Result<Self, SnapshotError> {
        let snapshot = serde_json::from_str::<Self>(text);
        // Another version explains any other mistake. An array would pass for the list of the fields.
        if !snapshot.as_ref().is_ok_and(|snapshot| snapshot.version == SNAPSHOT_VERSION && text.starts_with('{')) {
            check_version(text)?;
        }
        let snapshot = snapshot?;
        snapshot.check_references()?;
        Ok(snapshot)
    }

    fn check_references(&self) -> Result<(), SnapshotError> {
        let numbered = self.environments.iter().chain([&self.registers]).flat_map(|values| values.0.values());
        let named = self.module.values().chain(self.objects.values()).chain(self.globals().map(|(_, value)| value));
        let mut pending: Vec<&Value> = numbered.chain(named).chain(&self.accumulator).collect();
        while let Some(value) = pending.pop() {
            if let Value::Reference(id) = value
                && !matches!(self.objects.get(id), Some(Value::Object(_)))
            {
                return Err(SnapshotError::DanglingReference(id.clone()));
            }
            pending.extend(value.children());
        }
        Ok(())
    }

    pub(super) fn globals(&self) -> impl Iterator<Item = &(Name, Value)> {
        self.global.0.iter()
    }

    /// The value of a variable that the file names, which a global is not.
    pub(super) fn value(&self, name: &Name, home: ValuePlace) -> Value {
        let found = match home {
            ValuePlace::Register(Register::ACCUMULATOR) => self.accumulator.as_ref(),
            ValuePlace::Register(Register(number)) => {
                u32::try_from(number).ok().and_then(|at| self.registers.0.get(&at))
            }
            ValuePlace::Slot { level, slot } => self.environments.get(level).and_then(|slots| slots.0.get(&slot)),
            ValuePlace::Table => self.module.get(name),
        };
        found.map_or(Value::Undefined, |value| self.resolve(value).clone())
    }

    /// The object that a reference means; any other value as it is.
    pub(super) fn resolve<'a>(&'a self, value: &'a Value) -> &'a Value {
        match value {
            Value::Reference(id) => self.objects.get(id).unwrap_or(value),
            _ => value,
        }
    }
}
