//! The names that Ark's compiler makes up for methods, modules and hidden variables, and the source names behind them.

/// The method that runs a module's top level.
pub const TOP_LEVEL: &str = "func_main_0";
/// The class field that holds the offset of the module record.
pub const MODULE_FIELD: &str = "moduleRecordIdx";

pub const THIS: &str = "this";
/// The local that holds the running function.
pub const FUNCTION_OBJECT: &str = "4funcObj";
pub const NEW_TARGET: &str = "4newTarget";
/// An arrow function receives `this` and `new.target` like any other, and uses neither.
pub const UNUSED_THIS: &str = "0this";
pub const UNUSED_NEW_TARGET: &str = "0newTarget";

/// Whether the debugger leaves the variable out.
pub fn is_hidden(name: &str) -> bool {
    matches!(name, NEW_TARGET | UNUSED_THIS | UNUSED_NEW_TARGET | "0funcObj")
}

/// Whether the scope tree leaves the variable out.
pub fn is_generated(name: &str) -> bool {
    name == FUNCTION_OBJECT || is_hidden(name)
}

/// A method's name in the source. It is empty for an anonymous function.
///
/// From version 12.0.4 a name is `#SCOPES#name`, with `^HEX` behind a repeated one. Before, only
/// anonymous and repeated functions had a prefix, which was a number.
pub fn source_name(stored: &str) -> &str {
    let Some((prefix, name)) = stored.strip_prefix('#').and_then(|rest| rest.split_once('#')) else { return stored };
    if prefix.starts_with(|first: char| first.is_ascii_digit()) {
        return name;
    }
    match name.rsplit_once('^') {
        Some((plain, count)) if !count.is_empty() && count.bytes().all(|digit| digit.is_ascii_hexdigit()) => plain,
        _ => name,
    }
}

/// A module's path. Newer builds name its class `BUNDLE&PATH&VERSION`, where only the path is never empty.
pub fn module_path(class: &str) -> &str {
    let mut parts = class.split('&');
    match std::array::from_fn(|_| parts.next()) {
        [_, Some(path), Some(_), None] if !path.is_empty() => path,
        _ => class,
    }
}

#[test]
fn class_names_decode_to_paths() {
    let classes = ["&entry/pages/Index&", "com.example&@lib/log/Index&1.0.2", "com.example/entry/Index", "a&b"];
    assert_eq!(classes.map(module_path), ["entry/pages/Index", "@lib/log/Index", "com.example/entry/Index", "a&b"]);
}

#[test]
fn stored_names_decode_to_source_names() {
    for (stored, plain) in [
        ("func_main_0", "func_main_0"),
        ("#~@0>#onCreate", "onCreate"),
        ("#~@0>#calValue^1a", "calValue"),
        ("#~@0>@1***^1*#^2", ""),
        ("#~A>##secret", "#secret"),
        ("#secret", "#secret"),
        ("#*#^", "^"),
        ("#5963142812496208016#message", "message"),
        ("#14695981039346656037_1#", ""),
        ("#1#a^b", "a^b"),
    ] {
        assert_eq!(source_name(stored), plain, "{stored}");
    }
}
