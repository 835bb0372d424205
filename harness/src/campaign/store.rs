//! The versioned JSON files that campaigns leave.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::CampaignError;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format: String,
    version: u32,
    #[serde(flatten)]
    contents: T,
}

pub fn to_json(format: &str, contents: &impl Serialize) -> String {
    let stored = Stored { format: format.into(), version: VERSION, contents };
    serde_json::to_string_pretty(&stored).expect("its keys are strings") + "\n"
}

/// The first line of a file that has one JSON value on each.
pub fn header_line(format: &str) -> String {
    format!(r#"{{"format":"{format}","version":{VERSION}}}"#)
}

pub fn load<T: DeserializeOwned>(format: &str, path: &Path) -> Result<T, CampaignError> {
    parse(format, &std::fs::read(path).map_err(CampaignError::at(path))?).map_err(CampaignError::at(path))
}

pub fn parse<T: DeserializeOwned>(format: &str, bytes: &[u8]) -> Result<T, String> {
    let text = crate::text::decode(bytes).map_err(|error| error.to_string())?;
    let stored: Stored<serde_json::Value> = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    if stored.format != format {
        return Err(format!("this is not a {format} file"));
    } else if stored.version != VERSION {
        return Err(format!("its version is {}, and this scopesmith reads version {VERSION}", stored.version));
    }
    serde_json::from_value(stored.contents).map_err(|error| error.to_string())
}

/// Writes the file, and any folders that it needs.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), CampaignError> {
    crate::input::write_atomically(path, bytes).map_err(|error| CampaignError::Other(error.0))
}
