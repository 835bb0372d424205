//! Runs a fuzz target's body on saved inputs, with no fuzzer:
//!
//! ```text
//! cargo run --example replay decode_dex fuzz/artifacts/decode_dex
//! ```

use std::error::Error;

use walkdir::WalkDir;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let target = arguments.next().ok_or("usage: replay TARGET PATH...")?;
    for entry in arguments.flat_map(|path| WalkDir::new(path).sort_by_file_name()) {
        let path = entry?.into_path();
        if path.is_file() {
            println!("{}", path.display());
            scopesmith::fuzz::replay(&target, &std::fs::read(path)?);
        }
    }
    Ok(())
}
