//! What a pass has changed in a module, apart from a variable's own records.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::llvm::{IrFunction, IrModule, plain, without_names};

/// A report lists no more of either side.
const MAX_LINES: usize = 12;

pub fn nameless(module: &IrModule<'_>, function: &str) -> Vec<String> {
    module
        .function(function)
        .into_iter()
        .flat_map(|found| &found.body().lines)
        .map(|line| without_names(line))
        .collect()
}

/// `likely` if it differs, or else the first that does. A store that is gone may be a caller's.
pub fn changed_function<'a, 't>([input, output]: &'a [IrModule<'t>; 2], likely: &str) -> Option<&'a IrFunction<'t>> {
    let mut functions = output.function(likely).into_iter().chain(&output.functions);
    functions.find(|function| nameless(input, function.name) != nameless(output, function.name))
}

/// The lines of that function which only the one module has, and those which only the other has. Each under a heading.
pub fn other_changes(texts: [&str; 2], likely: &str) -> [Vec<String>; 2] {
    let modules = texts.map(IrModule::new);
    let Some(name) = changed_function(&modules, likely).map(|function| function.name) else {
        return Default::default();
    };
    let changes = capture_diff_slices(Algorithm::Myers, &nameless(&modules[0], name), &nameless(&modules[1], name));
    [(0, "removes from"), (1, "adds to")].map(|(side, verb)| {
        let changed = changes.iter().filter(|change| change.tag() != DiffTag::Equal);
        let numbers = changed.flat_map(|change| if side == 0 { change.old_range() } else { change.new_range() });
        let lines = numbers.filter_map(|number| modules[side].function(name)?.body().lines.get(number));
        let mut lines: Vec<String> = lines.take(MAX_LINES).map(|line| format!("    {}", plain(line))).collect();
        if !lines.is_empty() {
            lines.insert(0, format!("What the pass {verb} {name}:"));
        }
        lines
    })
}
