//! Lets a golden from a richer format judge a file that has only frames and lines, such as Go's table or a `.sym` file.

use crate::model::{Addresses, Function, Golden, Name, ScopeTree};

/// What Go's table has for all type arguments, before Go 1.21.
const ELIDED: &str = "[...]";

/// Takes from the golden what `found` cannot hold. Says whether it had any of that.
pub fn keep_only_frames(golden: &mut Golden, found: &ScopeTree) -> bool {
    let whole = golden.tree.clone().canonical();
    let elides = found.functions.iter().flat_map(|function| &function.scopes).any(|scope| scope.name.contains(ELIDED));
    for function in &mut golden.tree.functions {
        if golden.addresses == Addresses::Given {
            *function = Function { container: function.container.take(), ..function.with_only_frames() };
        } else {
            function.erase_variables();
            function.erase_lambdas();
            function.erase_blocks();
        }
        function.scopes.iter_mut().filter(|_| elides).for_each(|scope| elide(&mut scope.name));
    }
    golden.tree.canonicalize();
    golden.tree != whole
}

/// As Go's linker does, from the first bracket to the last.
fn elide(name: &mut Name) {
    if let Some((open, close)) = name.find('[').zip(name.rfind(']')).filter(|(open, close)| open < close) {
        *name = [&name[..open], ELIDED, &name[close + 1..]].concat().into();
    }
}
