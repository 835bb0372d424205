//! The memory of a traced process: its modules, the changes made to its code, and the areas added to it.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use nix::errno::Errno;
use nix::libc::{self, user_regs_struct};
use nix::sys::ptrace;
use nix::unistd::Pid;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::TraceError;
use super::image::{Image, Images};
use super::thread::Thread;
use crate::model::Pc;
use crate::stop::Address;
use crate::x86::BREAKPOINT;

const PAGE_BYTES: u64 = 4096;
const SYSCALL: [u8; 2] = [0x0f, 0x05];

/// An image as it is loaded.
#[derive(Clone)]
pub struct LoadedImage {
    pub image: Rc<Image>,
    pub bias: u64,
}

pub struct Process {
    /// That of the thread which has stopped last. The first one may have ended.
    pub(super) id: Pid,
    pub(super) memory: File,
    pub modules: Vec<LoadedImage>,
    pub heap_start: Address,
    /// Each page of code that has been changed, as it was before.
    originals: FxHashMap<Address, Vec<u8>>,
    breakpoints: FxHashSet<Address>,
    added: Vec<Range<Address>>,
    /// Where the bytes of a `syscall` instruction lie.
    system_call: Address,
    /// Files with executable pages that could not be read as images.
    pub unreadable: BTreeMap<PathBuf, String>,
}

/// One line of `/proc/PID/maps`.
struct MappedArea {
    range: Range<u64>,
    is_executable: bool,
    offset: u64,
    path: PathBuf,
}

impl LoadedImage {
    pub fn address(&self, pc: Pc) -> Address {
        Address(pc.0).plus(self.bias)
    }

    pub fn pc(&self, address: Address) -> Pc {
        Pc(address.0.wrapping_sub(self.bias))
    }

    pub fn contains(&self, address: Address) -> bool {
        self.image.extent.contains(self.pc(address))
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        (self.image.id, self.bias) == (other.image.id, other.bias)
    }
}

fn open_memory(id: Pid) -> std::io::Result<File> {
    OpenOptions::new().read(true).write(true).open(format!("/proc/{id}/mem"))
}

fn page_of(address: Address) -> Address {
    Address(address.0 & !(PAGE_BYTES - 1))
}

impl Process {
    /// One whose modules and heap are of no interest.
    pub(super) fn unchecked(id: Pid) -> Result<Self, TraceError> {
        let mut process = Self::without_system_calls(id)?;
        // The kernel's own library has one, and so has the loader or the program.
        let mut areas = process.mapped_areas()?;
        areas.sort_by_key(|area| area.path != Path::new("[vdso]"));
        let found = areas.into_iter().filter(|area| area.is_executable).find_map(|MappedArea { range, .. }| {
            let code = process.read(Address(range.start), (range.end - range.start) as usize).ok()?;
            Some(Address(range.start + memchr::memmem::find(&code, &SYSCALL)? as u64))
        });
        process.system_call = found.ok_or(Errno::ESRCH)?;
        Ok(process)
    }

    /// One that is only watched. Nothing can be mapped into it.
    pub(super) fn without_system_calls(id: Pid) -> Result<Self, TraceError> {
        let (modules, originals, breakpoints, added, unreadable) = Default::default();
        let (memory, heap_start, system_call) = (open_memory(id)?, Address(0), Address(0));
        Ok(Self { id, memory, modules, heap_start, originals, breakpoints, added, system_call, unreadable })
    }

    /// `thread` is its only one, and stands at its first instruction. The heap will start `heap_shift` bytes later than it would.
    pub(super) fn new(thread: &mut Thread, heap_shift: u64) -> Result<Self, TraceError> {
        let mut process = Self::unchecked(thread.id)?;
        let heap_start = process.system_call(thread, libc::SYS_brk, [0; 6])?;
        process.heap_start =
            Address(process.system_call(thread, libc::SYS_brk, [heap_start + heap_shift, 0, 0, 0, 0, 0])?);
        Ok(process)
    }

    pub fn module_at(&self, address: Address) -> Option<&LoadedImage> {
        self.modules.iter().find(|module| module.contains(address))
    }

    pub fn word(&self, address: Address) -> Result<u64, TraceError> {
        Ok(u64::from_le_bytes(self.read(address, 8)?.try_into().unwrap_or_default()))
    }

    pub fn read(&self, address: Address, length: usize) -> Result<Vec<u8>, TraceError> {
        let mut bytes = vec![0; length];
        self.memory.read_exact_at(&mut bytes, address.0)?;
        Ok(bytes)
    }

    pub fn write(&self, address: Address, bytes: &[u8]) -> Result<(), TraceError> {
        Ok(self.memory.write_all_at(bytes, address.0)?)
    }

    /// Changes bytes of the program's code, with one write for each run of them in a page.
    pub fn patch(&mut self, changes: impl IntoIterator<Item = (Address, u8)>) -> Result<(), TraceError> {
        let changes = Vec::from_iter(changes);
        for in_page in changes.chunk_by(|a, b| page_of(a.0) == page_of(b.0)) {
            let page = page_of(in_page[0].0);
            let mut bytes = self.read(page, PAGE_BYTES as usize)?;
            self.originals.entry(page).or_insert_with(|| bytes.clone());
            for &(address, byte) in in_page {
                bytes[(address.0 - page.0) as usize] = byte;
            }
            self.write(page, &bytes)?;
        }
        Ok(())
    }

    pub fn set_breakpoints(&mut self, addresses: impl IntoIterator<Item = Address>) -> Result<(), TraceError> {
        let new: Vec<Address> = addresses.into_iter().filter(|&address| self.breakpoints.insert(address)).collect();
        self.patch(new.into_iter().map(|address| (address, BREAKPOINT)))
    }

    /// Whether there was one.
    pub fn remove_breakpoint(&mut self, address: Address) -> Result<bool, TraceError> {
        let was_set = self.breakpoints.remove(&address);
        if was_set && let Some(byte) = self.original_byte(address) {
            self.write(address, &[byte])?;
        }
        Ok(was_set)
    }

    fn original_byte(&self, address: Address) -> Option<u8> {
        Some(self.originals.get(&page_of(address))?[(address.0 % PAGE_BYTES) as usize])
    }

    /// Whether a breakpoint there is ours, and not the program's. Another thread's stop may have removed it since.
    pub(super) fn owns_breakpoint(&self, address: Address) -> bool {
        self.original_byte(address).is_some_and(|byte| byte != BREAKPOINT)
            || self.added.iter().any(|area| area.contains(&address))
    }

    /// Gives a forked copy of the process its own code back.
    pub(super) fn restore_code_of(&self, child: Pid) -> Result<(), TraceError> {
        let memory = open_memory(child)?;
        for (page, bytes) in &self.originals {
            // The page may be of a library that is being unloaded.
            _ = memory.write_all_at(bytes, page.0);
        }
        Ok(())
    }

    /// Has the thread make a system call, and puts its registers back.
    pub(super) fn system_call(&self, thread: &mut Thread, number: i64, arguments: [u64; 6]) -> Result<u64, TraceError> {
        let ([rdi, rsi, rdx, r10, r8, r9], rip, rax) = (arguments, self.system_call.0, number as u64);
        // Without a call under way, the kernel restarts none.
        let call = user_regs_struct { rip, rax, orig_rax: u64::MAX, rdi, rsi, rdx, r10, r8, r9, ..thread.registers };
        ptrace::setregs(thread.id, call)?;
        let result = thread.step_now(None)?.rax;
        thread.write_registers()?;
        Ok(result)
    }

    /// Adds zeroed memory, at `hint` if that is free. A hint of 0 is none.
    pub fn map(
        &mut self,
        thread: &mut Thread,
        hint: Address,
        bytes: u64,
        is_code: bool,
    ) -> Result<Address, TraceError> {
        let protection = libc::PROT_READ | if is_code { libc::PROT_EXEC } else { libc::PROT_WRITE };
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        let start =
            self.system_call(thread, libc::SYS_mmap, [hint.0, bytes, protection as u64, flags as u64, u64::MAX, 0])?;
        if (start as i64) < 0 {
            return Err(TraceError::NoRoom);
        }
        self.added.push(Address(start)..Address(start + bytes));
        Ok(Address(start))
    }

    /// Adds room for code in the free stretch that lies nearest to the module. The heap may grow into the one behind it.
    pub fn map_code_near(
        &mut self,
        thread: &mut Thread,
        module: &LoadedImage,
        bytes: u64,
    ) -> Result<Address, TraceError> {
        const LOWEST: u64 = 0x1_0000;
        const ABOVE_HEAP: u64 = 3 << 29;
        let (bytes, start) = (bytes.next_multiple_of(PAGE_BYTES), page_of(module.address(module.image.extent.start)).0);
        let (mut hint, mut free_from) = (start + ABOVE_HEAP, LOWEST);
        for area in self.mapped_areas()?.into_iter().take_while(|area| area.range.start <= start) {
            if area.range.start >= free_from + bytes && start - area.range.start < ABOVE_HEAP {
                hint = area.range.start - bytes;
            }
            free_from = area.range.end;
        }
        self.map(thread, Address(hint), bytes, true)
    }

    pub fn is_executable(&self, address: Address) -> bool {
        self.mapped_areas()
            .is_ok_and(|areas| areas.iter().any(|area| area.is_executable && area.range.contains(&address.0)))
    }

    fn mapped_areas(&self) -> Result<Vec<MappedArea>, TraceError> {
        let area = |line: &[u8]| {
            let mut fields = line.splitn(6, |&byte| byte == b' ');
            let mut text = || std::str::from_utf8(fields.next()?).ok();
            let ((start, end), permissions, offset) = (text()?.split_once('-')?, text()?, text()?);
            let [start, end, offset] = [start, end, offset].map(|number| u64::from_str_radix(number, 16).ok());
            let path = Path::new(std::ffi::OsStr::from_bytes(fields.nth(2).unwrap_or_default().trim_ascii_start()));
            // A change to shared pages would be one to their file.
            Some(MappedArea {
                range: start?..end?,
                is_executable: permissions.ends_with("xp"),
                offset: offset?,
                path: path.into(),
            })
        };
        Ok(std::fs::read(format!("/proc/{}/maps", self.id))?.split(|&byte| byte == b'\n').filter_map(area).collect())
    }

    /// Brings the list of modules up to date, and gives those that are new.
    pub(super) fn find_modules(&mut self, images: &Images) -> Result<Vec<LoadedImage>, TraceError> {
        let mut present: Vec<LoadedImage> = Vec::new();
        for area in self.mapped_areas()?.into_iter().filter(|area| area.is_executable && area.path.is_absolute()) {
            let start = Address(area.range.start);
            let is_left_out = images.only.as_ref().is_some_and(|only| only.path != area.path);
            if is_left_out || present.iter().any(|module| module.contains(start)) {
                continue;
            }
            // Its file may have been deleted since.
            let is_same = |module: &&LoadedImage| {
                area.path.as_os_str().as_bytes().starts_with(module.image.path.as_os_str().as_bytes())
            };
            let known = self.module_at(start).filter(is_same).map(|known| &known.image).or(images.only.as_ref());
            match known.map_or_else(|| images.open(&area.path), |known| Ok(known.clone())) {
                Ok(image) => present.extend(
                    image.pc_of_page(area.offset).map(|pc| LoadedImage { image, bias: start.0.wrapping_sub(pc.0) }),
                ),
                Err(error) => _ = self.unreadable.insert(area.path, error.to_string()),
            }
        }
        for gone in self.modules.iter().filter(|old| !present.iter().any(|new| new.is(old))) {
            self.originals.retain(|page, _| !gone.contains(page.plus(PAGE_BYTES - 1)) && !gone.contains(*page));
            self.breakpoints.retain(|address| !gone.contains(*address));
        }
        let new = present.iter().filter(|new| !self.modules.iter().any(|old| old.is(new))).cloned().collect();
        self.modules = present;
        Ok(new)
    }
}
