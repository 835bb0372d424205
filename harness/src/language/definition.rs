//! What a source language must say of itself: how to print, build, run and judge its programs.

use std::fmt;

use super::syntax::Syntax;
use crate::judge::{Naming, Optimisations};
use crate::model::Encoding;
use crate::program::Abilities;

pub const USUAL_NAMING: Naming = Naming {
    // Without template arguments, and without the marks of a compiler's copies: `.part.0`, `$default`, `-WZ4Q5Ns`.
    source_name: |name| name.split(['<', '.', '$', '-']).next().unwrap_or(name),
    is_lambda: |_| false,
    is_bridge: |_| false,
    is_resumer: |_| false,
    // The printer ends each in the number of its function.
    is_source_variable: |name| name.starts_with(char::is_alphabetic) && name.ends_with(char::is_numeric),
};

/// The defaults suit a compiler that takes gcc's command line.
pub trait Language: Syntax {
    /// As `--lang` takes it. It starts every signature.
    fn name(&self) -> &'static str;

    fn aliases(&self) -> &'static [&'static str] {
        &[]
    }

    /// The endings of its source files, the usual one first.
    fn extensions(&self) -> &'static [&'static str];

    fn constructs(&self) -> Constructs;

    /// What its programs may compute with.
    fn abilities(&self) -> Abilities;

    fn platform(&self) -> Platform {
        Platform::Native
    }

    /// What makes the compiler print its version, in place of the `arguments` of the user's command.
    fn version_arguments(&self, arguments: &[String]) -> Vec<String> {
        [arguments, &["--version".into()]].concat()
    }

    /// How many programs share one run of the compiler.
    fn batch_size(&self) -> usize {
        50
    }

    /// What follows the user's command in each run of it, so that it builds with debug information.
    fn build_arguments(&self, step: &BuildStep<'_>) -> Vec<Vec<String>>;

    /// The name and text of a source file that only a program which is run needs.
    fn launcher(&self) -> Option<(&'static str, &'static str)> {
        None
    }

    /// How the passes of the compiler with this version are turned off.
    fn pass_switch(&self, _version: &str) -> PassSwitch {
        PassSwitch::None
    }

    /// Whether its source can demand that a call be inlined. If not, a build without any inlined call is sound.
    fn forces_inlining(&self) -> bool {
        true
    }

    /// A debug format that its programs have beside DWARF, whose frames are judged too.
    fn second_format(&self) -> Option<&'static str> {
        None
    }

    fn representation(&self) -> Representation;

    fn optimisations(&self) -> Optimisations;

    fn naming(&self) -> Naming;

    /// The symbol of the recorder's function that runs the programs. Unwinding must get as far as that.
    fn outermost_symbol(&self) -> &'static str {
        "main"
    }

    /// gdb's command to stop at the first instruction of `probe`.
    fn gdb_breakpoint(&self) -> &'static str {
        "break *probe"
    }
}

/// What generated programs may be made of.
#[derive(Clone, Copy, Debug)]
pub struct Constructs {
    pub lambdas: bool,
    pub methods: bool,
    pub finally: bool,
    pub default_arguments: bool,
    /// An inline function can be made to keep a copy of its own.
    pub standalone_copies: bool,
    /// Suspension points, objects, and returns from a lambda or a `try`.
    pub nonlocal_control: bool,
    /// A part of the program can be compiled first, as a library.
    pub modules: bool,
    /// One seed in so many spends its size on calls, which makes deep stacks. The rest spend it on computing.
    pub deep_one_in: u64,
}

impl Constructs {
    /// Only functions, which every language has. A language states what it adds to this.
    pub const PLAIN: Self = Self {
        lambdas: false,
        methods: false,
        finally: false,
        default_arguments: false,
        standalone_copies: false,
        nonlocal_control: false,
        modules: false,
        deep_one_in: 4,
    };
}

/// What debug information should say of the types in which languages differ.
#[derive(Clone, Copy, Debug)]
pub struct Representation {
    pub character: (Encoding, u64),
    /// If the language has no enums of its own, or a debugger shows them as numbers: the bytes of those.
    pub enum_bytes: Option<u64>,
    /// If not, a reference is described as a pointer.
    pub has_references: bool,
}

/// What runs a compiled program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    /// The compiler writes one executable or object file, with DWARF.
    Native,
    /// The compiler writes a folder of classes.
    Jvm,
}

/// One build of some source files.
pub struct BuildStep<'a> {
    /// Those of the user's command.
    pub arguments: &'a [String],
    /// The paths of all source files, `main`'s first.
    pub sources: &'a [String],
    /// Those among them that are compiled apart from `main`'s.
    pub units: &'a [String],
    pub output: &'a str,
    /// Where a language with modules puts the library.
    pub library: &'a str,
    /// If not, the output is an object file.
    pub links: bool,
}

impl BuildStep<'_> {
    /// `-g MAIN -o OUTPUT`, with `object_flags` where nothing is linked.
    pub(super) fn like_gcc(&self, object_flags: &[&str]) -> Vec<String> {
        let mut flags = Vec::from_iter(debug_flag(self.arguments));
        if !self.links {
            flags.extend(object_flags);
        }
        flags.extend([&self.sources[0], "-o", self.output]);
        flags.into_iter().map(String::from).collect()
    }
}

/// `-g`, unless the user's `arguments` choose a level of debug information.
pub fn debug_flag(arguments: &[String]) -> Option<&'static str> {
    let chooses_level = |word: &String| {
        matches!(word.as_str(), "-g" | "-g0" | "-g1" | "-g2" | "-g3" | "-gmlt" | "-gline-tables-only")
            || word.trim_start_matches("-C").starts_with("debuginfo=")
    };
    (!arguments.iter().any(chooses_level)).then_some("-g")
}

/// How a compiler's passes are watched and turned off, to find the one that makes a fault.
pub enum PassSwitch {
    Llvm(LlvmDriver),
    Gcc,
    None,
}

/// How a compiler's command line reaches the LLVM inside it.
#[derive(Clone, Copy)]
pub struct LlvmDriver {
    /// The arguments that hand these options to LLVM.
    pub options: fn(&[String]) -> Vec<String>,
    /// The arguments with which it writes LLVM's text in place of a program.
    pub to_text: &'static [&'static str],
    pub to_object: &'static [&'static str],

    /// rustc has passes of its own before LLVM's.
    pub has_mir: bool,
}

impl LlvmDriver {
    /// The compiler's `arguments`, and those that hand LLVM its `options`.
    pub fn arguments(&self, arguments: &[&str], options: &[String]) -> Vec<String> {
        arguments.iter().map(|&word| word.into()).chain((self.options)(options)).collect()
    }
}

impl fmt::Display for dyn Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl fmt::Debug for dyn Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
