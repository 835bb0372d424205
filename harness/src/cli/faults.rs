//! `scopesmith conformance --faults`: plants faults, and prints how many each judge has caught.

use crate::campaign::JUDGES;
use crate::format::Format;
use crate::suite::{Conformance, FAULTS, FaultSummary, HARMLESS};

/// Caught over planted for each fault, by format and by judge, then what went wrong.
pub(super) fn describe(run: &Conformance, summary: &FaultSummary, reproduce: impl Fn(u64, Format) -> String) -> String {
    let formats: Vec<&str> = run.formats.iter().map(|format| format.name()).collect();
    let judges: Vec<&str> = JUDGES.iter().flat_map(|judge| judge.names).copied().collect();
    let faults = || FAULTS.iter().map(|fault| fault.name);
    let mut text = table("In round trips", summary, faults(), &formats);
    text += &table("By each judge", summary, faults().chain([HARMLESS]), &judges);
    text += "A dash: the fault never changed what is compared there.\n";
    for ((fault, column), catch) in &summary.catches {
        let what = if *fault == HARMLESS { "raised a false alarm" } else { "went unnoticed" };
        if let Some((seed, format)) = catch.first_missed {
            text += &format!("FAILED {fault} {what} in {column}; reproduce: {} --faults\n", reproduce(seed, format));
        }
    }
    for &(seed, format) in summary.unsound.iter().take(10) {
        let command = reproduce(seed, format);
        text += &format!("FAILED seed-{seed} fails in {format} with no fault planted; reproduce: {command}\n");
    }
    let [(passed, harmless), (caught, planted)] = [true, false].map(|is_harmless| {
        let catches = summary.catches.iter().filter(|((fault, _), _)| (*fault == HARMLESS) == is_harmless);
        catches.fold((0, 0), |(caught, planted), (_, catch)| (caught + catch.caught, planted + catch.planted))
    });
    if planted == 0 {
        text += "FAILED no fault was planted\n";
    }
    format!("{text}\n{passed} of {harmless} harmless changes passed\n{caught} of {planted} faults caught")
}

fn table(
    title: &str,
    summary: &FaultSummary,
    rows: impl Iterator<Item = &'static str>,
    columns: &[&'static str],
) -> String {
    let mut text = format!("{title}:\n{:27}", "caught/planted");
    text.extend(columns.iter().map(|column| format!("{column:>14}")));
    for fault in rows {
        text += &format!("\n{fault:27}");
        for &column in columns {
            let catch = summary.catches.get(&(fault, column));
            let cell = catch.map_or_else(|| "-".to_owned(), |catch| format!("{}/{}", catch.caught, catch.planted));
            text += &format!("{cell:>14}");
        }
    }
    text + "\n\n"
}
