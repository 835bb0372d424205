//! Takes a function's plain name out of what a converter has printed for it.

use crate::container::demangle::{self, SourceName, split_signature, without_clone};

/// `int ns::Shape::area<char>(bool) const [clone .cold]` is `area<char>` in `ns::Shape`.
pub fn source_name(printed: &str) -> SourceName {
    let whole = without_clone(printed);
    // A converter leaves alone what its demangler does not know.
    if let Some(symbol) = demangle::linkage_name(whole) {
        return demangle::split(&symbol);
    }
    split_signature(&without_rust_marks(whole))
}

/// `f::<T>::h0123456789abcdef` becomes `f<T>`. A shim is named after the method that it stands for.
fn without_rust_marks(path: &str) -> String {
    let is_hash = |step: &str| step.len() == 16 && step.bytes().all(|byte| byte.is_ascii_hexdigit());
    let path = path.rsplit_once("::h").filter(|(_, hash)| is_hash(hash)).map_or(path, |(rest, _)| rest);
    let shims = ["::{shim:", "{{vtable.shim}}", "{{reify.shim}}"].into_iter().filter_map(|mark| path.find(mark));
    let mut pieces = path[..shims.min().unwrap_or(path.len())].split("::<");
    let first = pieces.next().unwrap_or_default().to_owned();
    // These are steps of their own: `<impl str>` in Rust, and `<lambda(int)>` in C++.
    let is_step = |piece: &str| ["impl ", "lambda", "unnamed"].iter().any(|start| piece.starts_with(start));
    pieces.fold(first, |path, piece| path + if is_step(piece) { "::<" } else { "<" } + piece)
}
