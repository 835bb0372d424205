//! One run may be judged twice: as classes and as dex, or by DWARF and by Go's own table. This joins the two verdicts.

use crate::campaign::{Signature, ToolFailure, Verdict};

pub struct SecondReading {
    /// It follows the language in the signature of a fault that only this reading has.
    pub name: &'static str,
    /// The figures that a campaign keeps of it, each as the name, a dash, and what the first reading calls it.
    figures: &'static [&'static str],
}

pub const DEX: SecondReading = SecondReading {
    name: "dex",
    figures: &[
        "dex-probes",
        "dex-probes-lost",
        "dex-probes-wrong",
        "dex-calls",
        "dex-calls-wrong",
        "dex-inlinings",
        "dex-variables",
        "dex-variables-lost",
    ],
};
/// A runtime's own table has no variables.
pub const TABLE: SecondReading = SecondReading {
    name: "table",
    figures: &[
        "table-probes",
        "table-probes-lost",
        "table-probes-wrong",
        "table-calls",
        "table-calls-wrong",
        "table-inlinings",
    ],
};

/// A fault that both readings have is told once.
pub fn add(first: &mut Verdict, second: Verdict, &SecondReading { name, figures }: &SecondReading) {
    first.checked += second.checked;
    for &figure in figures {
        first.count(figure, second.figures.get(&figure[name.len() + 1..]).map_or(0, |&count| count as usize));
    }
    for failure in second.failures {
        if first.failure(&failure.signature).is_none() {
            let (language, rest) = failure.signature.as_str().split_once('.').unwrap_or_default();
            let signature = Signature::new([language, name].into_iter().chain(rest.split('.')));
            let message = format!("in the {name} only, {}", failure.message);
            first.fail(ToolFailure { signature, message, ..failure });
        }
    }
}
