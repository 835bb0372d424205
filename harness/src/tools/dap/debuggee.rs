//! The program that a debugger has stopped, as Linux shows it. Nothing here is the debugger's word.

use std::fs::File;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::process::Pid;

use crate::model::Pc;
use crate::stop::Address;

const AT_ENTRY: u64 = 9;

pub struct Debuggee {
    folder: PathBuf,
    pub memory: File,
    pub load_bias: u64,
}

/// Where a thread stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ThreadPosition {
    pub pc: Address,
    pub stack_pointer: Address,
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(first).is_some_and(|of_first| Some(of_first) == identity(second))
}

impl Debuggee {
    /// The one among the `processes` that runs `program`, whose file has this `entry`.
    pub fn find(processes: &[Pid], program: &Path, entry: Pc) -> io::Result<Option<Self>> {
        let mut folders = processes.iter().map(|id| PathBuf::from(format!("/proc/{}", id.as_raw_nonzero())));
        let Some(folder) = folders.find(|folder| is_same_file(&folder.join("exe"), program)) else { return Ok(None) };
        let vector = std::fs::read(folder.join("auxv"))?;
        let words: Vec<u64> = vector.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect();
        let loaded_entry =
            words.as_chunks().0.iter().find(|[kind, _]| *kind == AT_ENTRY).map_or(0, |[_, value]| *value);
        // Positions are needed at every stop, so a system without them is refused now.
        std::fs::read(folder.join("syscall"))?;
        Ok(Some(Self {
            memory: File::open(folder.join("mem"))?,
            load_bias: loaded_entry.wrapping_sub(entry.0),
            folder,
        }))
    }

    pub fn reads_from(&self, file: &Path) -> bool {
        is_same_file(&self.folder.join("fd/0"), file)
    }

    pub fn address(&self, pc: Pc) -> Address {
        Address(pc.0.wrapping_add(self.load_bias))
    }

    pub fn pc(&self, address: Address) -> Pc {
        Pc(address.0.wrapping_sub(self.load_bias))
    }

    /// Of each thread that is not running.
    pub fn positions(&self) -> Vec<ThreadPosition> {
        let position = |thread: std::fs::DirEntry| {
            let line = std::fs::read_to_string(thread.path().join("syscall")).ok()?;
            let mut words = line.split_ascii_whitespace().rev();
            let mut address = || Some(Address(u64::from_str_radix(words.next()?.strip_prefix("0x")?, 16).ok()?));
            Some(ThreadPosition { pc: address()?, stack_pointer: address()? })
        };
        std::fs::read_dir(self.folder.join("task")).into_iter().flatten().flatten().filter_map(position).collect()
    }
}
