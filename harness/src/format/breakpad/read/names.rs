//! Takes a function's plain name out of what a converter has printed for it.

use crate::container::demangle::{SourceName, split_path};

/// `int ns::Shape::area<char>(bool) const [clone .cold]` is `area<char>` in `ns::Shape`.
pub fn source_name(printed: &str) -> SourceName {
    let whole = without_clone(printed);
    let qualifiers = [" const", " volatile", " &&", " &"];
    let unqualified = qualifiers.iter().rev().fold(whole, |text, word| text.strip_suffix(word).unwrap_or(text));
    let has_parameters =
        unqualified.ends_with(')') && !unqualified.ends_with("::operator()") && unqualified != "operator()";
    let Some(path) =
        last_outside_brackets(unqualified, '(').filter(|&at| at > 0 && has_parameters).map(|at| &unqualified[..at])
    else {
        return split_path(whole);
    };
    // Only a template's name has its result in front. An operator's own name may hold a blank.
    let result = last_outside_brackets(&path[..path.find("operator").unwrap_or(path.len())], ' ');
    split_path(result.map_or(path, |at| &path[at + 1..]))
}

/// gcc's copies and parts of a function have its name and a suffix.
pub fn without_clone(printed: &str) -> &str {
    let suffixes = [" [clone ", ".constprop.", ".isra.", ".part.", ".lto_priv.", ".llvm.", ".cold."];
    let printed = printed.strip_suffix(".cold").unwrap_or(printed);
    let is_suffix = |suffix: &&str| {
        printed
            .find(suffix)
            .filter(|at| printed[at + suffix.len()..].starts_with(|next: char| next == '.' || next.is_ascii_digit()))
    };
    &printed[..suffixes.iter().filter_map(is_suffix).min().unwrap_or(printed.len())]
}

fn last_outside_brackets(text: &str, wanted: char) -> Option<usize> {
    let mut depth = 0_isize;
    text.rfind(|letter| {
        let is_angle = wanted == ' ';
        depth += isize::from(letter == ')' || (is_angle && letter == '>'))
            - isize::from(letter == '(' || (is_angle && letter == '<'));
        depth == 0 && letter == wanted
    })
}
