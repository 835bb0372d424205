//! Says what a pass has done to a variable's description.
//!
//! Say that before the pass the records `x = 3` and `x = 77` run on the way to the probe, where x is 77.
//!
//! - If after it only `x = 3` runs, a record was dropped.
//! - If `x = 77` runs and then `x = 5`, which lay in a branch that is not taken, a record was moved.
//! - If `x = %a + 1` has become `x = %b >> 2 + 1`, the instruction that computed `%a` was salvaged, and falsely.
//! - If `x = %a` stays and gives another number, its operand was changed.

use strum::Display;

use super::reading::{SeenRun, StageReading};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Effect {
    RecordDropped,
    RecordMoved,
    RecordAdded,
    RecordRewritten,
    RecordKept,
    OperandChanged,
    FragmentChanged,
    /// The record says that the variable is in memory, and what is there is no longer its value.
    MemoryStale,
    /// It was in memory, and the records that take that one's place are false.
    TakenFromMemory,
    /// A removed instruction is now part of the expression.
    #[strum(transparent)]
    Salvaged(Operation),
    /// The pass is not known to have done anything, so this is the kind of the false location.
    #[strum(transparent)]
    Unknown(&'static str),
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
    /// None of those. What goes wrong is an extension, or the lack of one.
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

    /// A `bool` is negated by an `xor` with `true`, which is -1.
    fn first_in(words: &[String]) -> Option<Self> {
        let is_negation = |pair: &[String]| pair[0] == u64::MAX.to_string() && pair[1] == "DW_OP_xor";
        words.iter().find_map(|word| Self::of(word)).or_else(|| words.windows(2).any(is_negation).then_some(Self::Not))
    }
}

impl Effect {
    /// From the variable as the interpreter reads it, which is true or absent before the pass and false after it.
    pub fn in_module(pass: &str, before: &StageReading, after: &StageReading) -> Self {
        let Some(holding) = after.holding.first() else { return Self::RecordAdded };
        let overlaps = |bits: &std::ops::Range<u64>| bits.start < holding.bits.end && holding.bits.start < bits.end;
        let (new, was) = (
            &after.runs[holding.run],
            before.holding.iter().filter(|own| overlaps(&own.bits)).max_by_key(|own| own.run),
        );
        if holding.is_in_memory {
            return Self::MemoryStale;
        }
        let Some(was) = was else { return Self::RecordAdded };
        let old = &before.runs[was.run];
        let is_like = |one: &SeenRun, other: &SeenRun| {
            (one.time, one.number, &one.fragment) == (other.time, other.number, &other.fragment)
        };
        let ran_earlier = before.runs[..was.run].iter().any(|earlier| is_like(earlier, new));
        let old_survives = after.runs[..holding.run].iter().any(|earlier| is_like(earlier, old));
        let count = |reading: &StageReading| {
            reading.runs.iter().filter(|run| run.fragment.as_ref().is_none_or(overlaps)).count()
        };
        let has_new_expression = !new.words.is_empty() && !before.expressions.contains(&new.words);
        if was.is_in_memory {
            Self::TakenFromMemory
        } else if ran_earlier && !(old_survives && count(after) >= count(before))
            || new.time < old.time && new.number != old.number && !has_new_expression
        {
            Self::RecordDropped
        } else if has_new_expression && new.time == old.time {
            Self::rewritten(pass, old, new)
        } else if old_survives && (ran_earlier || count(after) > count(before) || new.time > old.time) {
            Self::RecordMoved
        } else if new.fragment != old.fragment {
            Self::FragmentChanged
        } else if new.words != old.words && !new.words.is_empty() {
            Self::rewritten(pass, old, new)
        } else {
            Self::OperandChanged
        }
    }

    fn rewritten(pass: &str, old: &SeenRun, new: &SeenRun) -> Self {
        // It derives its expressions by itself. All other passes share one function for that.
        if pass == "loop-reduce" {
            return Self::RecordRewritten;
        }
        let mut added = new.words.clone();
        for word in old.words.iter().rev() {
            if let Some(index) = added.iter().rposition(|own| own == word) {
                added.remove(index);
            }
        }
        Self::Salvaged(
            Operation::first_in(&added).or_else(|| Operation::first_in(&new.words)).unwrap_or(Operation::Width),
        )
    }

    /// From the text of its records alone. `location` is the false one in the program.
    pub fn in_listings(before: &[String], after: &[String], location: &str) -> Self {
        let is_record = |line: &&String| line.contains("=>") || line.contains("DBG_");
        let plain = |lines: &[String]| -> Vec<String> {
            let kept = lines.iter().filter(|line| {
                !line.contains("D#") || !line.split("=>").next().is_some_and(|name| name.contains("D#"))
            });
            kept.map(|line| if is_record(&line) { without_numbered_names(line) } else { "call".into() }).collect()
        };
        let [old, new] = [before, after].map(plain);
        let sorted = |lines: &[String]| {
            let mut records: Vec<String> = lines.iter().filter(is_record).cloned().collect();
            records.sort();
            records
        };
        let [old_records, new_records] = [&old, &new].map(|lines| sorted(lines));
        let operation = location.split([' ', ',']).find_map(Operation::of);
        match new_records.len().cmp(&old_records.len()) {
            _ if before.is_empty() && after.is_empty() => Self::of_location(location),
            _ if old == new => Self::RecordKept,
            std::cmp::Ordering::Less => Self::RecordDropped,
            _ if old_records == new_records => Self::RecordMoved,
            _ if let Some(operation) = operation => Self::Salvaged(operation),
            std::cmp::Ordering::Greater => Self::RecordAdded,
            std::cmp::Ordering::Equal => Self::RecordRewritten,
        }
    }

    /// From the line of a location list.
    pub fn of_location(location: &str) -> Self {
        let has = |words: &[&str]| words.iter().any(|word| location.contains(word));
        Self::Unknown(match () {
            () if has(&["entry_value", "parameter_ref"]) => "entry-value",
            () if has(&["DW_AT_const_value"]) => "one-constant",
            () if has(&["piece"]) => "pieces",
            () if has(&["stack_value", "implicit"]) => {
                if has(&["breg"]) {
                    "expression"
                } else {
                    "constant"
                }
            }
            () if has(&["DW_OP_reg"]) => "register",
            () if has(&["DW_OP_"]) => "memory",
            () => "unsure",
        })
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::RecordDropped => "It drops a record and leaves none in its place, so an earlier one goes on holding.",
            Self::RecordMoved => "It moves or copies a record to where that runs after the true one.",
            Self::RecordAdded => "It adds a record.",
            Self::RecordRewritten => "It rewrites a record.",
            Self::RecordKept => "It leaves the variable's records as they are.",
            Self::OperandChanged => "The record's operand gets another value, and the record stays.",
            Self::FragmentChanged => "It changes which bits of the variable a record describes.",
            Self::MemoryStale => "The variable is said to be in memory, which no longer gets its value.",
            Self::TakenFromMemory => "It takes the variable out of memory, and the new records miss an assignment.",
            Self::Salvaged(_) => {
                "It removes an instruction and puts that into the record's expression, which computes something else. \
                 All passes share the code for that, so the signature has `salvage` in place of the pass."
            }
            Self::Unknown(_) => "",
        }
    }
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
