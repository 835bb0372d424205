//! `scopesmith conformance --faults`.

use crate::format::Format;
use crate::suite::{Conformance, FAULTS, FaultSummary};

/// Caught over planted, for each fault and format, then what went wrong.
pub(super) fn describe(run: &Conformance, summary: &FaultSummary, reproduce: impl Fn(u64, Format) -> String) -> String {
    let mut text = format!("{:27}", "caught/planted");
    text.extend(run.formats.iter().map(|format| format!("{format:>14}")));
    let mut failures = String::new();
    for fault in &FAULTS {
        text += &format!("\n{:27}", fault.name);
        for &format in &run.formats {
            let catch = summary.catches.get(&(fault.name, format.name()));
            text += &format!(
                "{:>14}",
                catch.map_or_else(|| "-".to_owned(), |catch| format!("{}/{}", catch.caught, catch.planted))
            );
            if let Some(seed) = catch.and_then(|catch| catch.first_missed) {
                failures += &format!(
                    "FAILED {} went unnoticed in {format}; reproduce: {} --faults\n",
                    fault.name,
                    reproduce(seed, format)
                );
            }
        }
    }
    for &(seed, format) in summary.unsound.iter().take(10) {
        failures += &format!(
            "FAILED seed-{seed} fails in {format} with no fault planted; reproduce: {}\n",
            reproduce(seed, format)
        );
    }
    let (caught, planted) = summary
        .catches
        .values()
        .fold((0, 0), |(caught, planted), catch| (caught + catch.caught, planted + catch.planted));
    if planted == 0 {
        failures += "FAILED no fault was planted\n";
    }
    format!(
        "{text}\n\nA dash: no case had a place where the format can express the fault.\n{failures}\n{caught} of {planted} faults caught"
    )
}
