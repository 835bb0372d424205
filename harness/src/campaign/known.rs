//! The list of accepted signatures.

use std::collections::BTreeSet;
use std::path::Path;

use super::signature::NotASignature;
use super::{CampaignError, Signature};
use crate::text::ParseError;

const HEADER: &str = "scopesmith known ";

/// Signatures that do not fail a campaign.
#[derive(Clone, Debug, Default)]
pub struct KnownSignatures(BTreeSet<Signature>);

/// The numbers are those of lines.
#[derive(Debug, thiserror::Error)]
pub enum KnownError {
    #[error(transparent)]
    Encoding(#[from] ParseError),
    #[error("line {0}: this scopesmith reads only `{HEADER}1`")]
    Version(usize),
    #[error("line {0}: {1}")]
    Signature(usize, NotASignature),
}

impl KnownSignatures {
    pub fn load(path: &Path) -> Result<Self, CampaignError> {
        Self::parse(&std::fs::read(path).map_err(CampaignError::at(path))?).map_err(CampaignError::at(path))
    }

    /// One signature a line, with `#` comments. Without a version line, the version is 1.
    pub fn parse(bytes: &[u8]) -> Result<Self, KnownError> {
        let text = crate::text::decode(bytes)?;
        let mut signatures = BTreeSet::new();
        for (number, line) in (1..).zip(text.lines().flat_map(|line| line.split('\r'))) {
            let line = line.split('#').next().unwrap_or_default().trim();
            match line.strip_prefix(HEADER) {
                Some("1") => {}
                Some(_) => return Err(KnownError::Version(number)),
                None if line.is_empty() => {}
                None => {
                    let signature = Signature::try_from(line.to_owned());
                    signatures.insert(signature.map_err(|error| KnownError::Signature(number, error))?);
                }
            }
        }
        Ok(Self(signatures))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Signature> {
        self.0.iter()
    }

    pub fn contains(&self, signature: &Signature) -> bool {
        self.0.contains(signature)
    }
}
