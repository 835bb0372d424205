//! What one program shows worse or better than its record in a baseline says that it did.
//!
//! Say `a1` is in scope at four hits, and its record has `rrlw`: right, right, lost, wrong. If it now has `rlwl`, it is
//! newly lost at the second hit and has become wrong at the third. The fourth is fixed, since it is no longer false. A hit
//! that was lost and is right now would be gained.

use std::collections::{BTreeMap, BTreeSet};

use super::records::Record;
use super::records::RecordedOutcome::{self, Lost, Right, Unsupported, Wrong};
use super::{CheckedItem, FRAMES, KnownSignatures, ReadingCounts, Verdict};
use crate::judge::{Check, CheckOutcome};
use crate::model::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    NewlyLost,
    BecameWrong,
    Fixed,
    Gained,
}

/// Each has a probe or else 0, what has changed there, and how.
pub type Changes = BTreeSet<(u32, String, Change)>;

pub fn items(changes: &Changes, wanted: Change) -> Vec<String> {
    let of_kind = changes.iter().filter(|(.., change)| *change == wanted);
    of_kind
        .map(|(probe, what, _)| if *probe == 0 { what.clone() } else { format!("{what} at probe {probe}") })
        .collect()
}

fn worse(is_wrong: bool) -> Change {
    if is_wrong { Change::BecameWrong } else { Change::NewlyLost }
}

fn title(CheckedItem { reading, check, subject }: &CheckedItem) -> String {
    let what = match check {
        _ if subject.is_empty() => check.to_string(),
        Check::Value | Check::Frames => subject.to_string(),
        _ => format!("the {check} of {subject}"),
    };
    reading.map_or(what.clone(), |reading| format!("{what} in the {reading}"))
}

pub fn of_outcomes(
    old: &BTreeMap<String, BTreeMap<Name, String>>,
    verdict: &Verdict,
    known: &KnownSignatures,
) -> Changes {
    let is_accepted = |outcome: CheckOutcome| {
        let CheckOutcome::Wrong(kind) = outcome else { return false };
        let mut failures =
            verdict.failures.iter().filter(|failure| failure.signature.has_parts(kind.name())).peekable();
        failures.peek().is_some() && failures.all(|failure| verdict.is_known(failure, known))
    };
    // A wrong frame leaves all that it holds in doubt.
    let frames = verdict.outcomes.iter().filter(|(item, _)| item.check == Check::Frames).flat_map(|(_, all)| all);
    let in_doubt: BTreeSet<u32> =
        frames.filter(|(_, outcome)| is_accepted(*outcome)).map(|(probe, _)| *probe).collect();
    let mut changes = Changes::new();
    for (item, outcomes) in &verdict.outcomes {
        let Some(of_kind) = old.get(&item.kind()) else { continue };
        let mut earlier =
            of_kind.get(&item.subject).map_or("", String::as_str).chars().filter_map(RecordedOutcome::of_letter);
        for &(probe, outcome) in outcomes {
            let (before, now) = (earlier.next(), RecordedOutcome::of(outcome));
            let is_worse =
                before != Some(now) && (before == Some(Right) || (now == Wrong && before != Some(Unsupported)));
            // Whether a breakpoint can be judged depends on the way that the tracer has seen.
            let is_unseen = item.check == Check::Breakpoints && outcome == CheckOutcome::Ambiguous;
            let is_excused = is_accepted(outcome) || (outcome == CheckOutcome::Ambiguous && in_doubt.contains(&probe));
            if is_worse && !is_unseen && !is_excused {
                changes.insert((probe, title(item), worse(now == Wrong)));
            }
            match (before, now) {
                (Some(Wrong), Right | Lost) => _ = changes.insert((probe, title(item), Change::Fixed)),
                (Some(Lost), Right) => _ = changes.insert((probe, title(item), Change::Gained)),
                _ => {}
            }
        }
        if earlier.any(|before| before == Right) {
            changes.insert((0, title(item), Change::NewlyLost));
        }
    }
    // What is not even checked any more. A second reading and a skipped check are the user's to leave out.
    for check in <Check as strum::IntoEnumIterator>::iter().filter(|&check| !verdict.is_skipped(check)) {
        for (subject, letters) in old.get(&check.to_string()).into_iter().flatten() {
            let item = CheckedItem { reading: None, check, subject: subject.clone() };
            let was_right = letters.chars().any(|letter| RecordedOutcome::of_letter(letter) == Some(Right));
            if was_right && !verdict.outcomes.contains_key(&item) {
                changes.insert((0, title(&item), Change::NewlyLost));
            }
        }
    }
    changes
}

/// For a record that says only how often each variable, and the innermost frames, were right and wrong at each probe.
pub fn of_counts(
    old: &Record,
    verdict: &Verdict,
    known: &KnownSignatures,
    perhaps_unread: impl Fn(&ReadingCounts) -> u32,
) -> Changes {
    let has_unknown_fault = verdict.failures.iter().any(|failure| !verdict.is_known(failure, known));
    let (mut changes, no_counts) = (Changes::new(), BTreeMap::new());
    for probe in old.shown.keys().chain(verdict.readings.keys()) {
        let (before, now) = (old.shown.get(probe), verdict.readings.get(probe).unwrap_or(&no_counts));
        let has_wrong_frames = now.get(FRAMES).is_some_and(|frames| frames.unreadable > 0);
        for name in before.into_iter().flat_map(BTreeMap::keys).chain(now.keys()) {
            if verdict.is_skipped(if name.as_str() == FRAMES { Check::Frames } else { Check::Value }) {
                continue;
            }
            let [right, wrong] = before.and_then(|before| before.get(name)).copied().unwrap_or_default();
            let counts = now.get(name).copied().unwrap_or_default();
            let is_wrong = counts.wrong > wrong || counts.unreadable > 0;
            let is_worse = counts.wrong > wrong.saturating_add(perhaps_unread(&counts))
                || counts.right + counts.once_tolerated < right;
            if is_worse && (has_unknown_fault || !(is_wrong || has_wrong_frames)) {
                changes.insert((*probe, name.to_string(), worse(is_wrong)));
            }
            if counts.wrong + counts.unreadable < wrong {
                changes.insert((*probe, name.to_string(), Change::Fixed));
            } else if counts.right > right {
                changes.insert((*probe, name.to_string(), Change::Gained));
            }
        }
    }
    changes
}
