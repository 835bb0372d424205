//! The list of accepted signatures.

use std::collections::BTreeSet;
use std::path::Path;

use super::{CampaignError, Signature};

const HEADER: &str = "scopesmith known ";

/// Signatures that do not fail a campaign.
#[derive(Clone, Debug, Default)]
pub struct Known(BTreeSet<Signature>);

impl Known {
    pub fn load(path: &Path) -> Result<Self, CampaignError> {
        Self::parse(&std::fs::read(path).map_err(CampaignError::at(path))?).map_err(CampaignError::at(path))
    }

    /// One signature a line, with `#` comments. Without a version line, the version is 1.
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, String> {
        let text = crate::text::decode(bytes).map_err(|error| error.to_string())?;
        let mut signatures = BTreeSet::new();
        for (number, line) in (1..).zip(text.lines().flat_map(|line| line.split('\r'))) {
            let line = line.split('#').next().unwrap_or_default().trim();
            match line.strip_prefix(HEADER) {
                Some("1") => {}
                Some(_) => return Err(format!("line {number}: this scopesmith reads only `{HEADER}1`")),
                None if line.is_empty() => {}
                None => {
                    let signature = Signature::try_from(line.to_owned());
                    signatures.insert(signature.map_err(|error| format!("line {number}: {error}"))?);
                }
            }
        }
        Ok(Self(signatures))
    }

    pub fn contains(&self, signature: &Signature) -> bool {
        self.0.contains(signature)
    }
}
