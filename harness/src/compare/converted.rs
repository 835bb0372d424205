//! Lets a golden from DWARF judge a symbol file, whose converter has demangled its names from the linker's.
//!
//! ```text
//! DWARF                          the converter                   compared as
//! push<char *> in ns::Stack      push<char*> in ns::Stack        push in ns::Stack
//! {closure#0} in a::{impl#2}     {{closure}} in <a::T as Debug>  {closure}
//! ```
//!
//! Both sides keep what they spell alike. Functions that then have one name stay apart, unless the converter prints two of them
//! alike: the format cannot tell those from the pieces of one function, so all their calls are taken together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::missing::{remembering, stable_name};
use super::outline::plain_outline;
use super::packed::{PackedFunction, PackedGolden, PackedTree};
use crate::container::demangle;
use crate::model::{Addresses, Function, Name, RangeSet, Scope, ScopeId};

/// Respells both for a comparison of outlines. `bare_symbols` are the functions of which the file has only the name.
/// Gives how many of the golden's functions are among those, and so are taken out of it.
pub fn spell_alike(
    golden: &mut PackedGolden,
    others: &mut PackedTree,
    found: &mut PackedTree,
    bare_symbols: &[Name],
) -> usize {
    if golden.addresses == Addresses::Given {
        *golden = PackedGolden { tree: plain_outline(&golden.tree), addresses: Addresses::Omitted };
    }
    for function in found.functions.iter_mut().filter(|function| function.symbol.is_none()) {
        function.symbol = Some(function.unpack().qualified_name());
    }
    respell([&mut golden.tree, others, found]);
    join_inseparable(&mut golden.tree, found);
    golden.tree = golden.tree.changed(Function::canonicalize);
    golden.tree.sort();
    // A name alone says all that an outline without calls does.
    let bare: FxHashSet<Name> = bare_symbols.iter().map(|name| plain_name(name)).collect();
    let present: FxHashSet<_> = found.functions.iter().map(identity).collect();
    let is_bare = |function: &mut PackedFunction| {
        bare.contains(function.name()) && !present.contains(&identity(function)) && function.unpack().scopes.len() == 1
    };
    golden.tree.functions.extract_if(.., is_bare).count()
}

fn identity(function: &PackedFunction) -> (Option<Name>, Name) {
    (function.container.clone(), function.name().clone())
}

fn respell(mut trees: [&mut PackedTree; 3]) {
    let mut make_plain = remembering(plain_name);
    // The names of which some function has a container that cannot be compared.
    let mut unqualified = FxHashSet::default();
    for tree in &mut trees {
        **tree = tree.changed(|function| {
            for scope in &mut function.scopes {
                make_plain(&mut scope.name);
            }
            function.container = function.container.as_deref().and_then(plain_container);
            if function.container.is_none() {
                unqualified.insert(function.name().clone());
            }
        });
    }
    for function in trees.into_iter().flat_map(|tree| &mut tree.functions) {
        if unqualified.contains(function.name()) {
            function.container = None;
        }
    }
}

fn plain_name(name: &str) -> Name {
    // DWARF has a symbol for a name where the source does, or where a function has no entry.
    let name = demangle::without_clone(name);
    let name =
        stable_name(&demangle::linkage_name(name).map_or_else(|| name.into(), |path| demangle::split(&path).name));
    let converts_to =
        name.strip_prefix("operator ").filter(|rest| !rest.starts_with("new") && !rest.starts_with("delete"));
    match converts_to {
        Some(_) => "operator TYPE".into(),
        // A symbol says no more of Rust's closures and async blocks.
        None if name.starts_with('{') => "{closure}".into(),
        None => name.into(),
    }
}

/// `None` unless each step has a name: not for an `impl` block, a lambda, or what is local to a function.
fn plain_container(container: &str) -> Option<Name> {
    let plain = stable_name(container);
    let is_named = |step: &str| {
        step == "(anonymous namespace)"
            || !step.is_empty() && step.chars().all(|character| character.is_alphanumeric() || character == '_')
    };
    plain.split("::").all(is_named).then(|| plain.into())
}

fn join_inseparable(golden: &mut PackedTree, found: &mut PackedTree) {
    let mut printed = FxHashSet::default();
    let repeated = found.functions.iter().filter(|function| !printed.insert((identity(function), &function.symbol)));
    let inseparable: FxHashSet<_> = repeated.map(identity).collect();
    // An outline joins the functions that have one name and one symbol.
    for function in found.functions.iter_mut().filter(|function| inseparable.contains(&identity(function))) {
        function.symbol = None;
    }
    let mut joined = FxHashMap::<_, Function>::default();
    for function in golden.functions.extract_if(.., |function| inseparable.contains(&identity(function))) {
        let first = joined.entry(identity(&function)).or_insert_with(|| Function {
            container: function.container.clone(),
            ..Function::new(function.name().clone(), RangeSet::default())
        });
        let offset = first.scopes.len() - 1;
        let moved = |id: ScopeId| if id == ScopeId::ROOT { id } else { ScopeId::new(id.index() + offset) };
        for scope in function.unpack().scopes.into_iter().skip(1) {
            first.push(Scope { parent: scope.parent.map(moved), ..scope });
        }
    }
    golden.functions.extend(joined.values().map(PackedFunction::new));
}
