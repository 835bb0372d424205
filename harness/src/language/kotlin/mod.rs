//! Kotlin, as kotlinc builds it for the JVM.

mod expressions;
mod syntax;

use super::{BuildStep, Constructs, Language, Platform, Representation, USUAL_NAMING};
use crate::judge::{Naming, Optimisations};
use crate::model::Encoding;
use crate::program::{Abilities, Feature};

pub struct Kotlin;

impl Language for Kotlin {
    fn name(&self) -> &'static str {
        "kotlin"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["kt"]
    }

    fn constructs(&self) -> Constructs {
        Constructs {
            lambdas: true,
            methods: true,
            finally: true,
            default_arguments: true,
            nonlocal_control: true,
            modules: true,
            // kotlinc inlines but hardly optimises.
            deep_one_in: 2,
            ..Constructs::PLAIN
        }
    }

    fn abilities(&self) -> Abilities {
        use Feature::*;
        Abilities {
            // Objects and arrays are shared, so they stand for values only while they never change.
            lacks: &[
                Pointer,
                PartAssignment,
                Int128,
                BitField,
                AlignedStruct,
                Class,
                Tuple,
                VariableLengthArray,
                Union,
                Variants,
                Option,
                Reference,
                Escape,
                Fallthrough,
            ],
            changes_parameters: false,
            changes_captures: true,
            separate_units: false,
        }
    }

    fn platform(&self) -> Platform {
        Platform::Jvm
    }

    fn version_arguments(&self, arguments: &[String]) -> Vec<String> {
        [arguments, &["-version".into()]].concat()
    }

    /// kotlinc takes seconds to start.
    fn batch_size(&self) -> usize {
        100
    }

    /// The library goes on the module path. A second class path would replace the one in the user's command.
    fn build_arguments(&self, step: &BuildStep<'_>) -> Vec<Vec<String>> {
        let into = |sources: &[String], output: &str| [sources, &["-d".into(), output.into()]].concat();
        if step.units.is_empty() {
            return vec![into(step.sources, step.output)];
        }
        let is_in_library = |path: &String| step.units.contains(path) || path.ends_with("probe.kt");
        let (library, rest): (Vec<String>, Vec<String>) = step.sources.iter().cloned().partition(is_in_library);
        let modules = [format!("-Xmodule-path={}", step.library), "-Xadd-modules=ALL-MODULE-PATH".into()];
        vec![into(&library, step.library), [modules.into(), into(&rest, step.output)].concat()]
    }

    fn launcher(&self) -> Option<(&'static str, &'static str)> {
        Some(("launcher.kt", include_str!("launcher.kt")))
    }

    /// kotlinc leaves all that to the JVM.
    fn optimisations(&self) -> Optimisations {
        Optimisations::default()
    }

    fn representation(&self) -> Representation {
        Representation { character: (Encoding::Character, 2), enum_bytes: Some(4), has_references: false }
    }

    fn naming(&self) -> Naming {
        // Such a method fills default arguments in.
        Naming {
            is_bridge: |function| function.ends_with("$default"),
            is_resumer: |function| function.ends_with("invokeSuspend"),
            ..USUAL_NAMING
        }
    }
}
