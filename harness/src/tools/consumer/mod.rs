//! Drivers of the readers that `test-consumer` questions. Each is one file, and one entry in [`ALL`].

mod answer;
mod converter;
mod definition;
mod gdb;
pub mod json;
mod lldb;
mod lldb_lookup;
mod retracer;
mod symbolizer;
#[cfg(test)]
mod tests;

use std::ffi::OsString;

pub use self::answer::ParsedAnswer;
pub use self::definition::{Consumer, Request};

pub static ALL: &[&dyn Consumer] = &[
    &symbolizer::LLVM_SYMBOLIZER,
    &symbolizer::ADDR2LINE,
    &symbolizer::EU_ADDR2LINE,
    &symbolizer::PDB_ADDR2LINE,
    &gdb::Gdb,
    &lldb::Lldb,
    &retracer::RETRACE,
    &retracer::PROGUARD,
    &converter::DumpSyms,
    &converter::GsymUtil,
    &json::Json,
];

pub fn named(name: &str) -> Option<&'static dyn Consumer> {
    ALL.iter().copied().find(|consumer| consumer.name() == name)
}

/// The program of that name on `search_path`, or else the newest with a version, such as `lldb-22`.
pub fn newest_program(name: &str, search_path: Option<OsString>) -> Option<String> {
    let folders = std::env::split_paths(search_path.as_ref()?).filter_map(|folder| folder.read_dir().ok());
    let ranked = folders.flatten().filter_map(|entry| {
        let program = entry.ok()?.file_name().into_string().ok()?;
        let rank = match program.strip_prefix(name)?.trim_end_matches(std::env::consts::EXE_SUFFIX) {
            "" => u32::MAX,
            version => version.strip_prefix('-')?.parse().ok()?,
        };
        Some((rank, program))
    });
    ranked.max().map(|(_, program)| program)
}
