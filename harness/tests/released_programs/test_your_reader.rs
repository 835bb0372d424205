//! How the author of a reader tests it from `cargo test`. The reader here is the `addr2line` crate.
//!
//! With scopesmith as a dev-dependency, this file would be `tests/scopesmith.rs`.

use std::error::Error;

use object::{Object, ObjectSection};
use scopesmith::{Case, Format, Frame, FrameKind, Pc};

type Context<'a> = addr2line::Context<gimli::EndianSlice<'a, gimli::LittleEndian>>;

fn open(elf: &[u8]) -> Result<Context<'_>, Box<dyn Error>> {
    let file = object::File::parse(elf)?;
    let section = |id: gimli::SectionId| file.section_by_name(id.name()).map_or(Ok(&[][..]), |section| section.data());
    let dwarf = gimli::Dwarf::load(|id| section(id).map(|data| gimli::EndianSlice::new(data, gimli::LittleEndian)))?;
    Ok(Context::from_dwarf(dwarf)?)
}

/// Puts the reader's answer in scopesmith's terms.
fn stack(context: &Context<'_>, pc: Pc) -> Result<Vec<Frame>, gimli::Error> {
    let (mut found, mut frames) = (context.find_frames(pc.0).skip_all_loads()?, Vec::new());
    while let Some(frame) = found.next()? {
        let name = frame.function.as_ref().map(addr2line::FunctionName::raw_name).transpose()?.unwrap_or_default();
        let (file, line, column) = frame.location.map_or((None, None, None), |at| (at.file, at.line, at.column));
        let file = file.map(|file| file.trim_start_matches("./"));
        frames.push(Frame::new(FrameKind::Inline, &name, file, line, column));
    }
    if let Some(outermost) = frames.last_mut() {
        outermost.kind = FrameKind::Function;
    }
    Ok(frames)
}

fn main() -> Result<(), Box<dyn Error>> {
    let dwarf: Format = "dwarf".parse()?;
    for seed in 0..100 {
        let sample = dwarf.encode(&Case::from_seed(seed).with_default_dialect())?;
        let context = open(&sample.encoded.bytes)?;
        let verdict = sample.check_symbolizer(|_, pc| stack(&context, pc).unwrap_or_default());
        verdict.map_err(|failure| format!("seed {seed}: {failure}"))?;
    }
    Ok(())
}

#[test]
fn the_reader_finds_every_true_stack() {
    main().unwrap();
}

#[test]
fn a_reader_that_loses_a_frame_is_caught() {
    let sample = "dwarf".parse::<Format>().unwrap().encode(&Case::from_seed(3).with_default_dialect()).unwrap();
    let context = open(&sample.encoded.bytes).unwrap();
    let physical_only = |_: &_, pc| stack(&context, pc).unwrap().pop().into_iter().collect();
    assert!(sample.check_symbolizer(physical_only).unwrap_err().to_string().contains("expected: inline"));
}
