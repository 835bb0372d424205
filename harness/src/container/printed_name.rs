//! Finds the parts of a function's name as the demanglers of GNU, LLVM, MSVC and Rust print it.
//!
//! ```text
//! std::vector<int> ns::run(int) const::{lambda()#1}::operator()<char>(char) const
//!                  ^ start                         ^ separator       ^ parameters
//! ```
//!
//! The text is read from the left, and brackets are passed over whole. A blank ends the result's type. Parameters end the name,
//! unless `::` follows them. After `operator`, blanks and `::` belong to the name, as in `operator std::string`.

/// What may follow a parameter list.
const QUALIFIERS: [&str; 7] = ["const", "volatile", "restrict", "__restrict", "noexcept", "__ptr64", "&"];
/// Longest first.
const OPERATORS_WITH_BRACKETS: [&str; 14] =
    ["<=>", "<<=", ">>=", "->*", "<<", ">>", "<=", ">=", "->", "()", "[]", "<", ">", "\"\""];
/// A function may return a pointer to a function that returns one, but not on and on.
const MAX_DECLARATORS: usize = 4;

/// Offsets into the text.
#[derive(Default)]
pub struct NameParts {
    /// Behind the result's type. It means nothing unless there are parameters.
    pub start: usize,
    /// Of the last `::` between the steps of a path.
    pub separator: Option<usize>,
    /// Of the parameter list that ends the text.
    pub parameters: Option<usize>,
}

/// The path in a signature, without result and parameters, and the last separator in it. `None` if there are no parameters.
pub fn signature_path(mut text: &str) -> Option<(&str, Option<usize>)> {
    for _ in 0..MAX_DECLARATORS {
        let Some(inner) = declarator(text) else { break };
        text = inner;
    }
    let NameParts { start, separator, parameters } = parts(text);
    let path = text.get(start..parameters?)?.trim_end();
    let separator = separator.and_then(|at| at.checked_sub(start)).filter(|at| at + 2 < path.len());
    // Swift has its result behind an arrow.
    (!path.is_empty() && path != "->").then_some((path, separator))
}

/// The `*pick(int)` in `void (*pick(int))(char)`, which returns a pointer to a function or an array.
fn declarator(text: &str) -> Option<&str> {
    let mut at = 0;
    while at < text.len() && operator_end(text, at).is_none() {
        let end = token_end(text, at);
        if text[at..].starts_with('(') && text[end..].trim_start().starts_with(['(', '[']) {
            return Some(&text[at + 1..end - 1]).filter(|inner| parts(inner).parameters.is_some());
        }
        at = end;
    }
    None
}

pub fn parts(text: &str) -> NameParts {
    let (mut parts, mut at, mut is_in_operator) = (NameParts::default(), 0, false);
    while at < text.len() {
        let rest = &text[at..];
        if !is_in_operator && let Some(end) = operator_end(text, at) {
            (at, is_in_operator) = (end, true);
            continue;
        } else if let length @ 1.. =
            rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
        {
            at += length;
            continue;
        }
        let mut end = token_end(text, at);
        if rest.starts_with('(') && at > parts.start {
            let behind = without_qualifiers(&text[end..]);
            if behind.is_empty() {
                parts.parameters = Some(at);
                break;
            } else if behind.starts_with("::") {
                (end, is_in_operator) = (text.len() - behind.len(), false);
            }
        } else if rest.starts_with("::") && !is_in_operator {
            (parts.separator, end) = (Some(at), at + 2);
        } else if rest.starts_with([' ', '*', '&']) && !is_in_operator && !is_before_parameters(rest) {
            parts.start = end;
        }
        at = end;
    }
    parts
}

/// As in `f (int)`.
fn is_before_parameters(rest: &str) -> bool {
    rest.starts_with(" (") && !rest.starts_with(" (anonymous")
}

fn without_qualifiers(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        match QUALIFIERS.iter().find_map(|word| text.strip_prefix(word)) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

fn is_word_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// If the keyword `operator` stands at `at`, where it ends, with any symbol that could be taken for a bracket.
fn operator_end(text: &str, at: usize) -> Option<usize> {
    let rest = text[at..].strip_prefix("operator")?;
    let before = &text[..at];
    // In Rust and Go it is a name like any other.
    if before.ends_with(is_word_letter)
        || before.ends_with('.')
        || rest.starts_with(is_word_letter)
        || rest.starts_with(':')
    {
        return None;
    }
    let symbol = OPERATORS_WITH_BRACKETS.iter().find_map(|symbol| rest.trim_start().strip_prefix(symbol));
    Some(text.len() - symbol.unwrap_or(rest).len())
}

/// Behind the letter at `at`, or behind all that it opens. MSVC quotes as `` `ns::f' ``.
fn token_end(text: &str, mut at: usize) -> usize {
    let mut closers: Vec<char> = Vec::new();
    while let Some(letter) = text[at..].chars().next() {
        let inside = closers.last().copied();
        if letter == 'o'
            && inside == Some('>')
            && let Some(end) = operator_end(text, at)
        {
            at = end;
            continue;
        }
        match (letter, inside) {
            ('>', Some('>')) if text[..at].ends_with('-') => {}
            _ if inside == Some(letter) => drop(closers.pop()),
            ('`', _) => closers.push('\''),
            // An operator in quotes may leave a bracket open.
            (_, Some('\'')) => {}
            // In round brackets `<` may compare.
            ('<', None | Some('>')) => closers.push('>'),
            ('(', _) => closers.push(')'),
            ('[', _) => closers.push(']'),
            ('{', _) => closers.push('}'),
            _ => {}
        }
        at += letter.len_utf8();
        if closers.is_empty() {
            break;
        }
    }
    at
}
