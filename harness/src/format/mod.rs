//! The debug formats. Each is one folder, of `read`, `write`, `rules` and `tests`, and one line in [`FAMILIES`].

mod archive;
pub mod ark;
mod breakpad;
mod cacao;
pub mod codeview;
mod combined;
mod decoder;
pub mod dwarf;
mod encoder;
mod go;
pub mod kotlin;
mod lookup;
pub mod members;
mod object_file;
mod placement;
pub mod r8;
mod select;
mod stack_trace;
mod stacks;
mod symbols_only;
mod tags;

use rayon::prelude::*;

pub use self::decoder::{Addressing, Archived, DebugInfo, Decoder, ObjectDecoder, Part, PartId, Provenance, Want};
pub use self::encoder::{
    Ambiguous, Backend, Choice, ChoiceError, Encoded, Encoder, Format, Inexpressible, Mismatch, Plan, check_choice,
};
pub use self::lookup::Lookup;
pub use self::placement::Placement;
pub use self::select::{SelectionError, Selector};
pub use self::stack_trace::{DEFAULT_MAX_READINGS, PrintedFrame, Readings, TraceFrame, TraceQuery};
pub use self::stacks::{FileId, FunctionId, Stack, StackFile, StackFrame, StackFunction, StackPosition, Stacks};
use crate::bytes::ReadError;
use crate::container::Source;
use crate::model::{Finding, Function, Rule};

/// In the order of reports. Where an object file holds several formats, the first is read.
static FAMILIES: &[&Family] = &[
    &dwarf::FAMILY,
    &kotlin::FAMILY,
    &cacao::FAMILY,
    &ark::FAMILY,
    &r8::FAMILY,
    &codeview::FAMILY,
    &go::FAMILY,
    &breakpad::FAMILY,
];

/// What one folder offers: a format, or several that share their code.
pub struct Family {
    pub decoders: &'static [&'static Decoder],
    pub object_decoders: &'static [&'static ObjectDecoder],
    pub encoders: &'static [&'static Encoder],
    /// Every lint rule that its decoders can fire.
    pub rules: &'static [&'static Rule],
}

fn encoders() -> impl Iterator<Item = &'static Encoder> {
    FAMILIES.iter().flat_map(|family| family.encoders).copied()
}

fn object_decoders() -> impl Iterator<Item = &'static ObjectDecoder> {
    FAMILIES.iter().flat_map(|family| family.object_decoders).copied()
}

/// As `--debug-format` takes them.
pub fn object_format_names() -> impl Iterator<Item = &'static str> {
    object_decoders().map(|decoder| decoder.name)
}

/// Every decoder, in the order in which they are asked to recognise a file.
pub fn decoders() -> impl Iterator<Item = &'static Decoder> {
    FAMILIES.iter().flat_map(|family| family.decoders).copied().chain([&object_file::DECODER, &archive::DECODER])
}

/// Opens a file of any format, which is detected from its content.
pub fn open(source: Source<'_>) -> Result<Box<dyn DebugInfo + '_>, ReadError> {
    if source.bytes.is_empty() {
        return Err(ReadError::Unrecognised("the file is empty".into()));
    }
    match decoders().find(|decoder| (decoder.recognises)(source.bytes)) {
        Some(decoder) => match source.options.debug_format.filter(|&wanted| !may_hold(decoder, wanted)) {
            Some(wanted) => {
                Err(ReadError::NoDebugInfo(format!("it is {}, which holds no {wanted}", decoder.description)))
            }
            None => (decoder.open)(source),
        },
        None => {
            let known: Vec<&str> = decoders().map(|decoder| decoder.description).collect();
            Err(ReadError::Unrecognised(format!(
                "the bytes at offset 0 start no known format; expected {}",
                known.join("; ")
            )))
        }
    }
}

/// Whether the decoder's files can be read as the format that `--debug-format` names.
fn may_hold(decoder: &Decoder, wanted: &str) -> bool {
    let families = FAMILIES.iter().filter(|family| family.object_decoders.iter().any(|other| other.name == wanted));
    families
        .flat_map(|family| family.decoders)
        .chain(&[&object_file::DECODER])
        .any(|&other| std::ptr::eq(other, decoder))
}

/// Whether the file is of a kind that a shrinker's mapping can be about.
pub fn takes_mapping(bytes: &[u8]) -> bool {
    kotlin::FAMILY.decoders.iter().chain(&[&archive::DECODER]).any(|decoder| (decoder.recognises)(bytes))
}

/// Refuses a file whose methods all lack lines, calls and variables, as those of `javac -g:none` do.
pub fn require_debug_information(info: &dyn DebugInfo) -> Result<(), ReadError> {
    // The formats with one address space know when they are opened, and their parts are large.
    if info.addressing() == Addressing::Shared {
        return Ok(());
    }
    let is_described = |function: &Function| {
        !function.lines.is_empty() || function.scopes.len() > 1 || function.variables().next().is_some()
    };
    // What cannot be read is told by the command that meets it.
    let says_something = |index: usize| {
        let part = info.read(PartId(index), Want::TREE);
        part.map_or(true, |part| part.functions.iter().any(is_described) || part.findings.iter().any(Finding::is_error))
    };
    let lack = || {
        let doubt = info
            .read(PartId(0), Want::TREE)
            .ok()
            .and_then(|part| part.findings.into_iter().find(|finding| finding.rule.casts_doubt));
        let advice = doubt.map_or_else(|| "compile with -g".into(), |doubt| doubt.message);
        ReadError::NoDebugInfo(format!("no method has a line or a variable; {advice}"))
    };
    if (0..info.part_count()).any(says_something) { Ok(()) } else { Err(lack()) }
}

/// Decodes every part, in parallel, and joins them in order.
pub fn read_all(info: &dyn DebugInfo, want: Want) -> Result<Part, ReadError> {
    if info.part_count() == 1 {
        return info.read(PartId(0), want);
    }
    Part::join((0..info.part_count()).into_par_iter().map(|part| info.read(PartId(part), want)).collect::<Vec<_>>())
}

/// Every lint rule, by name. Formats may share a name for the same fault.
pub fn rules() -> Vec<&'static Rule> {
    let mut rules: Vec<&Rule> = FAMILIES.iter().flat_map(|family| family.rules).copied().collect();
    rules.push(&members::UNREADABLE_ENTRY);
    rules.sort_by_key(|rule| (rule.name, *rule));
    rules.dedup();
    rules
}
