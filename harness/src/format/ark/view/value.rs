//! JavaScript values, and how a snapshot writes them in JSON.

use std::fmt;
use std::rc::Rc;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Number;

use crate::model::Name;

/// The key that marks a JSON object as standing for something that JSON lacks.
const TYPE_KEY: &str = "$type";

#[derive(Clone)]
pub enum Value {
    /// There is no snapshot.
    Unknown,
    Undefined,
    Null,
    Boolean(bool),
    Number(Number),
    String(Name),
    /// A symbol, a bigint or a number that is not finite, as JavaScript prints it.
    Printed {
        type_name: &'static str,
        text: Name,
    },
    Object(Rc<Object>),
    /// The getter and the setter of a property.
    Accessor(Rc<[Option<Value>; 2]>),
    /// An entry of the snapshot's `objects`.
    Reference(Name),
}

#[derive(Clone, PartialEq, Eq)]
pub enum ObjectKind {
    Plain,
    Array,
    Function(Name),
    Map,
    Set,
    Proxy,
}

pub type Properties = Vec<(Name, Value)>;

#[derive(Clone)]
pub struct Object {
    pub kind: ObjectKind,
    pub class: Name,
    pub description: String,
    pub properties: Properties,
    /// Those that are not enumerable, such as an array's length.
    pub internals: Properties,
    /// `None` stands for the built-in prototype, whose properties a snapshot does not hold.
    pub prototype: Option<Value>,
}

impl Object {
    pub fn new(class: &str, properties: Properties) -> Self {
        let (class, description) = (class.into(), class.into());
        Self { kind: ObjectKind::Plain, class, description, properties, internals: Vec::new(), prototype: None }
    }

    pub fn function(name: Name) -> Self {
        Self {
            description: format!("function {}()", name.as_str()),
            internals: vec![("name".into(), Value::String(name.clone()))],
            kind: ObjectKind::Function(name),
            ..Self::new("Function", Vec::new())
        }
    }

    fn collection(kind: ObjectKind, class: &str, size_name: &str, size: usize) -> Self {
        let internals = vec![(size_name.into(), Value::Number(size.into()))];
        Self { kind, description: format!("{class}({size})"), internals, ..Self::new(class, Vec::new()) }
    }

    fn array(elements: Vec<Value>) -> Self {
        let empty = Self::collection(ObjectKind::Array, "Array", "length", elements.len());
        let properties = elements.into_iter().enumerate().map(|(index, value)| (index.to_string().into(), value));
        Self { properties: properties.collect(), ..empty }
    }

    fn container(kind: ObjectKind, class: &str, entries: Vec<Value>) -> Self {
        let mut container = Self::collection(kind, class, "size", entries.len());
        container.internals.push(("[[Entries]]".into(), Self::array(entries).into()));
        container
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(Rc::new(object))
    }
}

impl Value {
    /// The values directly inside this one.
    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Object(object) => {
                let members = object.properties.iter().chain(&object.internals);
                members.map(|(_, value)| value).chain(&object.prototype).collect()
            }
            Self::Accessor(pair) => pair.iter().flatten().collect(),
            _ => Vec::new(),
        }
    }

    /// The properties of a plain object, or the elements of an array.
    pub fn into_members(self) -> Option<Properties> {
        let Self::Object(object) = self else { return None };
        matches!(object.kind, ObjectKind::Plain | ObjectKind::Array).then(|| Rc::unwrap_or_clone(object).properties)
    }

    fn into_elements(self) -> Option<Vec<Self>> {
        let is_array = matches!(&self, Self::Object(object) if object.kind == ObjectKind::Array);
        if !is_array {
            return None;
        }
        Some(self.into_members()?.into_iter().map(|(_, element)| element).collect())
    }
}

/// What is wrong with a JSON object that has a `$type`.
#[derive(Debug, thiserror::Error)]
enum TaggedError {
    #[error("`{0}` is missing")]
    Missing(&'static str),
    #[error("`{0}` must be {1}")]
    MustBe(&'static str, &'static str),
    #[error("each of `entries` must be [key, value]")]
    NotPairs,
    #[error("{0} is no known {TYPE_KEY}")]
    UnknownType(Name),
    #[error("a value of {TYPE_KEY} {type_name} has no member {member}")]
    UnknownMember { type_name: String, member: Name },
}

/// The members of a JSON object that has a `$type`. Each is taken once, and none may be left.
struct Tagged(Properties);

impl Tagged {
    fn take(&mut self, key: &str) -> Option<Value> {
        Some(self.0.remove(self.0.iter().position(|(name, _)| name.as_str() == key)?).1)
    }

    fn optional_text(&mut self, key: &'static str) -> Result<Option<Name>, TaggedError> {
        match self.take(key) {
            Some(Value::String(text)) => Ok(Some(text)),
            Some(_) => Err(TaggedError::MustBe(key, "a string")),
            None => Ok(None),
        }
    }

    fn text(&mut self, key: &'static str) -> Result<Name, TaggedError> {
        self.optional_text(key)?.ok_or(TaggedError::Missing(key))
    }

    fn elements(&mut self, key: &'static str) -> Result<Vec<Value>, TaggedError> {
        self.take(key).and_then(Value::into_elements).ok_or(TaggedError::MustBe(key, "an array"))
    }

    fn object(&mut self, mut object: Object) -> Result<Value, TaggedError> {
        if let Some(properties) = self.take("properties") {
            object.properties = properties.into_members().ok_or(TaggedError::MustBe("properties", "an object"))?;
        }
        object.prototype = self.take("prototype");
        Ok(object.into())
    }

    fn map(&mut self) -> Result<Value, TaggedError> {
        let entry = |pair: Value| {
            let [key, value] = <[Value; 2]>::try_from(pair.into_elements()?).ok()?;
            Some(Object::new("Object", vec![("key".into(), key), ("value".into(), value)]).into())
        };
        let entries: Option<Vec<Value>> = self.elements("entries")?.into_iter().map(entry).collect();
        self.object(Object::container(ObjectKind::Map, "Map", entries.ok_or(TaggedError::NotPairs)?))
    }

    fn interpret(mut self, type_name: &str) -> Result<Value, TaggedError> {
        let printed = |type_name, text: String| Value::Printed { type_name, text: text.into() };
        let value = match type_name {
            // The debugger shows a variable that is not yet initialised as undefined.
            "undefined" | "hole" => Value::Undefined,
            "number" => match self.text("value")?.as_str() {
                text @ ("NaN" | "Infinity" | "-Infinity" | "-0") => printed("number", text.into()),
                _ => return Err(TaggedError::MustBe("value", "NaN, Infinity, -Infinity or -0")),
            },
            "bigint" => printed("bigint", format!("{}n", self.text("value")?.as_str())),
            "symbol" => printed("symbol", format!("Symbol({})", self.text("description")?.as_str())),
            "function" => {
                let name = self.text("name")?;
                self.object(Object::function(name))?
            }
            "object" => {
                let class = self.optional_text("class")?;
                self.object(Object::new(class.as_deref().unwrap_or("Object"), Vec::new()))?
            }
            "map" => self.map()?,
            "set" => {
                let entries = self.elements("entries")?;
                self.object(Object::container(ObjectKind::Set, "Set", entries))?
            }
            "proxy" => Object { kind: ObjectKind::Proxy, ..Object::new("Proxy", Vec::new()) }.into(),
            "accessor" => Value::Accessor(Rc::new([self.take("get"), self.take("set")])),
            "ref" => Value::Reference(self.text("id")?),
            other => return Err(TaggedError::UnknownType(other.into())),
        };
        match self.0.first() {
            Some((extra, _)) => Err(TaggedError::UnknownMember { type_name: type_name.into(), member: extra.clone() }),
            None => Ok(value),
        }
    }
}

/// Written by hand because the order of properties decides the order of object ids.
struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(Value::Boolean(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(Value::Number(value.into()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(Value::Number(value.into()))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Value, E> {
        Number::from_f64(value).map(Value::Number).ok_or_else(|| E::custom("the number is not finite"))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::String(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut json: A) -> Result<Value, A::Error> {
        let elements: Result<_, _> = std::iter::from_fn(|| json.next_element().transpose()).collect();
        Ok(Object::array(elements?).into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut json: A) -> Result<Value, A::Error> {
        let members: Result<_, _> = std::iter::from_fn(|| json.next_entry().transpose()).collect();
        let mut members = Tagged(members?);
        match members.optional_text(TYPE_KEY).map_err(de::Error::custom)? {
            Some(type_name) => members.interpret(&type_name).map_err(de::Error::custom),
            None => Ok(Object::new("Object", members.0).into()),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(ValueVisitor)
    }
}
