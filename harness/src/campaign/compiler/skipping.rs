//! The groups of checks that `--skip` switches off.

use strum::{EnumIter, IntoEnumIterator, IntoStaticStr};

use crate::campaign::CampaignError;
use crate::format::kotlin::rules::BAD_CALL_LINE;
use crate::judge::{Check, StopErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum CheckGroup {
    Frames,
    Columns,
    Scopes,
    Values,
    Types,
    Parameters,
    Unwinding,
    Instructions,
    Breakpoints,
    DeadLines,
}

impl CheckGroup {
    pub fn name(self) -> &'static str {
        self.into()
    }

    fn checks(self) -> &'static [Check] {
        match self {
            Self::Frames => &[Check::Frames],
            Self::Columns => &[Check::Columns],
            Self::Scopes => &[Check::Scopes],
            Self::Values => &[Check::Value],
            Self::Types => &[Check::Type],
            Self::Parameters => &[Check::Parameters],
            Self::Unwinding => &[Check::Unwinding, Check::Instructions],
            Self::Instructions => &[Check::Instructions],
            Self::Breakpoints => &[Check::Breakpoints],
            Self::DeadLines => &[Check::DeadLines],
        }
    }

    /// The other words for it: those that signatures have for its faults, and that a summary has for its check.
    pub fn aliases(self) -> Vec<&'static str> {
        let kinds = StopErrorKind::iter().filter(|kind| self.checks().contains(&kind.check()));
        let mut words: Vec<&str> = kinds.map(StopErrorKind::name).collect();
        match self {
            Self::Frames => words.push(BAD_CALL_LINE.name),
            Self::Values => words.push("value"),
            Self::Types => words.push("type"),
            _ => {}
        }
        words
    }

    pub fn named(word: &str) -> Option<Self> {
        Self::iter().find(|group| group.name() == word || group.aliases().contains(&word))
    }

    /// The checks of these groups. A campaign that skips every check is refused.
    pub fn checks_to_skip(groups: &[Self]) -> Result<Vec<Check>, CampaignError> {
        let skipped: Vec<Check> = groups.iter().flat_map(|group| group.checks()).copied().collect();
        if Check::iter().all(|check| skipped.contains(&check)) {
            return Err(CampaignError::Other("--skip leaves no check".into()));
        }
        Ok(skipped)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_of_a_signature_names_its_group() {
        for (group, words) in [
            (CheckGroup::Frames, "frames false-frame missing-frame frame-order wrong-line wrong-file"),
            (CheckGroup::Frames, "wrong-call-line wrong-call-file bad-call-line"),
            (CheckGroup::Columns, "columns wrong-column"),
            (CheckGroup::Scopes, "scopes variable-not-in-scope foreign-variable foreign-scope-number"),
            (CheckGroup::Values, "values value wrong-value bad-location variable-without-value"),
            (CheckGroup::Types, "types type wrong-type"),
            (CheckGroup::Parameters, "parameters wrong-parameters"),
            (CheckGroup::Unwinding, "unwinding wrong-unwind"),
            (CheckGroup::Instructions, "instructions"),
            (CheckGroup::Breakpoints, "breakpoints late-breakpoint"),
            (CheckGroup::DeadLines, "dead-lines dead-line"),
        ] {
            for word in words.split(' ') {
                assert_eq!(CheckGroup::named(word), Some(group), "{word}");
            }
        }
        assert_eq!(CheckGroup::named("crash"), None);
    }

    #[test]
    fn some_check_must_be_left() {
        let all_but =
            |kept| CheckGroup::checks_to_skip(&Vec::from_iter(CheckGroup::iter().filter(|&group| group != kept)));
        assert!(!all_but(CheckGroup::Columns).unwrap().contains(&Check::Columns));
        // Skipping `unwinding` skips the instructions too.
        assert_eq!(all_but(CheckGroup::Instructions).unwrap_err().to_string(), "--skip leaves no check");
    }
}
