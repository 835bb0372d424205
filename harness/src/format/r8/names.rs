//! Java's names for types and source files, as a mapping has them or leaves them to be inferred.

use crate::model::Name;

/// The ids of R8's own comments start so.
pub const COMMENT_PREFIX: &str = "com.android.tools.r8.";

/// Compose's compiler names these classes after the class of their file.
const COMPOSE_PREFIXES: [&str; 2] = ["ComposableSingletons$", "LiveLiterals$"];

/// The file of a class that the mapping gives none for. `a.UtilKt` is in `Util.kt`, and `a.Map$Entry` in `Map.java`.
/// `printed` is what a trace has for the file, which may still tell the language.
pub fn inferred_file(class: &str, printed: &str) -> Name {
    let simple = class.rsplit('.').next().unwrap_or(class);
    let simple = COMPOSE_PREFIXES.iter().find_map(|prefix| simple.strip_prefix(prefix)).unwrap_or(simple);
    let outermost = simple.split('$').find(|part| !part.is_empty()).unwrap_or(simple);
    // A part of a class that several files share is named `Whole__PartKt`.
    match outermost.strip_suffix("Kt").map(|stem| stem.split_once("Kt__").map_or(stem, |(_, part)| part)) {
        _ if printed.strip_suffix(".java") == Some(outermost) => printed.into(),
        Some(stem) if !stem.is_empty() => format!("{stem}.kt"),
        _ if printed.ends_with(".kt") => format!("{outermost}.kt"),
        _ => format!("{outermost}.java"),
    }
    .into()
}

/// `int,a.B[]` and `void` give `(I[La/B;)V`. `rename` gives the name to use for a class.
pub fn descriptor(parameters: &str, result: &str, rename: impl Fn(&str) -> Option<Name>) -> String {
    let of_type = |name: &str| {
        let element = name.trim().trim_end_matches("[]");
        let primitives = ["void", "boolean", "byte", "char", "short", "int", "long", "float", "double"];
        let letter = primitives.into_iter().zip("VZBCSIJFD".chars()).find(|(known, _)| *known == element);
        let class = || format!("L{};", rename(element).as_deref().unwrap_or(element).replace('.', "/"));
        "[".repeat(name.matches("[]").count()) + &letter.map_or_else(class, |(_, letter)| letter.into())
    };
    let parameters: String = parameters.split(',').filter(|name| !name.trim().is_empty()).map(of_type).collect();
    format!("({parameters}){}", of_type(result))
}
