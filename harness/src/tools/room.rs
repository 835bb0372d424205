//! Tells a fault of the machine from one of the tool under test: a full disk, a limit on files, or too little memory.

#[derive(Debug, thiserror::Error)]
#[error("the machine is at fault, not the tool under test: {0}")]
pub struct Shortage(String);

/// What a build may need for its own files, which are gone by the time that it has failed.
const ROOM_TO_BUILD: u64 = 32 << 20;
/// What the C library, the compilers' drivers and the JVM print then.
const SIGNS: &[&str] = &[
    "No space left on device",
    "no space left on device",
    "Disk quota exceeded",
    "File too large",
    "File size limit exceeded",
    "Too many open files",
    "Cannot allocate memory",
    "virtual memory exhausted",
    "out of memory",
    "OutOfMemoryError",
    "Resource temporarily unavailable",
    "Killed signal terminated program",
    "unable to execute command: Killed",
];

/// Fails if the machine may be why a build or a run has failed with these messages.
pub fn rule_out_shortage(mut messages: impl Iterator<Item = String>) -> Result<(), Shortage> {
    if let Some(line) = messages.find(|line| SIGNS.iter().any(|sign| line.contains(sign))) {
        return Err(Shortage(line));
    }
    require(ROOM_TO_BUILD, ROOM_TO_BUILD)
}

/// Fails unless a file may grow beyond `file_bytes`, and the temporary folder has `free_bytes` left.
#[cfg(unix)]
pub fn require(file_bytes: u64, free_bytes: u64) -> Result<(), Shortage> {
    use rustix::process::{Resource, getrlimit};
    if let Some(limit) = getrlimit(Resource::Fsize).current.filter(|&limit| limit <= file_bytes) {
        return Err(Shortage(format!("no file may have more than {} kB", limit >> 10)));
    }
    let folder = std::env::temp_dir();
    // Some file systems do not count their blocks.
    let disk = rustix::fs::statvfs(&folder).ok().filter(|disk| disk.f_blocks > 0);
    match disk.map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize)) {
        Some(free) if free < free_bytes => {
            Err(Shortage(format!("the disk of {} is full, with {} kB left", folder.display(), free >> 10)))
        }
        _ => Ok(()),
    }
}

#[cfg(not(unix))]
pub fn require(_: u64, _: u64) -> Result<(), Shortage> {
    Ok(())
}
