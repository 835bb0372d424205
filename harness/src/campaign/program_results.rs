//! What the test of a real program adds to a campaign's summary.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProgramResults {
    /// Why the test has stopped short.
    pub incomplete: Option<String>,
    /// The kinds of check of which too little was done to pass.
    pub gaps: Vec<String>,
    /// What ran and was not checked.
    pub notes: Vec<String>,
    pub skipped: BTreeMap<Skip, u64>,
    /// By the function's name and file.
    pub functions: BTreeMap<String, FunctionValues>,
}

/// Of the values of one function's variables that could have been compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FunctionValues {
    pub values: u64,
    /// The debug information does not give them.
    pub lost: u64,
}

/// Why the two builds were not compared at a call site, at one stop there, or in one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Skip {
    SitesWithoutLine,
    SitesOfMovableCalls,
    SitesOfTailCalls,
    SitesSharingLine,
    SitesTooHot,
    SitesReachedUnequally,
    SitesOutOfOrder,
    StopsWithOtherFrames,
    StopsUnderUnorderedCall,
    ValuesNotSet,
    ValuesWithAddressTaken,
    ValuesWithoutSlot,
    ValuesOfOtherTypes,
    ValuesOfAggregatesInMemory,
    ValuesOfNamesakes,
    ValuesSetOnSameLine,
    ValuesNearSetjmp,
    ValuesFromAddresses,
    ValuesVarying,
    ValuesRounded,
    ValuesNotRepeated,
}

impl Skip {
    pub fn explanation(self) -> &'static str {
        match self {
            Self::SitesWithoutLine => "call sites have no line, or several functions share their code",
            Self::SitesOfMovableCalls => {
                "call sites may have been moved, since the callee writes no memory or is the compiler's"
            }
            Self::SitesOfTailCalls => "call sites are tail calls, which leave no frame",
            Self::SitesSharingLine => "call sites share their line with another call of the same function",
            Self::SitesTooHot => "call sites are indirect, and ran too often to be counted",
            Self::SitesReachedUnequally => "call sites did not run equally often in both builds",
            Self::SitesOutOfOrder => "call sites did not run in the same order in both builds",
            Self::StopsWithOtherFrames => "stops have inlined frames that are not the reference's callers",
            Self::StopsUnderUnorderedCall => "stops lie under a call whose order may differ",
            Self::ValuesNotSet => "values may not be set yet",
            Self::ValuesWithAddressTaken => "values are of arrays, or of variables whose address is taken",
            Self::ValuesWithoutSlot => "values have no stack slot of their own in the reference",
            Self::ValuesOfOtherTypes => "values are of a union, a large struct or another type that is not compared",
            Self::ValuesOfAggregatesInMemory => "values are fields of a struct in memory, whose stores may be put off",
            Self::ValuesOfNamesakes => "values are of variables that share their name",
            Self::ValuesSetOnSameLine => "values are set on the line of the call, in an order that compilers choose",
            Self::ValuesNearSetjmp => "values are in a function that calls setjmp",
            Self::ValuesFromAddresses => "values are made of addresses",
            Self::ValuesVarying => "values differ between runs of the reference",
            Self::ValuesRounded => "values differ as rounding may make them",
            Self::ValuesNotRepeated => "values differed, but not again or only as the heaps do",
        }
    }
}

impl ProgramResults {
    pub fn skip(&mut self, reason: Skip, amount: u64) {
        *self.skipped.entry(reason).or_default() += amount;
    }

    /// A line for each reason to skip, and for each note.
    pub fn unchecked_text(&self) -> String {
        let skipped = self.skipped.iter().map(|(reason, amount)| format!("{amount:>9} {}\n", reason.explanation()));
        skipped.chain(self.notes.iter().map(|note| format!("{:>9} {note}\n", ""))).collect()
    }

    /// A line for each of the functions that have lost most values.
    pub fn losses_text(&self, most: usize) -> String {
        let mut functions: Vec<_> = self.functions.iter().filter(|(_, counts)| counts.lost > 0).collect();
        functions.sort_by_key(|(_, counts)| std::cmp::Reverse(counts.lost));
        let line = |(name, FunctionValues { values, lost }): (&String, &FunctionValues)| {
            format!("{lost:>9} of {values} ({:.0}%): {name}\n", 100.0 * *lost as f64 / *values as f64)
        };
        functions.into_iter().take(most).map(line).collect()
    }
}
