//! Universal Mach-O files, which hold one whole file for each architecture.

use object::read::macho::{FatArch, MachOFatFile};
use object::{FileKind, macho};

use crate::bytes::ReadError;

/// A class file shares the magic number of a universal file, and has its version where that has a count.
const FIRST_CLASS_FILE_VERSION: u8 = 45;

pub fn recognises(bytes: &[u8]) -> bool {
    matches!(bytes, [0xca, 0xfe, 0xba, 0xbe | 0xbf, 0, 0, 0, ..FIRST_CLASS_FILE_VERSION, ..])
}

/// One architecture's file.
#[derive(Clone, Copy)]
pub struct ArchitectureSlice<'a> {
    /// As `lipo` calls it. Empty for a file that is not universal.
    pub architecture: &'static str,
    pub bytes: &'a [u8],
}

/// A universal file's slices, of which there is at least one; any other file as it is.
pub fn slices(bytes: &[u8]) -> Result<Vec<ArchitectureSlice<'_>>, ReadError> {
    fn parse<Arch: FatArch>(bytes: &[u8]) -> object::Result<Vec<ArchitectureSlice<'_>>> {
        let slice = |arch: &Arch| Ok(ArchitectureSlice { architecture: name_of(arch), bytes: arch.data(bytes)? });
        MachOFatFile::<Arch>::parse(bytes)?.arches().iter().map(slice).collect()
    }
    let slices = match FileKind::parse(bytes) {
        Ok(FileKind::MachOFat32) => parse::<macho::FatArch32>(bytes),
        Ok(FileKind::MachOFat64) => parse::<macho::FatArch64>(bytes),
        _ => Ok(vec![ArchitectureSlice { architecture: "", bytes }]),
    };
    let malformed = |cause: String| ReadError::Malformed { offset: 0, cause };
    let slices = slices.map_err(|error| malformed(error.to_string()))?;
    if slices.is_empty() { Err(malformed("the universal file holds no architecture".into())) } else { Ok(slices) }
}

fn name_of(arch: &impl FatArch) -> &'static str {
    const SUBTYPE_BITS: u32 = 0x00ff_ffff;
    match (arch.architecture(), arch.cpusubtype().0 & SUBTYPE_BITS) {
        (object::Architecture::X86_64, 8) => "x86_64h",
        (object::Architecture::X86_64, _) => "x86_64",
        (object::Architecture::I386, _) => "i386",
        (object::Architecture::Aarch64, 2) => "arm64e",
        (object::Architecture::Aarch64, _) => "arm64",
        (object::Architecture::Arm, 6) => "armv6",
        (object::Architecture::Arm, 11) => "armv7s",
        (object::Architecture::Arm, 12) => "armv7k",
        (object::Architecture::Arm, _) => "armv7",
        (object::Architecture::PowerPc, _) => "ppc",
        (object::Architecture::PowerPc64, _) => "ppc64",
        _ if arch.cputype() == macho::CPU_TYPE_ARM64_32 => "arm64_32",
        _ => "other",
    }
}

/// What `--arch` takes.
pub const ARCHITECTURES: [&str; 12] =
    ["x86_64", "x86_64h", "i386", "arm64", "arm64e", "arm64_32", "armv6", "armv7", "armv7s", "armv7k", "ppc", "ppc64"];

/// The slice of the `wanted` architecture, or else the first. Any other file is its own only slice.
pub fn choose<'a>(bytes: &'a [u8], wanted: Option<&str>) -> Result<&'a [u8], ReadError> {
    let slices = slices(bytes)?;
    let wanted = match wanted {
        Some(wanted) if !slices[0].architecture.is_empty() => wanted,
        _ => return Ok(slices[0].bytes),
    };
    let found = slices.iter().find(|slice| slice.architecture == wanted).map(|slice| slice.bytes);
    found.ok_or_else(|| ReadError::Unsupported(format!("the file has no {wanted} code; it has {}", listed(&slices))))
}

/// What to tell a user for whom [`choose`] has picked one of several slices.
pub fn remark(bytes: &[u8], wanted: Option<&str>) -> Option<String> {
    let slices = slices(bytes).ok().filter(|slices| slices.len() > 1 && wanted.is_none())?;
    let (all, first) = (listed(&slices), slices[0].architecture);
    Some(format!("of this file's architectures ({all}), only {first} is read; --arch picks another"))
}

fn listed(slices: &[ArchitectureSlice<'_>]) -> String {
    slices.iter().map(|slice| slice.architecture).collect::<Vec<_>>().join(", ")
}
