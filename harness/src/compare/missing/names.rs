//! Names that differ from build to build of one program.

use rustc_hash::FxHashMap;

use crate::container::demangle::split_path;
use crate::model::{Function, Name, without_type_arguments};
use crate::text::is_decimal;

/// Ends the name of a C++ lambda's class, if that is spelled for Windows: `<lambda_1>`.
pub const WINDOWS_LAMBDA: &str = "{lambda}";

/// Replaces a name by what `rename` makes of it, and asks about each name only once.
pub fn remembering(rename: fn(&str) -> Name) -> impl FnMut(&mut Name) {
    let mut known = FxHashMap::<Name, Name>::default();
    move |name| *name = known.entry(name.clone()).or_insert_with(|| rename(name)).clone()
}

/// Takes out of each name of a function what depends on the compiler or the level.
pub fn normalizer() -> impl FnMut(&mut Function) {
    let mut make_stable = remembering(|name| stable_name(name).into());
    move |function| {
        if let Some(container) = &mut function.container {
            make_stable(container);
        }
        for scope in &mut function.scopes {
            make_stable(&mut scope.name);
            if let Some(container) = scope.declaration.as_mut().and_then(|declaration| declaration.container.as_mut()) {
                make_stable(container);
            }
            // Go puts `&` before a variable that it moves to the heap, which depends on what is inlined.
            for variable in scope.variables.iter_mut().filter(|variable| variable.name.starts_with('&')) {
                variable.name = variable.name[1..].into();
            }
        }
    }
}

/// Without template arguments, and without the numbers that compilers give to what has no name.
pub fn stable_name(name: &str) -> String {
    if split_path(name).name.starts_with("<lambda") {
        return without_type_arguments(name) + WINDOWS_LAMBDA;
    }
    let name = &without_abi_tags(name);
    // Compilers spell template arguments differently, above all a lambda's type. `<init>` has none.
    let plain = match name {
        _ if name.starts_with("operator<") => return operator(name).into(),
        _ if name.starts_with('<') => name.into(),
        _ => without_type_arguments(name),
    };
    let plain = if name.starts_with("operator") { plain } else { without_go_type_arguments(&plain) };
    // rustc numbers `impl` blocks and closures in the order of what `cfg` has left.
    let plain = if plain.contains('$') { with_braces(&plain) } else { plain };
    let mut pieces = plain.split('#');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |name, piece| {
        let rest = piece.trim_start_matches(|digit: char| digit.is_ascii_digit());
        if rest.starts_with('}') { name + rest } else { name + "#" + piece }
    })
}

/// A demangler prints `f[abi:v2]` where the source has `f`.
fn without_abi_tags(name: &str) -> String {
    let mut pieces = name.split("[abi:");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |name, piece| name + piece.split_once(']').map_or(piece, |(_, rest)| rest))
}

/// rustc writes `impl$2` for Windows where it writes `{impl#2}` elsewhere.
fn with_braces(path: &str) -> String {
    const NUMBERED: [&str; 6] = ["impl", "closure", "async_fn", "async_block", "async_closure", "constant"];
    let step = |step: &str| match step.split_once('$') {
        Some((word, number)) if NUMBERED.contains(&word) && number.parse::<u32>().is_ok() => {
            format!("{{{word}#{number}}}")
        }
        _ => step.to_owned(),
    };
    path.split("::").map(step).collect::<Vec<_>>().join("::")
}

/// `slices.Sort[go.shape.[]int]` becomes `slices.Sort`.
fn without_go_type_arguments(name: &str) -> String {
    let mut depth = 0_usize;
    let is_outside = |character: &char| {
        depth += usize::from(*character == '[');
        let is_outside = depth == 0;
        depth = depth.saturating_sub((*character == ']').into());
        is_outside
    };
    name.chars().filter(is_outside).collect()
}

/// Read from the end, since clang writes `operator<` of `T` as `operator<<T>`.
fn operator(name: &str) -> &str {
    let mut depth = 0_isize;
    let opening = name.rfind(|character| {
        depth += isize::from(character == '>') - isize::from(character == '<');
        depth == 0
    });
    match opening {
        Some(at) if name.ends_with('>') && at > "operator".len() => name[..at].trim_end(),
        _ => name,
    }
}

/// Whether no source can have declared a variable of this name: `__range1` in C++, `~r0` and `.dict` in Go.
pub fn is_compilers_variable(name: &str) -> bool {
    name.starts_with("__") || name.starts_with(['~', '.', '#'])
}

/// Go names a closure after the function that it ends up in, so inlining renames it: `main.f.g.func1`.
pub fn is_go_closure(name: &str) -> bool {
    let is_numbered = |step: &str, stem: &str| step.strip_prefix(stem).is_some_and(is_decimal);
    let mut steps = name.split(['.', '-']).skip(2);
    steps.any(|step| ["func", "gowrap", "deferwrap", "range"].iter().any(|stem| is_numbered(step, stem)))
}
