//! `blazesym-json FILE`: the `blazesym` crate as a reader of ELF, Breakpad and GSYM files, for `test-consumer --tool json`.

use std::error::Error;
use std::io::{BufWriter, Write};

use blazesym::symbolize::source::{Breakpad, Elf, GsymFile, Source};
use blazesym::symbolize::{CodeInfo, Input, Symbolizer};

/// Writes without building a JSON value, since the benchmark times this program.
fn write_frame(out: &mut impl Write, function: &str, place: Option<&CodeInfo<'_>>) -> std::io::Result<()> {
    out.write_all(br#"{"function":"#)?;
    serde_json::to_writer(&mut *out, function)?;
    out.write_all(br#","file":"#)?;
    serde_json::to_writer(&mut *out, &place.map(|place| place.to_path()))?;
    out.write_all(br#","line":"#)?;
    serde_json::to_writer(&mut *out, &place.and_then(|place| place.line).filter(|&line| line > 0))?;
    out.write_all(b"}")
}

fn main() -> Result<(), Box<dyn Error>> {
    let Some(file) = std::env::args().nth(1).filter(|file| file != "--version") else {
        println!("blazesym 0.2");
        return Ok(());
    };
    let pcs = std::io::stdin().lines().map(|line| Ok(u64::from_str_radix(line?.trim().trim_start_matches("0x"), 16)?));
    let pcs: Vec<u64> = pcs.collect::<Result<_, Box<dyn Error>>>()?;
    let (source, input) = match file.rsplit('.').next() {
        Some("sym") => (Source::from(Breakpad::new(file)), Input::FileOffset(&pcs[..])),
        Some("gsym") => (Source::from(GsymFile::new(file)), Input::VirtOffset(&pcs[..])),
        _ => (Source::from(Elf::new(file)), Input::VirtOffset(&pcs[..])),
    };
    let (symbolizer, mut out) = (Symbolizer::new(), BufWriter::new(std::io::stdout().lock()));
    for (pc, answer) in pcs.iter().zip(symbolizer.symbolize(&source, input)?) {
        write!(out, r#"{{"pc":{pc},"frames":["#)?;
        if let Some(symbol) = answer.as_sym() {
            for inner in symbol.inlined.iter().rev() {
                write_frame(&mut out, &inner.name, inner.code_info.as_ref())?;
                out.write_all(b",")?;
            }
            write_frame(&mut out, &symbol.name, symbol.code_info.as_deref())?;
        }
        out.write_all(b"]}\n")?;
    }
    Ok(out.flush()?)
}
