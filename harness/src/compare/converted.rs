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

use super::missing::stable_name;
use super::outline::blessed_outline;
use crate::container::demangle;
use crate::model::{Addresses, Function, Golden, Name, Scope, ScopeId, ScopeTree};

/// Respells both for a comparison of outlines. `bare_symbols` are the functions of which the file has only the name.
/// Gives how many of the golden's functions are among those, and so are taken out of it.
pub fn spell_alike(
    golden: &mut Golden,
    others: &mut [Function],
    found: &mut ScopeTree,
    bare_symbols: &[Name],
) -> usize {
    if golden.addresses == Addresses::Given {
        (golden.tree, golden.addresses) = (blessed_outline(&golden.tree), Addresses::Omitted);
    }
    for function in &mut found.functions {
        function.symbol = function.symbol.take().or_else(|| Some(function.qualified_name()));
    }
    let mut all: Vec<_> = golden.tree.functions.iter_mut().chain(others).chain(&mut found.functions).collect();
    respell(&mut all);
    join_inseparable(&mut golden.tree, found);
    // A name alone says all that an outline without calls does.
    let bare: FxHashSet<Name> = bare_symbols.iter().map(|name| plain_name(name)).collect();
    let present: FxHashSet<_> = found.functions.iter().map(identity).collect();
    let is_bare =
        |own: &mut Function| own.scopes.len() == 1 && bare.contains(own.name()) && !present.contains(&identity(own));
    golden.tree.functions.extract_if(.., is_bare).count()
}

fn identity(function: &Function) -> (Option<Name>, Name) {
    (function.container.clone(), function.name().clone())
}

fn respell(functions: &mut [&mut Function]) {
    let mut known = FxHashMap::<Name, Name>::default();
    let mut change = |name: &mut Name| *name = known.entry(name.clone()).or_insert_with(|| plain_name(name)).clone();
    // The names of which some function has a container that cannot be compared.
    let mut unqualified = FxHashSet::default();
    for function in functions.iter_mut() {
        function.scopes.iter_mut().for_each(|scope| change(&mut scope.name));
        function.container = function.container.as_deref().and_then(plain_container);
        unqualified.extend(function.container.is_none().then(|| function.name().clone()));
    }
    for function in functions.iter_mut().filter(|function| unqualified.contains(function.name())) {
        function.container = None;
    }
}

fn plain_name(name: &str) -> Name {
    // DWARF has a symbol for a name where the source does, or where a function has no entry.
    let name = demangle::without_clone(name);
    let name = stable_name(&demangle::linkage_name(name).map_or_else(|| name.into(), |own| demangle::split(&own).name));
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
            || !step.is_empty() && step.chars().all(|own| own.is_alphanumeric() || own == '_')
    };
    plain.split("::").all(is_named).then(|| plain.into())
}

fn join_inseparable(golden: &mut ScopeTree, found: &mut ScopeTree) {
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
            ..Function::new(function.name().clone(), Default::default())
        });
        let offset = first.scopes.len() - 1;
        for scope in function.scopes.into_iter().skip(1) {
            let parent =
                scope.parent.map(|own| if own == ScopeId::ROOT { own } else { ScopeId::new(own.index() + offset) });
            first.push(Scope { parent, ..scope });
        }
    }
    golden.functions.extend(joined.into_values());
    golden.canonicalize();
}
