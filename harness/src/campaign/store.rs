//! The versioned JSON files that campaigns leave.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::CampaignError;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format: String,
    version: u32,
    #[serde(flatten)]
    contents: T,
}

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    Encoding(#[from] crate::text::ParseError),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("this is not a {0} file")]
    OtherFormat(String),
    #[error("its version is {0}, and this scopesmith reads version {VERSION}")]
    Version(u32),
}

pub fn to_json(format: &str, contents: &impl Serialize) -> String {
    let stored = Versioned { format: format.into(), version: VERSION, contents };
    serde_json::to_string_pretty(&stored).expect("its keys are strings") + "\n"
}

/// The first line of a file that has one JSON value on each.
pub fn header_line(format: &str) -> String {
    format!(r#"{{"format":"{format}","version":{VERSION}}}"#)
}

pub fn load<T: DeserializeOwned>(format: &str, path: &Path) -> Result<T, CampaignError> {
    parse(format, &std::fs::read(path).map_err(CampaignError::at(path))?).map_err(CampaignError::at(path))
}

pub fn parse<T: DeserializeOwned>(format: &str, bytes: &[u8]) -> Result<T, StoreError> {
    let text = crate::text::decode(bytes)?;
    let stored: Versioned<serde_json::Value> = serde_json::from_str(&text)?;
    if stored.format != format {
        return Err(StoreError::OtherFormat(format.into()));
    } else if stored.version != VERSION {
        return Err(StoreError::Version(stored.version));
    }
    Ok(serde_json::from_value(stored.contents)?)
}

/// Writes the file, and any folders that it needs.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), CampaignError> {
    Ok(crate::input::write_atomically(path, bytes)?)
}
