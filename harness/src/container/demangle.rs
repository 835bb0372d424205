//! Recovers a function's source name from its symbol, for files that give no other.

use std::fmt::{self, Write};

use super::printed_name;
use crate::model::Name;

/// Mangled names can refer back to their own parts, so a short one may expand without bound.
const MAX_DEMANGLED_BYTES: usize = 1 << 14;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct SourceName {
    pub container: Option<Name>,
    pub name: Name,
}

/// What `DW_AT_linkage_name` would be for a mangled symbol: itself, without a clone's suffix such as `.isra.0`.
pub fn linkage_name(symbol: &str) -> Option<Name> {
    match rustc_demangle::try_demangle(symbol) {
        Ok(_) => symbol.split(".llvm.").next(),
        Err(_) => symbol.split('.').next().filter(|whole| whole.starts_with("_Z")),
    }
    .map(Name::from)
}

/// gcc's copies and parts of a function have its name and a suffix, and so have Go's wrappers for assembly.
pub fn without_clone(printed: &str) -> &str {
    // LLVM prints `f(int) (.cold.1)`.
    let printed = printed.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (.")).map_or(printed, |(name, _)| name);
    let suffixes = [" [clone ", ".constprop.", ".isra.", ".part.", ".lto_priv.", ".llvm.", ".cold."];
    let printed = [".cold", ".abi0"].iter().find_map(|suffix| printed.strip_suffix(suffix)).unwrap_or(printed);
    let is_suffix = |suffix: &&str| {
        printed
            .find(suffix)
            .filter(|at| printed[at + suffix.len()..].starts_with(|next: char| next == '.' || next.is_ascii_digit()))
    };
    &printed[..suffixes.iter().filter_map(is_suffix).min().unwrap_or(printed.len())]
}

/// Whether the symbol names something inside a namespace, a type or a function.
pub fn is_nested(symbol: &str) -> bool {
    ["_ZN", "_ZZ", "_RN", "_RI"].iter().any(|prefix| symbol.starts_with(prefix))
}

/// A symbol that is not mangled is its own name.
pub fn split(symbol: &str) -> SourceName {
    demangle(symbol).map_or_else(|| SourceName { container: None, name: symbol.into() }, |path| split_path(&path))
}

/// `ns::Shape::area` is `area` in `ns::Shape`.
pub fn split_path(path: &str) -> SourceName {
    split_at(path, printed_name::parts(path).separator)
}

/// `int ns::Shape::area<char>(bool) const` is `area<char>` in `ns::Shape`. Without parameters, all is the path.
pub fn split_signature(printed: &str) -> SourceName {
    match printed_name::signature_path(printed) {
        Some((path, separator)) => split_at(path, separator),
        None => split_path(printed),
    }
}

fn split_at(path: &str, separator: Option<usize>) -> SourceName {
    match separator {
        Some(at) => SourceName { container: Some(path[..at].into()), name: path[at + 2..].into() },
        None => SourceName { container: None, name: path.into() },
    }
}

/// The path that a mangled symbol of C++ or Rust stands for.
pub fn demangle(symbol: &str) -> Option<String> {
    let mut text = Bounded(String::new());
    // A C++ function's name goes on with its parameter types, which rustc-demangle refuses.
    if let Ok(rust) = rustc_demangle::try_demangle(symbol) {
        write!(text, "{rust:#}").ok()?;
        return Some(text.0.replace("::<", "<"));
    }
    let options = cpp_demangle::DemangleOptions::new().no_params().no_return_type();
    cpp_demangle::Symbol::new(linkage_name(symbol)?.as_bytes()).ok()?.structured_demangle(&mut text, &options).ok()?;
    // It leaves the parameters out, but not a qualifier behind them.
    Some(text.0.trim_end_matches(" &&").trim_end_matches(" &").into())
}

struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.0.len() + text.len() > MAX_DEMANGLED_BYTES {
            return Err(fmt::Error);
        }
        self.0.write_str(text)
    }
}

#[cfg(test)]
mod tests {
    use super::{split, split_path};

    #[test]
    fn what_msvc_quotes_is_one_step() {
        for (container, name) in [
            ("`std::operator<<<char>'::`1'", "catch$14"),
            ("`anonymous namespace'", "step"),
            ("``ns::f'::`2'::<lambda_1>::operator()'::`1'", "dtor$0"),
            ("ns", "`dynamic initializer for 'table''"),
            ("Shape", "`scalar deleting destructor'"),
        ] {
            let found = split_path(&format!("{container}::{name}"));
            assert_eq!((found.container.as_deref(), found.name.as_str()), (Some(container), name));
        }
    }

    #[test]
    fn symbols_split_into_container_and_name() {
        for (symbol, container, name) in [
            ("main", None, "main"),
            ("_Z3fooi", None, "foo"),
            ("_ZL3fooi.cold", None, "foo"),
            ("_ZNK2ns5Shape4areaEv", Some("ns::Shape"), "area"),
            ("_ZNO2ns5Shape4takeEv", Some("ns::Shape"), "take"),
            ("_ZN2ns5twiceINS_5ShapeEEEiT_", Some("ns"), "twice<ns::Shape>"),
            ("_ZN2ns5ShapeltERKS0_", Some("ns::Shape"), "operator<"),
            ("_ZN12_GLOBAL__N_14stepEv", Some("(anonymous namespace)"), "step"),
            ("_ZN4demo5inner4leaf17h0123456789abcdefE", Some("demo::inner"), "leaf"),
            ("_RNvNtCs1234_4demo5inner4leaf", Some("demo::inner"), "leaf"),
            ("_Znonsense", None, "_Znonsense"),
        ] {
            let found = split(symbol);
            assert_eq!((found.container.as_deref(), found.name.as_str()), (container, name), "{symbol}");
        }
    }
}
