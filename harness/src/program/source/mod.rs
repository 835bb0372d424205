//! Prints programs as C, C++, Rust or Kotlin, with a map of where everything landed.
//!
//! A program's functions hold nothing but the program, and calls of an opaque `probe`. What records the probes stands
//! apart, so that a report can leave it out. Each variable's name ends in the number of the function or lambda that owns it.

mod c;
mod generate;
mod kotlin;
mod map;
mod printer;
mod recorder;
mod rust;
mod syntax;

use std::fmt;

use super::{Abilities, Action, Body, Program, Type};
use crate::model::Name;
pub use map::{Callable, SourceMap, TrueFrame};
use printer::{Printed, print};
pub use recorder::{ANCHOR, checksum};
use syntax::{Driver, Syntax};

/// Defined by a command that compiles each unit itself. Without it, `main`'s file includes them.
pub const UNITS_MACRO: &str = "SEPARATE_UNITS";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    C,
    #[value(alias = "c++")]
    Cpp,
    Rust,
    Kotlin,
}

impl Language {
    pub fn extension(self) -> &'static str {
        match self {
            Self::C => "c",
            Self::Cpp => "cpp",
            Self::Rust => "rs",
            Self::Kotlin => "kt",
        }
    }

    /// What the program has that keeps [`emit`] from printing it. Anything else that a language lacks has a stand-in.
    pub fn lacks(self, program: &Program) -> Option<&'static str> {
        let Abilities { pointers_and_structs, changes_parameters, changes_captures, .. } = self.syntax().abilities();
        let (mut has_pointer_or_struct, mut changes_parameter, mut changes_capture) = (false, false, false);
        for function in &program.functions {
            let parameters = || function.parameters.iter();
            has_pointer_or_struct |= parameters().any(|parameter| !matches!(parameter.ty, Type::Int(_)));
            changes_parameter |= !changed_outside(&function.body).is_empty();
        }
        program.walk(|statement| {
            has_pointer_or_struct |= statement.action.expressions().iter().any(|expr| expr.makes_pointer_or_struct());
            let Action::Call(call) = &statement.action else { return };
            for lambda in call.literals() {
                for name in changed_outside(&lambda.body) {
                    *(if lambda.parameters.contains(name) { &mut changes_parameter } else { &mut changes_capture }) =
                        true;
                }
            }
        });
        let has_lambdas = program.functions.iter().any(|function| !function.lambda_parameters.is_empty());
        let lacking = [
            (has_lambdas && self == Self::C, "lambdas"),
            (has_pointer_or_struct && !pointers_and_structs, "pointers or structs"),
            (changes_parameter && !changes_parameters, "parameters that change"),
            (changes_capture && !changes_captures, "lambdas that change the variables around them"),
        ];
        lacking.into_iter().find_map(|(is_lacking, what)| is_lacking.then_some(what))
    }

    fn syntax(self) -> &'static dyn Syntax {
        match self {
            Self::C => &c::C { is_cpp: false },
            Self::Cpp => &c::C { is_cpp: true },
            Self::Rust => &rust::Rust,
            Self::Kotlin => &kotlin::Kotlin,
        }
    }
}

/// The variables that `body` changes, or takes the address of, and does not declare.
fn changed_outside(body: &Body) -> Vec<&Name> {
    let mut changed = Vec::new();
    for action in body.statements.iter().rev().map(|statement| &statement.action) {
        changed.retain(|&name| Some(name) != action.declared());
        changed.extend(action.changed());
        match action {
            Action::Call(call) => call.literals().for_each(|lambda| {
                changed
                    .extend(changed_outside(&lambda.body).into_iter().filter(|name| !lambda.parameters.contains(name)));
            }),
            _ => changed.extend(action.bodies().into_iter().flat_map(changed_outside)),
        }
    }
    changed
}

impl fmt::Display for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::C => "c",
            Self::Cpp => "cpp",
            Self::Rust => "rust",
            Self::Kotlin => "kotlin",
        })
    }
}

/// How to print.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub language: Language,
    /// Every function goes into `main`'s file. Only for a single program.
    pub one_file: bool,
    pub runtime: Runtime,
}

/// What stands behind `probe`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runtime {
    /// It prints what has been computed and, if the program has an argument, where it is and the machine's state.
    Recorder,
    /// The same, and with `one_file` no other file is needed.
    EmbeddedRecorder,
    /// It does nothing, for a report. Every function has the lines and columns that it has with `Recorder`.
    Plain,
    /// It is only declared, and nothing needs a library, for a compiler that cannot link.
    Freestanding,
}

/// A program, and its number if it shares a compiler run with others. The number goes into its names.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    pub program: &'a Program,
    pub slot: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    pub path: String,
    pub text: String,
    /// A translation unit besides `main`'s.
    pub is_unit: bool,
}

impl SourceFile {
    pub fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into(), is_unit: false }
    }
}

pub struct Emitted {
    /// `main` comes first and then, unless that holds everything, the runtime.
    pub files: Vec<SourceFile>,
    /// One for each member.
    pub maps: Vec<SourceMap>,
}

/// Source that runs each of the programs in turn. A member's files do not depend on the other members.
pub fn emit(members: &[Member<'_>], style: Style) -> Emitted {
    let syntax = style.language.syntax();
    let main_path = format!("main.{}", style.language.extension());
    let programs: Vec<Printed> =
        members.iter().map(|&member| print(member, syntax, style.one_file.then_some(&main_path))).collect();
    let uses = |word: &str| programs.iter().flat_map(|program| &program.files).any(|file| file.text.contains(word));
    let entries: Vec<_> = programs.iter().map(|program| (program.slot, program.entry_call.as_str())).collect();
    let parts = syntax.surroundings(&Driver { style, entries: &entries, uses: &uses });

    let mut main = parts.top;
    let mut files: Vec<SourceFile> =
        parts.runtime.map(|text| SourceFile::new(syntax.file_name("probe"), text)).into_iter().collect();
    let mut maps = Vec::new();
    for mut program in programs {
        main += &program.in_main;
        if style.one_file {
            program.map.move_down(main.lines().count() as u32);
            main.extend(program.files.into_iter().map(|file| file.text));
        } else {
            files.extend(program.files);
        }
        maps.push(program.map);
    }
    files.insert(0, SourceFile::new(main_path, main + &parts.bottom));
    Emitted { files, maps }
}
