//! Checks each address at which a probe ran against the call paths that reached it.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::judge::{Judge, expected_stack, physical_part};
use super::listing::Listing;
use crate::campaign::Verdict;
use crate::model::Frame;
use crate::program::source::{SourceMap, TrueFrame};
use crate::tools::compiler::Hit;

/// The error is a report that the program cannot have made.
pub fn check(map: &SourceMap, hits: &BTreeSet<Hit<'_>>, listing: &Listing) -> Result<Verdict, String> {
    let (activations, judge) = (map.runs(), Judge { map, language: listing.language, is_legacy: listing.is_legacy });
    let executed: FxHashSet<(u32, u64)> = hits.iter().map(|hit| (hit.site, hit.path)).collect();
    let possible: FxHashSet<(u32, u64)> = activations.probes().collect();
    if let Some((site, path)) = executed.difference(&possible).min() {
        return Err(format!("probe {site} reported the path {path}, which cannot reach it"));
    }
    let stacks = |(site, path): (u32, u64)| activations.at_probe(site, path);
    let mut verdict = Verdict::default();
    for hits in hits.iter().collect::<Vec<_>>().chunk_by(|a, b| a.spot == b.spot) {
        verdict.count("probes", 1);
        let truths: Vec<Vec<TrueFrame<'_>>> = hits.iter().flat_map(|hit| stacks((hit.site, hit.path))).collect();
        let (pc, functions) = listing.locate(hits[0].spot);
        let Some(&function) = functions.first() else {
            verdict.count("probes-lost", 1);
            continue;
        };
        listing.bad_call_line(function).into_iter().for_each(|failure| verdict.fail(failure));
        let found = listing.stack(function, pc);
        let is_shared = functions.len() > 1 || truths.iter().any(|other| !are_alike(&found, &truths[0], other));
        // Code that never ran may share the address too, and cannot say so.
        let fits_unexecuted = || {
            possible.difference(&executed).flat_map(|&key| stacks(key)).any(|truth| judge.judge(&found, &truth).is_ok())
        };
        match judge.judge(&found, &truths[0]) {
            _ if is_shared => verdict.count("probes-ambiguous", 1),
            Ok(losses) => {
                verdict.checked += 1;
                verdict.count("probes-lost", losses.frames.into());
                verdict.count("variables", losses.variables_in_scope);
                verdict.count("variables-lost", losses.variables_lost);
            }
            Err(_) if listing.may_merge_code() && fits_unexecuted() => verdict.count("probes-ambiguous", 1),
            Err(fault) => {
                verdict.checked += 1;
                verdict.count("probes-wrong", 1);
                if verdict.failure(&listing.signature(&fault)).is_none() {
                    verdict.fail(listing.failure(fault, function, pc, expected_stack(map, &found, &truths[0])));
                }
            }
        }
    }
    Ok(verdict)
}

/// Whether two paths differ only in calls that were not inlined.
fn are_alike<'a>(found: &[Frame], a: &[TrueFrame<'a>], b: &[TrueFrame<'a>]) -> bool {
    let sites =
        |truth| physical_part(found, truth).iter().map(|frame| frame.site.map(|site| site.number)).collect::<Vec<_>>();
    sites(a) == sites(b)
}
