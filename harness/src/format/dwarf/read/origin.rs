//! What an entry inherits through `DW_AT_abstract_origin` and `DW_AT_specification`.

use std::rc::Rc;

use gimli::DwTag;
use rustc_hash::FxHashMap;

use super::die_id::DieId;
use super::entry::{Entry, Role, Value};
use super::lists::{place_of, single_expression};
use super::log::Log;
use super::outline::Outline;
use super::units::{Die, Unit};
use crate::container::demangle;
use crate::format::dwarf::rules::{CYCLIC_ORIGIN, MISSING_ORIGIN};
use crate::model::{Name, Place};

/// The most namespaces and types that qualify one name.
const MAX_QUALIFIERS: usize = 64;

/// An entry together with all that it inherits.
#[derive(Clone)]
pub struct InheritedAttributes<'f> {
    pub name: Option<Name>,
    /// With the entry that has it. It is read only for physical functions and those with no other name.
    pub linkage_name: Option<(Die<'f>, Value<'f>)>,
    /// With the unit whose line table lists it.
    pub decl_file: Option<(Unit<'f>, u64)>,
    pub decl_line: Option<u64>,
    /// A constant or a single expression. Static locals have theirs in the abstract instance.
    pub place: Option<Place>,
    pub is_declaration: bool,
    pub is_artificial: bool,
    pub is_virtual: bool,
    /// The last entry in the chain of abstract origins, which may be the entry itself.
    pub origin: Die<'f>,
    pub origin_tag: DwTag,
    /// The last entry in the whole chain. Its parents qualify the name.
    pub home: Die<'f>,
    pub fault: Option<OriginError>,
}

impl InheritedAttributes<'_> {
    /// GNAT does not mark all its temporaries, but it writes the source's own names in lower case.
    pub fn is_compilers_variable(&self) -> bool {
        let is_temporary =
            |name: &Name| name.starts_with('_') || name.contains(|letter: char| letter.is_ascii_uppercase());
        self.is_artificial || (self.home.unit.root.is_ada && self.name.as_ref().is_some_and(is_temporary))
    }
}

#[derive(Clone, Copy)]
pub enum OriginError {
    /// The link of this entry leads nowhere.
    Dangling(DieId),
    /// The chain comes back to this entry.
    Cycle(DieId),
}

type Link<'f> = Result<Rc<InheritedAttributes<'f>>, OriginError>;

/// A namespace or type with those around it, as `a::b::c`.
#[derive(Clone)]
struct Qualifier {
    joined: Name,
    /// How many names that is.
    length: usize,
}

/// Follows chains, and remembers the entries on them.
#[derive(Default)]
pub struct Origins<'f> {
    /// An entry whose chain is still being followed is there as a cycle.
    known: FxHashMap<DieId, Link<'f>>,
    /// By whether they are in the supplementary file, and their offset among its strings.
    names: FxHashMap<(bool, usize), Option<Name>>,
    /// By the entry of a namespace or type.
    containers: FxHashMap<DieId, Option<Qualifier>>,
    /// The namespaces and types of the unit that starts with this entry, where they were found on the way.
    found_containers: Option<(DieId, Outline)>,
    /// By the entry that declares the function.
    containers_of_functions: FxHashMap<DieId, Option<Name>>,
}

impl<'f> Origins<'f> {
    /// Describes a concrete entry, and reports a chain that is broken or ends at another kind of entry.
    pub fn describe(&mut self, die: Die<'f>, tag: DwTag, entry: &Entry<'f>, log: &mut Log) -> InheritedAttributes<'f> {
        let link = entry.link().map(|reference| self.follow(die, reference, log));
        let mut described = self.merge(die, tag, entry, link.as_ref(), log);
        let fits = match (Role::of(tag), Role::of(described.origin_tag)) {
            (Role::Subprogram, origin) => origin == Role::Subprogram,
            (Role::InlinedCall, origin) => origin == Role::Subprogram || entry.origin.is_none(),
            (Role::Variable | Role::Parameter, origin) => origin.is_variable(),
            _ => true,
        };
        match described.fault {
            Some(OriginError::Dangling(from)) if from == die.id() => {
                log.report(&MISSING_ORIGIN, from, format_args!("its origin or specification leads to no entry"));
            }
            Some(OriginError::Dangling(from)) => {
                log.report(&MISSING_ORIGIN, die.id(), format_args!("its chain of origins breaks off at {from}"));
            }
            Some(OriginError::Cycle(again)) => {
                log.report(&CYCLIC_ORIGIN, die.id(), format_args!("its chain of origins comes back to {again}"));
            }
            None if !fits => {
                let (origin, found) = (described.origin.id(), described.origin_tag);
                log.report(&MISSING_ORIGIN, die.id(), format_args!("the origin of this {tag}, {origin}, is a {found}"));
                described = self.merge(die, tag, entry, Some(&Err(OriginError::Dangling(die.id()))), log);
            }
            None => {}
        }
        described
    }

    /// Describes any entry, without findings on its chain.
    pub fn lookup(&mut self, die: Die<'f>, log: &mut Log) -> Option<Rc<InheritedAttributes<'f>>> {
        self.follow(die, Value::UnitRef(die.offset), log).ok()
    }

    fn follow(&mut self, mut from: Die<'f>, mut reference: Value<'f>, log: &mut Log) -> Link<'f> {
        // The entries met so far that wait for what they link to.
        let mut chain = Vec::new();
        let mut link = loop {
            if let Some(known) = from.unit.target_id(reference).and_then(|id| self.known.get(&id)) {
                break known.clone();
            }
            let Some((die, (tag, entry))) = from.unit.follow(reference).and_then(|die| Some((die, die.read(log)?)))
            else {
                break Err(OriginError::Dangling(from.id()));
            };
            let Some(next) = entry.link() else {
                let described = self.merge(die, tag, &entry, None, log);
                break self.remember(die, described);
            };
            self.known.insert(die.id(), Err(OriginError::Cycle(die.id())));
            chain.push((die, tag, entry));
            (from, reference) = (die, next);
        };
        for (die, tag, entry) in chain.iter().rev() {
            let described = self.merge(*die, *tag, entry, Some(&link), log);
            link = self.remember(*die, described);
        }
        link
    }

    fn remember(&mut self, die: Die<'f>, described: InheritedAttributes<'f>) -> Link<'f> {
        let described = Ok(Rc::new(described));
        self.known.insert(die.id(), described.clone());
        described
    }

    fn merge(
        &mut self,
        die: Die<'f>,
        tag: DwTag,
        entry: &Entry<'f>,
        link: Option<&Link<'f>>,
        log: &mut Log,
    ) -> InheritedAttributes<'f> {
        let base = link.and_then(|link| link.as_deref().ok());
        let origin = if entry.origin.is_some() { base } else { None };
        InheritedAttributes {
            name: entry.name.and_then(|value| self.name(die, value, log)).or_else(|| base?.name.clone()),
            linkage_name: entry.linkage_name.map(|value| (die, value)).or_else(|| base?.linkage_name),
            decl_file: entry.decl_file.map(|index| (die.unit, index)).or_else(|| base?.decl_file),
            decl_line: entry.decl_line.or_else(|| base?.decl_line),
            place: match entry.location {
                Some(location) => single_expression(location).and_then(|expression| place_of(die.unit, expression)),
                None if entry.has_constant => Some(Place::Constant),
                None => origin.and_then(|origin| origin.place),
            },
            is_declaration: entry.is_declaration || origin.is_some_and(|origin| origin.is_declaration),
            is_artificial: entry.is_artificial || base.is_some_and(|base| base.is_artificial),
            is_virtual: entry.is_virtual || base.is_some_and(|base| base.is_virtual),
            origin: origin.map_or(die, |origin| origin.origin),
            origin_tag: origin.map_or(tag, |origin| origin.origin_tag),
            home: base.map_or(die, |base| base.home),
            fault: link.and_then(|link| link.as_ref().map_or_else(|fault| Some(*fault), |base| base.fault)),
        }
    }

    /// `None` for an empty name too.
    fn name(&mut self, die: Die<'f>, value: Value<'f>, log: &mut Log) -> Option<Name> {
        let mut read = || {
            let bytes = die.unit.string(value, log);
            let bytes = log.check(bytes, die.id(), "its name").filter(|bytes| !bytes.is_empty() && !log.is_spent())?;
            // Checking is several times as fast as converting.
            Some(str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes).into(), Name::from))
        };
        let key = match value {
            Value::DebugStrRef(offset) => (die.unit.in_supplement, offset.0),
            Value::DebugStrRefSup(offset) => (true, offset.0),
            _ => return read(),
        };
        self.names.entry(key).or_insert_with(read).clone()
    }

    pub fn linkage_name(&mut self, described: &InheritedAttributes<'f>, log: &mut Log) -> Option<Name> {
        let (die, value) = described.linkage_name?;
        self.name(die, value, log)
    }

    /// The source name of a function; empty where nothing gives one.
    pub fn plain_name(&mut self, described: &InheritedAttributes<'f>, log: &mut Log) -> Name {
        let demangled = || {
            let symbol = self.linkage_name(described, log)?;
            log.spend(symbol.len()).then(|| demangle::split(&symbol).name)
        };
        described.name.clone().or_else(demangled).unwrap_or_default()
    }

    /// From the entries around it, or else from its linkage name.
    pub fn container_of_function(&mut self, described: &InheritedAttributes<'f>, log: &mut Log) -> Option<Name> {
        if let Some(known) = self.containers_of_functions.get(&described.home.id()) {
            return known.clone();
        }
        let container =
            self.container(described, log).or_else(|| container_in_symbol(&self.linkage_name(described, log)?, log));
        self.containers_of_functions.insert(described.home.id(), container.clone());
        container
    }

    /// The namespaces and types around the entry's declaration. `None` also where one of the types has no name here,
    /// as when a type unit has it.
    pub fn container(&mut self, described: &InheritedAttributes<'f>, log: &mut Log) -> Option<Name> {
        let innermost = self.container_around(described.home)?;
        if let Some(known) = self.containers.get(&innermost.id()) {
            return known.as_ref().map(|known| known.joined.clone());
        }
        // Goes outwards up to a container that is known already, and then joins the names on the way back.
        let (mut unjoined, mut next, mut outer) = (Vec::new(), Some(innermost), None);
        while let Some(die) = next
            && unjoined.len() < MAX_QUALIFIERS
        {
            if let Some(Some(known)) = self.containers.get(&die.id())
                && known.length + unjoined.len() <= MAX_QUALIFIERS
            {
                (outer, next) = (Some(known.clone()), None);
                break;
            }
            let Some(container) = self.lookup(die, log) else { break };
            let name = match &container.name {
                Some(name) => name.clone(),
                None if container.origin_tag == gimli::DW_TAG_namespace => "(anonymous namespace)".into(),
                None => {
                    unjoined.clear();
                    break;
                }
            };
            unjoined.push((die.id(), name));
            next = self.container_around(container.home);
        }
        let is_whole = next.is_none();
        for (id, name) in unjoined.into_iter().rev() {
            let inner = match outer {
                Some(Qualifier { joined, length }) => {
                    Qualifier { joined: [&joined, "::", &name].concat().into(), length: length + 1 }
                }
                None => Qualifier { joined: name, length: 1 },
            };
            log.spend_bytes(inner.joined.len());
            if is_whole {
                self.containers.insert(id, Some(inner.clone()));
            }
            outer = Some(inner);
        }
        if !is_whole {
            // What was cut short must not be taken for the start of another name.
            let cut = outer.clone().map(|cut| Qualifier { length: MAX_QUALIFIERS, ..cut });
            self.containers.insert(innermost.id(), cut);
        }
        outer.map(|whole| whole.joined)
    }

    /// Spares a second pass over the unit.
    pub fn use_containers(&mut self, unit: Unit<'f>, containers: Outline) {
        self.found_containers = Some((unit.root_die().id(), containers));
    }

    fn container_around(&self, Die { unit, offset }: Die<'f>) -> Option<Die<'f>> {
        let outline = match &self.found_containers {
            _ if unit.root.is_flat => return None,
            Some((root, found)) if *root == unit.root_die().id() => found,
            _ => unit.outline(),
        };
        Some(Die { unit, offset: outline.enclosing(offset, Role::Container)? })
    }
}

/// The namespaces and types that a linkage name puts its function in.
pub fn container_in_symbol(symbol: &str, log: &mut Log) -> Option<Name> {
    (demangle::is_nested(symbol) && log.spend(symbol.len())).then(|| demangle::split(symbol).container)?
}
