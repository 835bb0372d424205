//! One machine's share of a range of seeds.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Shard `I/N` takes the I-th case of the range and every N-th after it.
///
/// `0/N` is `N/N`, so that a CI matrix may count from 0 or from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// How far its `nth` case is from the start of the range.
    pub fn offset(self, nth: u64) -> u64 {
        nth.saturating_mul(self.count.into()).saturating_add(u64::from(self.index) - 1)
    }

    /// From one of its seeds to the next.
    pub fn step(self) -> u64 {
        self.count.into()
    }

    /// How many of a range of `cases` it takes.
    pub fn share(self, cases: u64) -> u64 {
        cases.saturating_sub(self.offset(0)).div_ceil(self.count.into())
    }

    /// Every shard of the same split.
    pub fn siblings(self) -> impl Iterator<Item = Self> {
        (1..=self.count).map(move |index| Self { index, ..self })
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        match numbers {
            Some((index, count @ 1..)) if index <= count => {
                Ok(Self { index: if index == 0 { count } else { index }, count })
            }
            _ => Err("expected I/N with I from 1 to N, such as 2/4"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
