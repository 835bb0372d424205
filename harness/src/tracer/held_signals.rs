//! Gives a thread the signals that `ptrace` has taken from it. One standard signal is simply passed on. That cannot be done with
//! several at once, or with a real-time signal, for which `nix` has no type.
//!
//! So for one moment SIGTRAP gets the signal's handler. The kernel then builds the handler's frame for SIGTRAP, and the number
//! is corrected at the handler's first instruction. Our own step has just unblocked SIGTRAP, so it always arrives.

use nix::libc::{self, siginfo_t};
use nix::sys::ptrace;
use nix::sys::signal::{Signal, kill};

use super::error::TraceError;
use super::process::Process;
use super::thread::Thread;
use crate::stop::Address;

/// The kernel's `struct sigaction`: the handler, the flags, the restorer and the mask.
type SignalAction = [u64; 4];

impl Thread {
    /// Lets it run if that is all there is to do, and gives whether it was.
    pub(super) fn pass_on_held(&mut self) -> Result<bool, TraceError> {
        let signal = match self.held[..] {
            [] => None,
            [info] if let Ok(signal) = Signal::try_from(info.si_signo) => {
                ptrace::setsiginfo(self.id, &info).map(|()| Some(signal))?
            }
            _ => return Ok(false),
        };
        ptrace::cont(self.id, signal)?;
        Ok(true)
    }
}

impl Process {
    /// Lets the thread run, and gives the number of a signal that ends the process. The newest gets its frame first, so the
    /// oldest is handled first.
    pub(super) fn run_with_held(&self, thread: &mut Thread) -> Result<Option<i32>, TraceError> {
        while !thread.pass_on_held()?
            && let Some(info) = thread.held.pop()
        {
            let number = info.si_signo;
            let [handler, flags, restorer, mask] = self.swap_action(thread, number, None)?;
            match (handler as usize, Signal::try_from(number)) {
                (libc::SIG_IGN, _) => continue,
                (libc::SIG_DFL, Ok(signal)) => {
                    kill(self.id, signal)?;
                    continue;
                }
                (libc::SIG_DFL, Err(_)) => return Ok(kill(self.id, Signal::SIGKILL).map(|()| Some(number))?),
                _ => {}
            }
            let may_nest = flags & libc::SA_NODEFER as u64 != 0;
            let mask = if may_nest { mask } else { mask | 1 << (number - 1) };
            let borrowed = [handler, flags | libc::SA_NODEFER as u64, restorer, mask];
            let of_sigtrap = self.swap_action(thread, libc::SIGTRAP, Some(borrowed))?;
            self.enter_handler(thread, info, flags & libc::SA_SIGINFO as u64 != 0)?;
            self.swap_action(thread, libc::SIGTRAP, Some(of_sigtrap))?;
        }
        Ok(None)
    }

    fn enter_handler(&self, thread: &mut Thread, mut info: siginfo_t, takes_info: bool) -> Result<(), TraceError> {
        let number = std::mem::replace(&mut info.si_signo, libc::SIGTRAP);
        ptrace::setsiginfo(thread.id, &info)?;
        thread.registers = thread.step_now(Some(Signal::SIGTRAP))?;
        thread.registers.rdi = number as u64;
        if takes_info {
            self.write(Address(thread.registers.rsi), &number.to_le_bytes())?;
        }
        thread.write_registers()
    }

    /// Gives the signal's action as it was.
    fn swap_action(
        &self,
        thread: &mut Thread,
        number: i32,
        new: Option<SignalAction>,
    ) -> Result<SignalAction, TraceError> {
        // Below the red zone, where a handler's frame would go.
        let [old_at, new_at] = [192, 256].map(|distance| Address(thread.registers.rsp.wrapping_sub(distance)));
        self.write(new_at, new.unwrap_or_default().map(u64::to_le_bytes).as_flattened())?;
        let arguments = [number as u64, if new.is_some() { new_at.0 } else { 0 }, old_at.0, 8, 0, 0];
        self.system_call(thread, libc::SYS_rt_sigaction, arguments)?;
        let word = |index: u64| self.word(old_at.plus(8 * index));
        Ok([word(0)?, word(1)?, word(2)?, word(3)?])
    }
}
