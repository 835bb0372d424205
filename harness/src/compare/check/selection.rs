//! Which functions of a build and of its golden are compared.

use rustc_hash::FxHashSet;

use crate::compare::packed::{PackedFunction, PackedGolden, PackedTree};
use crate::format::Selector;
use crate::model::{Name, PcRange};

/// Removes the constructors and destructors that gcc adds for a sanitizer or for coverage, such as `_sub_I_00099_1`.
/// No source has them, and such names are reserved.
pub fn drop_instrumentation(tree: &mut PackedTree) {
    let is_added = |name: &str| {
        let numbers = name.strip_prefix("_sub_I_").or_else(|| name.strip_prefix("_sub_D_"));
        numbers.is_some_and(|numbers| numbers.split('_').all(|number| number.parse::<u32>().is_ok()))
    };
    tree.functions.retain(|function| !is_added(function.name()));
}

/// Removes the functions in `code` if the golden has none of them, as when it was blessed from the program's other format alone.
/// Gives how many those are.
pub fn drop_code_that_golden_lacks(golden: &PackedGolden, tree: &mut PackedTree, code: PcRange) -> usize {
    let names: FxHashSet<&Name> = golden.tree.functions.iter().map(PackedFunction::name).collect();
    let is_in_code = |function: &PackedFunction| function.ranges().first().is_some_and(|pc| code.contains(pc));
    if tree.functions.iter().any(|function| is_in_code(function) && names.contains(function.name())) {
        return 0;
    }
    tree.functions.extract_if(.., |function| is_in_code(function)).count()
}

/// Takes out of the golden what the selectors leave out. `selected` are the functions that they have chosen in the build.
pub fn take_unselected(golden: &mut PackedGolden, selectors: &[Selector], selected: &PackedTree) -> PackedTree {
    // An outline has no symbols and a golden no aliases, so such a name reaches its function through the build's.
    let mut spellings = FxHashSet::default();
    for found in &selected.functions {
        for symbol in [None, found.symbol.as_ref()] {
            for container in [None, found.container.as_ref()] {
                spellings.insert((found.name(), symbol, container));
            }
        }
    }
    let is_selected = |packed: &PackedFunction| {
        let function = packed.unpack();
        selectors.iter().any(|selector| selector.matches(&function))
            || spellings.contains(&(function.name(), function.symbol.as_ref(), function.container.as_ref()))
    };
    PackedTree { functions: golden.tree.functions.extract_if(.., |function| !is_selected(function)).collect() }
}
