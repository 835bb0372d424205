//! Checks the compiled program's probes and checksums against the interpreter's. Only if they agree can the interpreter
//! say what a debugger should show.

use crate::language::{SiteMap, checksum};
use crate::program::Execution;
use crate::tools::compiler::Trace;

pub fn first_mismatch(map: &SiteMap, execution: &Execution, trace: &Trace<'_>) -> Option<String> {
    let step = |probe: Option<u32>, checksum: u64| match probe {
        Some(probe) => format!("reaches probe {probe} with the checksum {checksum}"),
        None => format!("ends with the checksum {checksum}"),
    };
    let visits = execution.visits.iter().map(|visit| {
        (map.frame_at(visit.frames[0].statement).site.and_then(|site| site.probe()), checksum(&visit.globals))
    });
    let expected = visits.chain([(None, checksum(&execution.globals))]);
    let mut found =
        trace.hits.iter().map(|hit| (Some(hit.probe), hit.checksum)).chain(trace.end.map(|end| (None, end)));
    let (index, expected, found) = expected
        .enumerate()
        .map(|(index, expected)| (index, expected, found.next()))
        .find(|(_, expected, found)| Some(*expected) != *found)?;
    let found = found.map_or_else(|| "prints no more".into(), |(probe, checksum)| step(probe, checksum));
    Some(format!("after {index} probes the source {}, but the compiled program {found}", step(expected.0, expected.1)))
}
