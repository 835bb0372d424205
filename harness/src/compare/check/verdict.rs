//! What `check` has found out, as data.

use crate::compare::{Differences, Losses};

#[derive(Debug, PartialEq, Eq)]
pub struct CheckVerdict {
    pub conclusion: Conclusion,
    /// Only where something may be missing.
    pub losses: Option<Losses>,
    pub remarks: Vec<Remark>,
}

impl CheckVerdict {
    pub fn passes(&self) -> bool {
        matches!(self.conclusion, Conclusion::Matches { .. })
    }
}

impl From<Conclusion> for CheckVerdict {
    fn from(conclusion: Conclusion) -> Self {
        Self { conclusion, losses: None, remarks: Vec::new() }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Conclusion {
    Matches {
        functions: usize,
    },
    Differs(Differences),
    /// Nothing is wrong, but too little is left. The text says of what.
    TooMuchLost(String),
    /// Part of the build could not be read, so nothing was compared.
    Unreadable,
    NoGolden,
}

/// What a pass does not cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remark {
    /// Template arguments and unnamed scopes, which a converter spells in its own way.
    ConvertedNames,
    /// The lines of functions that the file only names.
    OnlyNamed { functions: usize },
    /// The golden's variables, blocks and columns, which the format cannot hold.
    OnlyFrames,
    /// The functions of the build's second format, of which the golden has none.
    SecondFormat { functions: usize },
}

/// Why a golden cannot serve the mode that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum UnfitGolden {
    #[error("this golden has no addresses; bless it with --exact, or check without")]
    NoAddresses,
    #[error("its blocks have no lines; bless it with --block-lines, or check without")]
    NoBlockLines,
    #[error("its other functions were blessed in another mode; bless all, or use that mode")]
    OtherMode,
}
