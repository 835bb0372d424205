//! Measures what Kotlin's legacy naming scheme loses.

use crate::format::Format;

/// What `conformance` prints after its summary, for these generated cases. `None` if the formats leave nothing to say.
pub fn measure(_seeds: &[u64], _size: usize, _formats: &[Format]) -> Option<String> {
    None
}
