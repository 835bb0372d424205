//! Go, as `go build` builds it.

mod expressions;
mod recorder;
mod syntax;

use super::{BuildStep, Constructs, Language, Representation, USUAL_NAMING};
use crate::judge::{Naming, Optimisations};
use crate::model::Encoding;
use crate::program::{Abilities, Feature};

pub struct Go;

const PACKAGE: &str = "main.";

impl Language for Go {
    fn name(&self) -> &'static str {
        "go"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["go"]
    }

    fn constructs(&self) -> Constructs {
        Constructs {
            lambdas: true,
            // Go inlines only small functions, and nothing can force it to.
            deep_one_in: 2,
            ..Constructs::PLAIN
        }
    }

    fn abilities(&self) -> Abilities {
        use Feature::*;
        Abilities {
            // What escapes would move to the heap.
            lacks: &[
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
            ],
            changes_parameters: true,
            changes_captures: true,
            separate_units: false,
        }
    }

    fn version_arguments(&self, arguments: &[String]) -> Vec<String> {
        arguments.iter().take_while(|word| *word != "build").cloned().chain(["version".into()]).collect()
    }

    /// A command that is only `go` gets its verb.
    fn build_arguments(&self, step: &BuildStep<'_>) -> Vec<Vec<String>> {
        let mut arguments = Vec::new();
        if step.arguments.is_empty() {
            arguments.push("build".into());
        }
        arguments.extend(["-o".into(), step.output.into()]);
        arguments.extend_from_slice(step.sources);
        vec![arguments]
    }

    fn forces_inlining(&self) -> bool {
        false
    }

    fn second_format(&self) -> Option<&'static str> {
        Some("go")
    }

    fn optimisations(&self) -> Optimisations {
        Optimisations::default()
    }

    fn representation(&self) -> Representation {
        Representation { character: (Encoding::Signed, 4), enum_bytes: Some(1), has_references: false }
    }

    fn naming(&self) -> Naming {
        Naming { source_name, is_lambda, ..USUAL_NAMING }
    }

    fn outermost_symbol(&self) -> &'static str {
        "main.run"
    }

    fn gdb_breakpoint(&self) -> &'static str {
        "with language c -- break *'main.probe'"
    }
}

/// Without the package, and the functions that it was inlined into.
fn source_name(name: &str) -> &str {
    (USUAL_NAMING.source_name)(name.strip_prefix(PACKAGE).and_then(|path| path.rsplit('.').next()).unwrap_or(name))
}

/// A closure is numbered within what is around it: `main.entry.func1`, and in that `main.entry.func1.2`.
fn is_lambda(function: &str) -> bool {
    let is_closure = |step: &str| step.strip_prefix("func").is_some_and(|number| number.parse::<u32>().is_ok());
    function.strip_prefix(PACKAGE).is_some_and(|path| path.split('.').any(is_closure))
}
