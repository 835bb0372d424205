//! Trees that take a few bytes for each scope, variable and line row.
//!
//! A large program's [`ScopeTree`] takes gigabytes. So `check` packs each function as it is read, and unpacks one at a
//! time to work on it.

mod codec;

use std::io;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;

pub(super) use self::codec::Contents;
use crate::model::{Addresses, Declaration, Function, Golden, Name, RangeSet, ScopeId, ScopeTree, print_function};

/// A function, without what is never printed or compared. What sorts and groups functions can be read without unpacking.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct PackedFunction {
    pub container: Option<Name>,
    pub symbol: Option<Name>,
    name: Name,
    ranges: RangeSet,
    declaration: Option<Box<Declaration>>,
    has_block_lines: bool,
    contents: Contents,
}

impl PackedFunction {
    pub fn new(function: &Function) -> Self {
        Self {
            container: function.container.clone(),
            symbol: function.symbol.clone(),
            name: function.name().clone(),
            ranges: function.ranges().clone(),
            declaration: function[ScopeId::ROOT].declaration.clone(),
            has_block_lines: function.has_block_lines(),
            contents: Contents::of(function),
        }
    }

    pub fn unpack(&self) -> Function {
        let (scopes, lines) = self.contents.unpack();
        let (container, symbol) = (self.container.clone(), self.symbol.clone());
        Function { container, symbol, alias: None, scopes, lines, frame: None, full_paths: None }
    }

    pub fn name(&self) -> &Name {
        &self.name
    }

    /// What overloads and copies of one function have in common.
    pub fn container_and_name(&self) -> (Option<&Name>, &Name) {
        (self.container.as_ref(), &self.name)
    }

    pub fn ranges(&self) -> &RangeSet {
        &self.ranges
    }

    pub fn declaration(&self) -> Option<&Declaration> {
        self.declaration.as_deref()
    }

    /// Equal exactly where the scopes and the line rows are.
    pub fn contents(&self) -> &Contents {
        &self.contents
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PackedTree {
    pub(super) functions: Vec<PackedFunction>,
}

impl PackedTree {
    pub fn new(tree: &ScopeTree) -> Self {
        Self { functions: tree.functions.iter().map(PackedFunction::new).collect() }
    }

    /// Joins trees of canonical functions into one canonical tree.
    pub(super) fn join(trees: impl IntoIterator<Item = Self>) -> Self {
        let mut whole = Self { functions: trees.into_iter().flat_map(|tree| tree.functions).collect() };
        whole.sort();
        whole
    }

    /// As [`ScopeTree::canonicalize`] sorts.
    pub(super) fn sort(&mut self) {
        self.functions.sort_by(|a, b| {
            (a.container_and_name(), &a.ranges, &a.symbol).cmp(&(b.container_and_name(), &b.ranges, &b.symbol))
        });
    }

    pub fn unpack(&self) -> ScopeTree {
        ScopeTree { functions: self.unpacked().collect() }
    }

    /// Each function in turn.
    pub(super) fn unpacked(&self) -> impl Iterator<Item = Function> {
        self.functions.iter().map(PackedFunction::unpack)
    }

    /// A copy in which each function has been changed. They stay in their order.
    pub(super) fn changed(&self, mut change: impl FnMut(&mut Function)) -> Self {
        let repack = |mut function: Function| {
            change(&mut function);
            PackedFunction::new(&function)
        };
        Self { functions: self.unpacked().map(repack).collect() }
    }

    pub(super) fn has_block_lines(&self) -> bool {
        self.functions.iter().any(|function| function.has_block_lines)
    }

    /// The files in which calls stand.
    pub(super) fn call_files(&self) -> FxHashSet<&Name> {
        self.functions.iter().flat_map(|function| function.contents.call_files()).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedGolden {
    /// In canonical form.
    pub(super) tree: PackedTree,
    pub(super) addresses: Addresses,
}

impl PackedGolden {
    pub fn new(golden: &Golden) -> Self {
        Self { tree: PackedTree::new(&golden.tree), addresses: golden.addresses }
    }

    pub fn pooled(golden: &Golden, names: &NamePool) -> Self {
        Self { tree: names.pack(&golden.tree), addresses: golden.addresses }
    }

    /// The golden whose text is that of the `pieces`, one after the other.
    pub fn join(pieces: Vec<Self>) -> Self {
        let has_addresses = pieces.iter().all(|piece| piece.addresses == Addresses::Given);
        Self {
            tree: PackedTree::join(pieces.into_iter().map(|piece| piece.tree)),
            addresses: if has_addresses { Addresses::Given } else { Addresses::Omitted },
        }
    }

    pub fn unpack(&self) -> Golden {
        Golden { tree: self.tree.unpack(), addresses: self.addresses }
    }

    /// Holds the text of one function at a time.
    pub fn write_text(&self, out: &mut dyn io::Write) -> io::Result<()> {
        out.write_all(ScopeTree::golden_header(self.tree.has_block_lines()).as_bytes())?;
        let mut text = String::new();
        for function in self.tree.unpacked() {
            text.clear();
            print_function(&mut text, &function, self.addresses);
            out.write_all(text.as_bytes())?;
        }
        Ok(())
    }
}

/// Keeps one copy of each name, however many units of a program, and lines of its golden, have it.
#[derive(Default)]
pub struct NamePool(Mutex<FxHashSet<Name>>);

impl NamePool {
    pub(super) fn pack(&self, tree: &ScopeTree) -> PackedTree {
        let mut packed = PackedTree::new(tree);
        let mut pool = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for PackedFunction { container, symbol, name, contents, .. } in &mut packed.functions {
            for name in contents.names_mut().iter_mut().chain(container).chain(symbol).chain([name]) {
                match pool.get(name) {
                    Some(pooled) => *name = pooled.clone(),
                    None => _ = pool.insert(name.clone()),
                }
            }
        }
        packed
    }
}
