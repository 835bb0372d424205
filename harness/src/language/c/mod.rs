//! C and C++, as gcc and clang build them.

mod expressions;
mod recorder;
mod syntax;

use super::printer::UNITS_MACRO;
use super::{BuildStep, Constructs, Language, LlvmDriver, PassSwitch, Representation, USUAL_NAMING};
use crate::judge::{Naming, Optimisations};
use crate::model::Encoding;
use crate::program::{Abilities, Feature};

pub struct CFamily {
    is_cpp: bool,
}

pub static C: CFamily = CFamily { is_cpp: false };
pub static CPP: CFamily = CFamily { is_cpp: true };

impl Language for CFamily {
    fn name(&self) -> &'static str {
        if self.is_cpp { "cpp" } else { "c" }
    }

    fn aliases(&self) -> &'static [&'static str] {
        if self.is_cpp { &["c++"] } else { &[] }
    }

    fn extensions(&self) -> &'static [&'static str] {
        if self.is_cpp { &["cpp", "cc", "cxx"] } else { &["c"] }
    }

    fn constructs(&self) -> Constructs {
        Constructs { lambdas: self.is_cpp, methods: self.is_cpp, standalone_copies: true, ..Constructs::PLAIN }
    }

    fn abilities(&self) -> Abilities {
        use Feature::{ArrayCopy, Class, Option, Reference, Tuple, Variants};
        let lacks: &[Feature] = if self.is_cpp {
            &[ArrayCopy, Tuple, Variants, Option]
        } else {
            &[ArrayCopy, Tuple, Variants, Option, Class, Reference]
        };
        Abilities { lacks, changes_parameters: true, changes_captures: true, separate_units: true }
    }

    /// Further units come last. A wrapper that takes the source and the output by position then still builds the
    /// whole program, since `main`'s file includes them unless it is told not to.
    fn build_arguments(&self, step: &BuildStep<'_>) -> Vec<Vec<String>> {
        let mut arguments = step.like_gcc(&["-c"]);
        if !step.units.is_empty() {
            arguments.push(format!("-D{UNITS_MACRO}"));
        }
        arguments.extend_from_slice(step.units);
        vec![arguments]
    }

    fn pass_switch(&self, version: &str) -> PassSwitch {
        if !version.contains("clang") {
            return PassSwitch::Gcc;
        }
        PassSwitch::Llvm(LlvmDriver {
            options: |options| options.iter().flat_map(|option| ["-mllvm".into(), option.clone()]).collect(),
            to_text: &["-S", "-emit-llvm"],
            to_object: &["-c"],

            has_mir: false,
        })
    }

    fn optimisations(&self) -> Optimisations {
        Optimisations { merges_code: true, makes_tail_calls: true, splits_functions: true, inlines_library: false }
    }

    fn representation(&self) -> Representation {
        Representation {
            character: (Encoding::Character, if self.is_cpp { 2 } else { 1 }),
            enum_bytes: None,
            has_references: true,
        }
    }

    fn naming(&self) -> Naming {
        Naming { is_lambda: |function| function.starts_with("operator()"), ..USUAL_NAMING }
    }
}
