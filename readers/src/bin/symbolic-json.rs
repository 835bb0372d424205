//! `symbolic-json FILE`: Sentry's `symbolic` under `test-consumer --tool json`. It makes a SymCache of the file, as Sentry does
//! on upload, and answers from that.

use std::error::Error;

use serde_json::{Value, json};
use symbolic_debuginfo::Object;
use symbolic_symcache::{SourceLocation, SymCache, SymCacheConverter};

fn frame(location: SourceLocation<'_, '_>) -> Value {
    let (file, line) = (location.file().map(|file| file.full_path()), Some(location.line()).filter(|&line| line > 0));
    json!({ "function": location.function().name(), "file": file, "line": line })
}

fn main() -> Result<(), Box<dyn Error>> {
    let Some(file) = std::env::args().nth(1).filter(|file| file != "--version") else {
        println!("symbolic 13");
        return Ok(());
    };
    let (bytes, mut converter, mut converted) = (std::fs::read(file)?, SymCacheConverter::new(), Vec::new());
    let object = Object::parse(&bytes)?;
    converter.process_object(&object)?;
    converter.serialize(&mut converted)?;
    let cache = SymCache::parse(&converted)?;
    for line in std::io::stdin().lines() {
        let pc = u64::from_str_radix(line?.trim().trim_start_matches("0x"), 16)?;
        let frames: Vec<Value> = cache.lookup(pc.wrapping_sub(object.load_address())).map(frame).collect();
        println!("{}", json!({ "pc": pc, "frames": frames }));
    }
    Ok(())
}
