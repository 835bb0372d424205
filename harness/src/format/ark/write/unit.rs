//! A lowered program: all that goes into a file but the debug tables, which come from the truth.

use crate::model::Name;

#[derive(Default)]
pub struct Unit {
    /// One for each source file.
    pub modules: Vec<Module>,
    /// In the order of the truth's functions.
    pub methods: Vec<Method>,
    /// What instructions refer to by id: one table for the file, or one for each module.
    pub regions: Vec<Vec<Entity>>,
}

pub enum Entity {
    /// An index into [`Unit::methods`].
    Method(usize),
    /// An environment's names, by slot.
    SlotNames(Vec<Name>),
    String(Name),
}

#[derive(Default)]
pub struct Module {
    pub name: Name,
    /// The modules that it imports from.
    pub requests: Vec<Name>,
    pub imports: Vec<Link>,
    /// The local name of each request, if they are imported whole.
    pub namespaces: Vec<Name>,
    pub exports: Vec<Name>,
    pub re_exports: Vec<Link>,
}

/// A name here for something that another module exports.
pub struct Link {
    pub here: Name,
    pub there: Name,
    /// An index into [`Module::requests`].
    pub request: usize,
}

#[derive(Default)]
pub struct Method {
    pub module: usize,
    pub stored_name: String,
    pub is_arrow: bool,
    pub registers: u32,
    pub arguments: u32,
    pub code: Vec<u8>,
    pub tries: Vec<Try>,
    /// Where the prologue ends, and the locals begin.
    pub body_start: u32,
}

pub struct Try {
    pub start: u32,
    pub end: u32,
    pub handler_start: u32,
    pub handler_end: u32,
}
