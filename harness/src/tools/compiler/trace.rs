//! What the probes of a running program print.

use std::collections::BTreeSet;

/// Where a probe was called from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spot<'a> {
    /// How far its return address lies from the anchor.
    Native(i64),
    /// The method as `Class.name`, and the call's pc.
    Jvm(&'a str, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hit<'a> {
    pub spot: Spot<'a>,
    pub site: u32,
    pub path: u64,
}

/// Each program's hits. Lines that no probe printed, such as a runner's, are skipped; the error is a broken line.
pub fn parse_trace(output: &str, programs: usize) -> Result<Vec<BTreeSet<Hit<'_>>>, &str> {
    let mut hits = vec![BTreeSet::new(); programs];
    let mut program = 0;
    for line in output.lines() {
        if let Some(slot) = line.strip_prefix("program ") {
            program = slot.parse().map_err(|_| line)?;
        } else if let Some(rest) = line.strip_prefix("probe ") {
            hits.get_mut(program).ok_or(line)?.insert(parse_hit(rest).ok_or(line)?);
        }
    }
    Ok(hits)
}

fn parse_hit(text: &str) -> Option<Hit<'_>> {
    let mut words = text.split(' ');
    let [site, _, path, _, place, pc] = std::array::from_fn(|_| words.next());
    let spot = match pc {
        Some(pc) => Spot::Jvm(place?, pc.parse().ok()?),
        None => Spot::Native(place?.parse().ok()?),
    };
    Some(Hit { spot, site: site?.parse().ok()?, path: path?.parse().ok()? })
}
