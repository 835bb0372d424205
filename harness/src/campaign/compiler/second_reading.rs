//! One run may be judged twice: as classes and as dex, or by DWARF and by Go's own table. This joins the two verdicts.

use crate::campaign::{CheckedItem, Figure, FigureName, Signature, ToolFailure, Verdict};
use crate::judge::Check;

pub struct SecondReading {
    /// It stands before its figures, and follows the language in the signature of a fault that only this reading has.
    pub name: &'static str,
    /// A runtime's own table has none.
    has_variables: bool,
}

pub const DEX: SecondReading = SecondReading { name: "dex", has_variables: true };
pub const TABLE: SecondReading = SecondReading { name: "table", has_variables: false };

const FRAME_FIGURES: [Figure; 8] = [
    Figure::Probes,
    Figure::ProbesLost,
    Figure::ProbesAmbiguous,
    Figure::ProbesWrong,
    Figure::Calls,
    Figure::CallsAmbiguous,
    Figure::CallsWrong,
    Figure::Inlinings,
];
const VARIABLE_FIGURES: [Figure; 2] = [Figure::Variables, Figure::VariablesLost];

/// A fault that both readings have is told once.
pub fn add(first: &mut Verdict, second: Verdict, &SecondReading { name, has_variables }: &SecondReading) {
    first.checked += second.checked;
    for figure in FRAME_FIGURES.into_iter().chain(VARIABLE_FIGURES.into_iter().filter(|_| has_variables)) {
        let amount = second.figures.get(&figure.into()).copied().unwrap_or(0);
        first.count(FigureName { reading: Some(name), figure }, amount as usize);
    }
    for (item, outcomes) in second.outcomes {
        if item.check == Check::Frames || (has_variables && matches!(item.check, Check::Value | Check::Scopes)) {
            first.outcomes.insert(CheckedItem { reading: Some(name), ..item }, outcomes);
        }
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
