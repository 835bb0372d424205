//! Tests a reader, here the `addr2line` crate. In your own crate, `main` would be a `#[test]`.

use gimli::{Dwarf, EndianSlice, LittleEndian};
use object::{Object, ObjectSection};
use scopesmith::{CaseGenerator, Format, Frame, FrameKind, Sample};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn test(sample: &Sample) -> Result<()> {
    let elf = object::File::parse(&*sample.encoded.bytes)?;
    let section = |name| elf.section_by_name(name).map_or(Ok(&[][..]), |section| section.data());
    let dwarf = Dwarf::load(|id| section(id.name()).map(|data| EndianSlice::new(data, LittleEndian)))?;
    let context = addr2line::Context::from_dwarf(dwarf)?;
    sample.try_check_symbolizer(|_, pc| -> Result<Vec<Frame>> {
        let mut found = context.find_frames(pc.0).skip_all_loads()?;
        let mut stack = Vec::new();
        while let Some(frame) = found.next()? {
            let function = frame.function.ok_or("a frame has no name")?;
            let (file, line, column) = frame.location.map_or((None, None, None), |at| (at.file, at.line, at.column));
            stack.push(Frame::new(FrameKind::Inline, &function.raw_name()?, file, line, column));
        }
        stack.last_mut().ok_or("no function holds the pc")?.kind = FrameKind::Function;
        Ok(stack)
    })?;
    Ok(())
}

fn main() -> Result<()> {
    let dwarf: Format = "dwarf".parse()?;
    let cases = CaseGenerator::default().with_default_dialect();
    for seed in 0..100 {
        dwarf.encode(&cases.case(seed))?.check_and_shrink(test)?;
    }
    Ok(())
}
