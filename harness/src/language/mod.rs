//! The source languages that `test-compiler` gives a compiler. Each is one folder, and one entry in [`ALL`].
//!
//! A program's functions hold nothing but the program, and calls of an opaque `probe`. What records the probes stands
//! apart, so that a report can leave it out. Each variable's name ends in the number of the function or lambda that owns it.

pub mod c;
mod definition;
mod emit;
mod expression_syntax;
mod generate;
pub mod go;
pub mod kotlin;
mod lacks;
mod map;
mod nonlocal;
mod printer;
mod recorder;
pub mod rust;
mod special_cases;
mod syntax;
#[cfg(test)]
mod tests;
mod type_names;

pub use self::definition::{
    BuildStep, Constructs, Language, LlvmDriver, PassSwitch, Platform, Representation, USUAL_NAMING, debug_flag,
};
pub use self::emit::{EmitOptions, Emitted, emit};
pub use self::generate::generate;
pub use self::lacks::lacks;
pub use self::map::{Activations, Callable, DeclaredVariable, Site, SiteMap, TrueFrame, VariableKind};
pub use self::printer::{BatchProgram, SourceFile};
pub use self::recorder::{ANCHOR, NATIVE_PROBES, Runtime, checksum};

pub use self::type_names::{TypeNames, enum_definition};

pub static ALL: &[&dyn Language] = &[&c::C, &c::CPP, &rust::Rust, &kotlin::Kotlin, &go::Go];

/// The language that a compiler's file name suggests, or else C.
pub fn of_compiler(program: &str) -> &'static dyn Language {
    let name = crate::text::file_name(program);
    let is_go = name.strip_prefix("go").is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
    let suggested =
        [(name.contains("++"), "cpp"), (name.contains("rustc"), "rs"), (is_go, "go"), (name.contains("kotlin"), "kt")];
    let extension = suggested.iter().find(|(fits, _)| *fits).map_or("c", |(_, extension)| extension);
    ALL.iter().copied().find(|language| language.extensions().contains(&extension)).unwrap_or(ALL[0])
}
