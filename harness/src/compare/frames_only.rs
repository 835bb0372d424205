//! Lets a golden from a richer format judge a file that has only frames and lines, such as Go's table or a `.sym` file.

use super::packed::{PackedGolden, PackedTree};
use crate::model::{Addresses, Function, Name};

/// What Go's table has for all type arguments, before Go 1.21.
const ELIDED: &str = "[...]";

/// Takes from the golden what `found` cannot hold. Says whether it had any of that.
pub fn keep_only_frames(golden: &mut PackedGolden, found: &PackedTree) -> bool {
    let elides = found.unpacked().any(|function| function.scopes.iter().any(|scope| scope.name.contains(ELIDED)));
    let mut only_frames = golden.tree.changed(|function| {
        if golden.addresses == Addresses::Given {
            *function = Function { container: function.container.take(), ..function.with_only_frames() };
        } else {
            function.erase_variables();
            function.erase_lambdas();
            function.erase_blocks();
        }
        if elides {
            for scope in &mut function.scopes {
                elide(&mut scope.name);
            }
        }
        function.canonicalize();
    });
    only_frames.sort();
    let had_more = only_frames != golden.tree;
    golden.tree = only_frames;
    had_more
}

/// As Go's linker does, from the first bracket to the last.
fn elide(name: &mut Name) {
    if let Some((open, close)) = name.find('[').zip(name.rfind(']')).filter(|(open, close)| open < close) {
        *name = [&name[..open], ELIDED, &name[close + 1..]].concat().into();
    }
}
