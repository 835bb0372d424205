//! Says what a pass has done to a variable's description.
//!
//! Say that before the pass the records `x = 3` and `x = 77` run on the way to the probe, where x is 77.
//!
//! - If after it only `x = 3` runs, a record was dropped.
//! - If `x = 77` runs and then `x = 5`, which lay in a branch that is not taken, a record was moved.
//! - If `x = %a + 1` has become `x = %b >> 2 + 1`, the instruction that computed `%a` was salvaged, and falsely.
//! - If `x = %a` stays and gives another number, its operand was changed.

use std::cmp::Ordering;
use std::ops::Range;

use strum::Display;

use super::reading::{SeenRun, ShownRecord, StageReading, Watch};
use crate::llvm::without_names;

/// They change instructions and no blocks. A record that they copy to a later place is still the same record.
const KEEP_BLOCKS: [&str; 5] = ["bdce", "early-cse", "instcombine", "instsimplify", "reassociate"];

/// A location is of the first kind whose words it all has.
const LOCATION_KINDS: [(&[&str], LocationKind); 10] = [
    (&["sizeof("], LocationKind::ArrayLength),
    (&["entry_value"], LocationKind::EntryValue),
    (&["parameter_ref"], LocationKind::EntryValue),
    (&["DW_AT_const_value"], LocationKind::OneConstant),
    (&["piece"], LocationKind::Pieces),
    (&["stack_value", "breg"], LocationKind::Expression),
    (&["stack_value"], LocationKind::Constant),
    (&["implicit_value"], LocationKind::Constant),
    (&["DW_OP_reg"], LocationKind::Register),
    (&["DW_OP_"], LocationKind::Memory),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum LocationKind {
    ArrayLength,
    EntryValue,
    /// One for the variable's whole scope.
    OneConstant,
    Pieces,
    Expression,
    Constant,
    Register,
    Memory,
    Unsure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum PassEffect {
    RecordDropped,
    RecordMoved,
    RecordAdded,
    RecordRewritten,
    RecordKept,
    OperandChanged,
    FragmentChanged,
    /// The record says that the variable is in memory, and what is there is no longer its value.
    MemoryStale,
    /// It was rightly said to be in memory, and now has a false value.
    MemoryToValue,
    /// A constant that holds from some place on is given for the variable's whole scope.
    ConstantWidened,
    /// A removed instruction is now part of the expression.
    #[strum(transparent)]
    Salvaged(Operation),
    /// The pass is not known to have done anything, so this is the kind of the false location.
    #[strum(transparent)]
    Unknown(LocationKind),
}

/// The operations of DWARF that give another result than a machine's, where they get a narrow or a signed operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Operation {
    Shift,
    Division,
    Remainder,
    Comparison,
    Not,
    /// Of a number of one bit or of 128, which the stack of an expression has no room for.
    Width,
}

impl Operation {
    fn of(word: &str) -> Option<Self> {
        Some(match word.strip_prefix("DW_OP_")? {
            "shr" | "shra" => Self::Shift,
            "div" => Self::Division,
            "mod" => Self::Remainder,
            "eq" | "ne" | "lt" | "le" | "gt" | "ge" => Self::Comparison,
            "not" => Self::Not,
            _ => return None,
        })
    }

    /// The one that is likeliest at fault, among the words of an expression that was `old`.
    fn at_fault(words: &[String], old: &[String]) -> Option<Self> {
        let mut added = words.to_vec();
        for word in old.iter().rev() {
            if let Some(index) = added.iter().rposition(|other| other == word) {
                added.remove(index);
            }
        }
        let (text, first_in) = (words.join(" "), |words: &[String]| words.iter().find_map(|word| Self::of(word)));
        // A `bool` is negated by an `xor` with `true`, which is -1.
        if text.contains(&format!("{} DW_OP_xor DW_OP_LLVM_convert 1 ", u64::MAX)) || text.contains("DW_OP_not") {
            return Some(Self::Not);
        }
        let has_odd_width =
            ["DW_OP_LLVM_convert 1 DW_ATE_signed", "DW_OP_LLVM_convert 128"].iter().any(|words| text.contains(words));
        first_in(&added).or_else(|| first_in(words)).or(has_odd_width.then_some(Self::Width))
    }
}

impl PassEffect {
    /// From the variable as the interpreter reads it, which is true or absent before the pass and false after it.
    pub fn in_module(pass: &str, before: &StageReading, after: &StageReading) -> Self {
        let Some(holding) = after.holding.first() else { return Self::RecordAdded };
        let overlaps = |bits: &Range<u64>| bits.start < holding.bits.end && holding.bits.start < bits.end;
        let (new, was) = (
            &after.runs[holding.run],
            before.holding.iter().filter(|held| overlaps(&held.bits)).max_by_key(|held| held.run),
        );
        if holding.is_in_memory {
            return Self::MemoryStale;
        }
        let Some(was) = was else { return Self::RecordAdded };
        let old = &before.runs[was.run];
        if was.is_in_memory {
            return Self::MemoryToValue;
        }
        let is_like = |one: &SeenRun, other: &SeenRun| {
            (one.time, one.number, &one.fragment) == (other.time, other.number, &other.fragment)
        };
        let new_ran_earlier = before.runs[..was.run].iter().any(|earlier| is_like(earlier, new));
        let old_still_runs = after.runs[..holding.run].iter().any(|earlier| is_like(earlier, old));
        let count = |reading: &StageReading| {
            reading.runs.iter().filter(|run| run.fragment.as_ref().is_none_or(overlaps)).count()
        };
        let has_new_expression = !new.words.is_empty() && !before.expressions.contains(&new.words);
        let (change, [old_look, new_look]) =
            (count(after).cmp(&count(before)), [old, new].map(|run| without_names(&run.line)));
        let is_other_record =
            new_look != old_look && before.plain_lines.iter().any(|line| without_names(line) == new_look);
        if change == Ordering::Less && new_ran_earlier {
            Self::RecordDropped
        } else if new_ran_earlier && old_still_runs {
            Self::RecordMoved
        } else if KEEP_BLOCKS.contains(&pass) || (has_new_expression && new.time == old.time && !old_still_runs) {
            Self::altered(pass, old, new)
        } else if new.time < old.time || (new_ran_earlier && change != Ordering::Equal) {
            Self::RecordDropped
        } else if is_other_record || (old_still_runs && (change, new.time) != (Ordering::Equal, old.time)) {
            Self::RecordMoved
        } else {
            Self::altered(pass, old, new)
        }
    }

    /// For what is still the same record.
    fn altered(pass: &str, old: &SeenRun, new: &SeenRun) -> Self {
        if new.fragment != old.fragment {
            return Self::FragmentChanged;
        } else if new.words == old.words {
            return Self::OperandChanged;
        } else if pass == "loop-reduce" {
            // It derives its expressions by itself. All other passes share one function for that.
            return Self::RecordRewritten;
        }
        // Other operations are exact, so the pass has changed the instruction before it removed it.
        Operation::at_fault(&new.words, &old.words).map_or(Self::OperandChanged, Self::Salvaged)
    }

    /// From the text of its records alone. `location` is the false one in the program.
    pub fn in_listings(before: &[String], after: &[String], location: &str) -> Self {
        let [old, new] = [before, after].map(records_and_calls);
        let [old_records, new_records] = [&old, &new].map(|lines| {
            let mut records: Vec<&String> = lines.iter().flatten().collect();
            records.sort();
            records
        });
        let is_negated = new_records.iter().any(|record| record.contains("=> ~"));
        let operation = location.split([' ', ',']).find_map(Operation::of).or(is_negated.then_some(Operation::Not));
        let is_kept = old == new || (old_records.is_empty() && new_records.is_empty());
        match new_records.len().cmp(&old_records.len()) {
            _ if is_kept && Self::of_location(location) == Self::Unknown(LocationKind::Memory) => Self::MemoryStale,
            _ if is_kept => Self::RecordKept,
            Ordering::Less => Self::RecordDropped,
            _ if old_records == new_records => Self::RecordMoved,
            _ if let Some(operation) = operation => Self::Salvaged(operation),
            Ordering::Greater => Self::RecordAdded,
            Ordering::Equal => Self::RecordRewritten,
        }
    }

    /// What the writer of DWARF has done, if only that can have made this location list of a true module's records.
    pub fn in_writer(module: &StageReading, watch: Watch<'_>, origin: ShownRecord) -> Option<Self> {
        let first = watch.locations.first().filter(|first| *first == watch.location && !module.function.is_empty())?;
        let has_fragments = module.plain_lines.iter().any(|line| line.contains("DW_OP_LLVM_fragment"));
        if first.contains("DW_AT_const_value") && has_fragments {
            return Some(Self::FragmentChanged);
        }
        let is_constant = !["reg", "entry_value"].iter().any(|word| first.contains(word));
        let is_early = origin == ShownRecord::Later || (origin == ShownRecord::Unknown && watch.locations.len() == 1);
        (is_constant && is_early && !watch.is_bad_location).then_some(Self::ConstantWidened)
    }

    /// From a module that is not false, and the location that the back end has made of it.
    pub fn in_back_end(module: &StageReading, watch: Watch<'_>, origin: ShownRecord) -> Self {
        let mut holding = module.holding.iter().map(|held| (held, &module.runs[held.run]));
        let is_bool = holding.clone().any(|(_, run)| run.line.contains("(i1 "));
        // A `bool` in a register is another record's value half the time, whatever is wrong with it.
        let origin = if is_bool && watch.location.contains("reg") { ShownRecord::Unknown } else { origin };
        if origin == ShownRecord::Earlier {
            Self::RecordDropped
        } else if origin == ShownRecord::Later {
            Self::RecordMoved
        } else if watch.location.contains("DW_OP_not") && is_bool {
            Self::Salvaged(Operation::Not)
        } else if holding.clone().any(|(held, _)| held.is_in_memory) {
            Self::MemoryStale
        } else if holding.any(|(_, run)| run.number.is_some() && run.line.contains('%')) {
            Self::OperandChanged
        } else {
            Self::RecordMoved
        }
    }

    /// From the line of a location list.
    pub fn of_location(location: &str) -> Self {
        let found = LOCATION_KINDS.iter().find(|(words, _)| words.iter().all(|word| location.contains(word)));
        Self::Unknown(found.map_or(LocationKind::Unsure, |&(_, kind)| kind))
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::RecordDropped => "It drops a record and leaves none in its place, so an earlier one goes on holding.",
            Self::RecordMoved => "It moves or copies a record, so that this holds in place of the true one.",
            Self::RecordAdded => "It adds a record.",
            Self::RecordRewritten => "It rewrites a record.",
            Self::RecordKept => "It leaves the variable's records as they are.",
            Self::OperandChanged => "The record's operand gets another value, and the record stays.",
            Self::FragmentChanged => "It changes which bits of the variable a record describes.",
            Self::ConstantWidened => "It gives a constant from the start of the scope, though its record comes later.",
            Self::MemoryStale => "The variable is said to be in memory, which no longer gets its value.",
            Self::MemoryToValue => {
                "The variable was rightly said to be in memory. Now a record gives a value, and that is false."
            }
            Self::Salvaged(_) => {
                "It removes an instruction and puts that into the record's expression, which computes something else."
            }
            Self::Unknown(_) => "",
        }
    }
}

/// `None` stands for a call. The records of gcc's temporaries are left out, since they come and go with any salvage.
fn records_and_calls(listing: &[String]) -> Vec<Option<String>> {
    let mut all = Vec::new();
    for line in listing {
        let is_variable = line.split_once("=>").is_some_and(|(name, _)| !name.contains("D#"));
        if is_variable || line.contains("DBG_") {
            all.push(Some(without_numbered_names(line)));
        } else if line.contains("probe") {
            all.push(None);
        }
    }
    all
}

/// Any pass may number registers and temporaries anew: `_5`, `x_3`, `D#2`, `r83`, `%7`.
fn without_numbered_names(line: &str) -> String {
    let (mut text, mut is_in_name) = (String::new(), false);
    for letter in line.chars() {
        if !(is_in_name && letter.is_ascii_digit()) {
            text.push(letter);
            is_in_name = "_#r%.".contains(letter);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::super::reading::Holding;
    use super::*;

    /// Each run is its time, its number, its operand and its expression. The last holds.
    fn reading(runs: &[(usize, u128, &str, &str)]) -> StageReading {
        let run = |&(time, number, operand, words): &(usize, u128, &str, &str)| SeenRun {
            line: format!("#dbg_value(i32 {operand}, !1, !DIExpression({words}), !2)"),
            words: words.split_whitespace().map(String::from).collect(),
            fragment: None,
            time,
            number: Some(number),
        };
        let runs: Vec<SeenRun> = runs.iter().map(run).collect();
        StageReading {
            holding: vec![Holding { run: runs.len() - 1, bits: 0..32, is_in_memory: false }],
            plain_lines: runs.iter().map(|run| run.line.clone()).collect(),
            expressions: runs.iter().map(|run| run.words.clone()).collect(),
            runs,
            ..StageReading::default()
        }
    }

    #[test]
    fn what_a_pass_did_follows_from_the_records_that_run() {
        let (first, second) = ((0, 3, "3", ""), (1, 77, "%a", ""));
        for (pass, after, effect) in [
            ("simplifycfg", &[first][..], "record-dropped"),
            ("simplifycfg", &[first, second, (1, 5, "5", "")], "record-moved"),
            ("instcombine", &[first, (1, 3, "%b", "")], "operand-changed"),
            ("instcombine", &[first, second, (2, 9, "%b", "DW_OP_plus_uconst 1")], "operand-changed"),
            ("adce", &[first, (1, 9, "%b", "DW_OP_constu 7 DW_OP_mod")], "remainder"),
            ("loop-reduce", &[first, (1, 9, "%b", "DW_OP_constu 7 DW_OP_div")], "record-rewritten"),
        ] {
            assert_eq!(PassEffect::in_module(pass, &reading(&[first, second]), &reading(after)).to_string(), effect);
        }
    }

    #[test]
    fn listings_are_compared_without_their_numbers() {
        let effect = |after: &str, location| {
            let [before, after] = ["x => a_1;x => 2;_3 = probe (1)", after]
                .map(|text| text.split(';').map(String::from).collect::<Vec<_>>());
            PassEffect::in_listings(&before, &after, location).to_string()
        };
        assert_eq!(effect("x => a_7;x => 2;_9 = probe (1)", "DW_OP_reg3"), "record-kept");
        assert_eq!(effect("x => a_7;x => 2;_9 = probe (1)", "DW_OP_fbreg 8"), "memory-stale");
        assert_eq!(effect("x => a_1;_3 = probe (1)", ""), "record-dropped");
        assert_eq!(effect("x => a_1;_3 = probe (1);x => 2", ""), "record-moved");
        assert_eq!(effect("x => a_1;x => 3;_3 = probe (1)", ""), "record-rewritten");
    }
}
