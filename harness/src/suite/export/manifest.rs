//! What `manifest.json` says of an exported folder. The folder's README explains the fields.

use serde::Serialize;

use crate::model::Name;
use crate::program::Dialect;

pub(super) const FORMAT: &str = "scopesmith-export";
const VERSION: u32 = 1;

#[derive(Debug, Serialize)]
pub struct Manifest {
    format: &'static str,
    version: u32,
    scopesmith: &'static str,
    pub cases: Vec<Exported>,
    pub left_out: Vec<LeftOut>,
}

#[derive(Debug, Default, Serialize)]
pub struct Exported {
    pub name: String,
    pub format: &'static str,
    /// As text, since many JSON readers round numbers above 2^53.
    pub seed: Option<String>,
    pub truth: AnswerSource,
    pub file: String,
    pub companions: Vec<String>,
    pub expected: Vec<Answers>,
    pub scopes: String,
    pub case: String,
    pub extras: Vec<String>,
    pub features: Vec<&'static str>,
    pub dialect: Dialect,
}

/// Where a case's expected answers come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum AnswerSource {
    #[default]
    Program,
    Golden,
}

/// One file of answers. It has a function only where pcs count from each function's start.
#[derive(Debug, Default, Serialize)]
pub struct Answers {
    pub path: String,
    pub pcs: usize,
    pub function: Option<String>,
    pub name: Option<Name>,
    pub container: Option<Name>,
    pub symbol: Option<Name>,
}

#[derive(Debug, Serialize)]
pub struct LeftOut {
    pub name: String,
    pub format: &'static str,
    pub reason: String,
}

impl FromIterator<Result<Exported, LeftOut>> for Manifest {
    fn from_iter<I: IntoIterator<Item = Result<Exported, LeftOut>>>(results: I) -> Self {
        let (mut cases, mut left_out) = (Vec::new(), Vec::new());
        for result in results {
            match result {
                Ok(case) => cases.push(case),
                Err(case) => left_out.push(case),
            }
        }
        Self { format: FORMAT, version: VERSION, scopesmith: env!("CARGO_PKG_VERSION"), cases, left_out }
    }
}
