//! The generated programs whose debug information is worse than in an earlier campaign, the baseline. A campaign's
//! summary keeps and prints them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How a campaign stands to its baseline.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BaselineComparison {
    pub compared: u64,
    /// In the order of their seeds.
    pub regressions: Vec<Regression>,
}

/// A program that got worse.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Regression {
    pub seed: u64,
    /// What is false now and was not: kinds of failure, and variables at a place, such as `a1 at probe 3`.
    pub became_wrong: Vec<String>,
    /// What is missing now and was not.
    pub newly_lost: Vec<String>,
}

impl BaselineComparison {
    pub(super) fn absorb(&mut self, other: Self) {
        self.compared = self.compared.saturating_add(other.compared);
        for regression in other.regressions {
            let index = self.regressions.partition_point(|own| own.seed < regression.seed);
            self.regressions.insert(index, regression);
        }
    }
}

/// One line, with the first few of each list.
impl fmt::Display for Regression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 4;
        let part = |(heading, items): (&str, &Vec<String>)| {
            let more = items
                .len()
                .checked_sub(SHOWN)
                .filter(|&more| more > 0)
                .map_or_else(String::new, |more| format!(" and {more} more"));
            (!items.is_empty()).then(|| format!("{heading} {}{more}", items[..items.len().min(SHOWN)].join(", ")))
        };
        let parts: Vec<_> = [("became wrong:", &self.became_wrong), ("newly lost:", &self.newly_lost)]
            .into_iter()
            .filter_map(part)
            .collect();
        write!(out, "seed {}: {}", self.seed, parts.join("; "))
    }
}
