//! `proguard-crate MAPPING TRACE`: the `proguard` crate as a retracer, for `test-consumer --tool retrace`.

use std::error::Error;

use proguard::{ProguardMapper, ProguardMapping};

fn main() -> Result<(), Box<dyn Error>> {
    let [mapping, trace] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        println!("proguard crate 5.10");
        return Ok(());
    };
    let (mapping, text) = (std::fs::read(mapping)?, std::fs::read_to_string(trace)?);
    let mapper = ProguardMapper::new(ProguardMapping::new(&mapping));
    // The crate takes one trace at a time. Each starts with a line that is not indented.
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    for trace in lines.chunk_by(|_, next| next.starts_with(char::is_whitespace) || next.starts_with("Caused by")) {
        print!("{}", mapper.remap_stacktrace(&trace.concat())?);
    }
    Ok(())
}
