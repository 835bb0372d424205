//! One traced thread, and the wait for its next stop.

use nix::errno::Errno;
use nix::libc::{self, siginfo_t, user_regs_struct};
use nix::sys::ptrace;
use nix::sys::signal::Signal;
use nix::unistd::Pid;
use rustix::process::{WaitOptions, WaitStatus};

use super::error::TraceError;
use crate::stop::Address;

/// In the order of their starts. The first thread has 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadNumber(pub u32);

/// A thread that stands still.
pub struct Thread {
    pub(super) id: Pid,
    pub number: ThreadNumber,
    pub registers: user_regs_struct,
    /// Signals that it has received and not yet been given, oldest first.
    pub(super) held: Vec<siginfo_t>,
}

impl Thread {
    pub(super) fn read(id: Pid, number: ThreadNumber) -> Result<Self, Errno> {
        Ok(Self { id, number, registers: ptrace::getregs(id)?, held: Vec::new() })
    }

    pub fn write_registers(&self) -> Result<(), TraceError> {
        Ok(ptrace::setregs(self.id, self.registers)?)
    }

    pub fn pc(&self) -> Address {
        Address(self.registers.rip)
    }

    /// Runs one instruction, or enters a signal's handler. Signals that come first are held.
    pub(super) fn step_now(&mut self, mut signal: Option<Signal>) -> Result<user_regs_struct, Errno> {
        loop {
            ptrace::step(self.id, signal.take())?;
            let status = wait(Some(self.id), WaitOptions::empty())?.map(|(_, status)| status);
            if !status.is_some_and(|status| status.stopped() && status.as_raw() >> 16 == 0) {
                // It is being killed, and must not stay at its last stop.
                _ = ptrace::cont(self.id, None);
                return Err(Errno::ESRCH);
            }
            match ptrace::getsiginfo(self.id) {
                Ok(info) if info.si_signo == libc::SIGTRAP && info.si_code > 0 => return ptrace::getregs(self.id),
                Ok(info) => self.held.push(info),
                Err(_) => {}
            }
        }
    }
}

/// For the threads and processes that this thread traces, and no other's children.
pub(super) fn wait(id: Option<Pid>, options: WaitOptions) -> Result<Option<(Pid, WaitStatus)>, Errno> {
    let options = options | WaitOptions::from_bits_retain((libc::__WALL | libc::__WNOTHREAD) as u32);
    let waited = rustix::io::retry_on_intr(|| match id {
        Some(id) => rustix::process::waitpid(rustix::process::Pid::from_raw(id.as_raw()), options),
        None => rustix::process::wait(options),
    });
    let waited = waited.map_err(|error| Errno::from_raw(error.raw_os_error()))?;
    Ok(waited.map(|(id, status)| (Pid::from_raw(id.as_raw_nonzero().get()), status)))
}
