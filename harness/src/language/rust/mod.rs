//! Rust, as rustc builds it.

mod expressions;
mod recorder;
mod syntax;

use super::{BuildStep, Constructs, Language, LlvmDriver, PassSwitch, Representation, USUAL_NAMING};
use crate::judge::{Naming, Optimisations};
use crate::model::Encoding;
use crate::program::{Abilities, Feature};

pub struct Rust;

impl Language for Rust {
    fn name(&self) -> &'static str {
        "rust"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["rs"]
    }

    fn constructs(&self) -> Constructs {
        Constructs { lambdas: true, methods: true, ..Constructs::PLAIN }
    }

    /// Closures are copied as they are handed on, so none can change what it captures. Modules are codegen units anyway.
    fn abilities(&self) -> Abilities {
        Abilities {
            lacks: &[Feature::BitField, Feature::Class, Feature::VariableLengthArray, Feature::Fallthrough],
            changes_parameters: true,
            changes_captures: false,
            separate_units: false,
        }
    }

    fn build_arguments(&self, step: &BuildStep<'_>) -> Vec<Vec<String>> {
        vec![step.like_gcc(&["--crate-type=lib", "--emit=obj"])]
    }

    fn pass_switch(&self, _: &str) -> PassSwitch {
        PassSwitch::Llvm(LlvmDriver {
            // Several units would run their passes at once.
            options: |options| {
                let for_llvm = options.iter().map(|option| format!("-Cllvm-args={option}"));
                ["-Ccodegen-units=1".into()].into_iter().chain(for_llvm).collect()
            },
            to_text: &["--emit=llvm-ir"],
            to_object: &["--emit=obj"],

            has_mir: true,
        })
    }

    fn optimisations(&self) -> Optimisations {
        Optimisations { merges_code: true, makes_tail_calls: true, splits_functions: false, inlines_library: true }
    }

    fn representation(&self) -> Representation {
        Representation { character: (Encoding::Character, 4), enum_bytes: None, has_references: false }
    }

    fn naming(&self) -> Naming {
        // The second is its spelling for Windows.
        let is_lambda = |function: &str| function.starts_with("{closure") || function.starts_with("closure$");
        // From the edition of 2021 on, a closure may capture just a field, and calls that `a1__f0`.
        let is_source_variable = |name: &str| (USUAL_NAMING.is_source_variable)(name) && !name.contains("__");
        Naming { is_lambda, is_source_variable, ..USUAL_NAMING }
    }

    fn outermost_symbol(&self) -> &'static str {
        "scopesmith_run"
    }

    fn gdb_breakpoint(&self) -> &'static str {
        "with language c -- break *probe"
    }
}
