//! Prints programs as C, C++, Rust or Kotlin, with a map of where everything landed.
//!
//! Every call and probe is a numbered site. Each function takes the path that reached it as a number,
//! and each call folds its site into that number, so a running probe can say how it was reached.
//! Each variable's name ends in the number of the function or lambda that owns it.

mod c;
mod generate;
mod kotlin;
mod map;
mod printer;
mod rust;
mod syntax;

use std::fmt;

use super::Program;
pub use map::{Callable, SourceMap, TrueFrame};
use printer::{Printed, print};
use syntax::Syntax;

/// The variable from whose address a native probe measures its own, wherever the program is loaded.
pub const ANCHOR: &str = "scopesmith_sink";
/// How often a program with branches runs, so that it takes most of them both ways.
const ROUNDS: usize = 8;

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

    /// Whether [`emit`] can print the program. Anything else that a language lacks has a stand-in.
    pub fn can_print(self, program: &Program) -> bool {
        self != Self::C || program.functions.iter().all(|function| function.lambda_parameters.is_empty())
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
    /// Everything goes into `main`. Only for a single program.
    pub one_file: bool,
    /// Probes are only declared, and nothing needs a library, for a compiler that cannot link.
    pub freestanding: bool,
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
    let driver = syntax.main(&programs.iter().flat_map(|program| runs(program, syntax)).collect::<Vec<_>>(), style);
    let texts = || programs.iter().flat_map(|program| &program.files).map(|file| &file.text).chain([&driver]);
    let helpers = syntax.helpers(style.freestanding).iter();
    let used = helpers.filter(|helper| helper.needed_by.split(' ').any(|word| texts().any(|text| text.contains(word))));
    let runtime: String = used.map(|helper| helper.text).collect();

    let mut main = syntax.preamble(style.freestanding).to_owned();
    let (mut files, mut maps) = (Vec::new(), Vec::new());
    if style.one_file {
        main += &runtime;
    } else {
        let path = syntax.file_name("probe");
        main += &syntax.include(&path);
        files.push(SourceFile { path, text: runtime });
    }
    for mut program in programs {
        main += &program.declarations;
        let before = if style.one_file { &main } else { syntax.file_preamble() };
        program.map.move_down(before.lines().count() as u32);
        maps.push(program.map);
        for SourceFile { path, text } in program.files {
            if style.one_file {
                main += &text;
            } else {
                main += &syntax.include(&path);
                files.push(SourceFile { path, text: syntax.file_preamble().to_owned() + &text });
            }
        }
    }
    files.insert(0, SourceFile { path: main_path, text: main + &driver });
    Emitted { files, maps }
}

/// The statements of `main` for one program.
fn runs(program: &Printed, syntax: &dyn Syntax) -> Vec<String> {
    let (end, has_branches) = (syntax.terminator(), program.files.iter().any(|file| file.text.contains("coin(")));
    let call = format!("{}{end}", program.entry_call);
    let run = if has_branches { format!("{} {{ {call} }}", syntax.rounds(ROUNDS)) } else { call };
    program.slot.map(|slot| format!("begin({slot}){end}")).into_iter().chain([run]).collect()
}
