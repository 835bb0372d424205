//! One run may be judged twice: as classes and as dex, or by DWARF and by Go's own table. This joins the two verdicts.

use crate::campaign::figure::SecondReading;
use crate::campaign::{CheckedItem, Figure, FigureName, Signature, ToolFailure, Verdict};
use crate::judge::Check;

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
pub fn add(first: &mut Verdict, second: Verdict, reading: SecondReading) {
    let (has_variables, variable_figures) = match reading {
        SecondReading::Dex => (true, &VARIABLE_FIGURES[..]),
        SecondReading::Table => (false, &[][..]),
    };
    first.checked += second.checked;
    for &figure in FRAME_FIGURES.iter().chain(variable_figures) {
        let amount = second.figures.get(&figure.into()).copied().unwrap_or(0);
        first.count(FigureName { reading: Some(reading), figure }, amount as usize);
    }
    for (item, outcomes) in second.outcomes {
        if item.check == Check::Frames || (has_variables && matches!(item.check, Check::Value | Check::Scopes)) {
            first.outcomes.insert(CheckedItem { reading: Some(reading), ..item }, outcomes);
        }
    }
    for failure in second.failures {
        if first.failure(&failure.signature).is_none() {
            let (language, rest) = failure.signature.as_str().split_once('.').unwrap_or_default();
            let signature = Signature::new([language, reading.into()].into_iter().chain(rest.split('.')));
            let message = format!("in the {reading} only, {}", failure.message);
            first.fail(ToolFailure { signature, message, ..failure });
        }
    }
}
