//! The generated programs whose debug information is worse or better than in an earlier campaign, the baseline. A campaign's
//! summary keeps and prints them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How a campaign stands to its baseline.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BaselineComparison {
    pub compared: u64,
    /// In the order of their seeds.
    pub regressions: Vec<Regression>,
    /// What was false and is not now.
    #[serde(default)]
    pub fixed: Vec<Improvement>,
    /// What was missing and is right now.
    #[serde(default)]
    pub gained: Vec<Improvement>,
    /// `--accept-net-gain`. Of shards, only if all have it.
    #[serde(default, rename = "accept-net-gain")]
    pub accepts_net_gain: bool,
}

/// A program that got better in one way.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Improvement {
    pub seed: u64,
    /// As a [`Regression`] has them.
    pub items: Vec<String>,
}

/// How many items have changed in each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Balance {
    pub fixed: usize,
    pub became_wrong: usize,
    pub gained: usize,
    pub newly_lost: usize,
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
        self.accepts_net_gain = other.accepts_net_gain && (self.accepts_net_gain || self.compared == 0);
        self.compared = self.compared.saturating_add(other.compared);
        insert_sorted(&mut self.regressions, other.regressions, |regression| regression.seed);
        insert_sorted(&mut self.fixed, other.fixed, |improvement| improvement.seed);
        insert_sorted(&mut self.gained, other.gained, |improvement| improvement.seed);
    }

    pub fn balance(&self) -> Balance {
        let items = |all: &[Improvement]| all.iter().map(|improvement| improvement.items.len()).sum();
        Balance {
            fixed: items(&self.fixed),
            became_wrong: self.regressions.iter().map(|regression| regression.became_wrong.len()).sum(),
            gained: items(&self.gained),
            newly_lost: self.regressions.iter().map(|regression| regression.newly_lost.len()).sum(),
        }
    }

    /// The regressions that fail the campaign. No gain makes up for what has become wrong.
    pub fn failing(&self) -> Vec<&Regression> {
        let Balance { gained, newly_lost, .. } = self.balance();
        let accepts_losses = self.accepts_net_gain && gained >= newly_lost;
        self.regressions.iter().filter(|regression| !accepts_losses || !regression.became_wrong.is_empty()).collect()
    }
}

pub(super) fn insert_sorted<T>(all: &mut Vec<T>, more: Vec<T>, seed_of: impl Fn(&T) -> u64) {
    for new in more {
        all.insert(all.partition_point(|old| seed_of(old) < seed_of(&new)), new);
    }
}

/// Two lines.
impl fmt::Display for Balance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { fixed, became_wrong, gained, newly_lost } = *self;
        let net = |better: usize, worse: usize| {
            format!("{} {}", better.abs_diff(worse), if better >= worse { "fewer" } else { "more" })
        };
        writeln!(out, "{fixed} fixed and {became_wrong} became wrong: {} are wrong", net(fixed, became_wrong))?;
        write!(out, "{gained} gained and {newly_lost} newly lost: {} are lost", net(gained, newly_lost))
    }
}

/// The first few.
fn some_of(items: &[String]) -> String {
    const SHOWN: usize = 4;
    let first = items[..items.len().min(SHOWN)].join(", ");
    if items.len() > SHOWN { format!("{first} and {} more", items.len() - SHOWN) } else { first }
}

impl fmt::Display for Improvement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "seed {}: {}", self.seed, some_of(&self.items))
    }
}

/// One line, with the first few of each list.
impl fmt::Display for Regression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        for (heading, items) in [("became wrong:", &self.became_wrong), ("newly lost:", &self.newly_lost)] {
            if !items.is_empty() {
                parts.push(format!("{heading} {}", some_of(items)));
            }
        }
        write!(out, "seed {}: {}", self.seed, parts.join("; "))
    }
}
