//! The loop that waits for a traced program's threads, and hands their stops to a handler.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::libc::{self, siginfo_t};
use nix::sys::ptrace::{self, Options};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rustc_hash::{FxHashMap, FxHashSet};
use rustix::process::{WaitOptions, WaitStatus};

use super::error::TraceError;
use super::handler::{Resume, Trap, TrapHandler};
use super::image::Images;
use super::process::{LoadedImage, Process};
use super::thread::{Thread, ThreadNumber, wait};
use crate::stop::Address;
use crate::tools::process::Ending;

/// The loader calls this empty function whenever it has loaded or unloaded libraries.
const LOADER_HOOK: &str = "_dl_debug_state";
const TRAP_FLAG: u64 = 0x100;
/// So many threads have their starts ordered, each by this much.
const ORDERED_THREADS: (u32, Duration) = (8, Duration::from_millis(4));

/// Which of two threads gets ahead when one has started the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThreadOrder {
    Any,
    AsStarted,
    LatestFirst,
}

/// What a run has met besides its handler's stops.
#[derive(Default)]
pub struct RunRecord {
    pub threads: u32,
    /// Forked copies and other programs. They run, but nothing in them is checked.
    pub other_processes: u32,
    /// The program has put another in its own place.
    pub has_replaced_itself: bool,
    /// Each image where it was first loaded.
    pub modules: Vec<LoadedImage>,
    /// Why some files with code could not be read.
    pub unreadable: Vec<String>,
}

/// Every thread and process that is traced. They are killed when this is dropped.
pub(super) struct Tasks {
    first: Pid,
    /// Only those that run in the program's memory have a number.
    all: FxHashMap<Pid, Option<ThreadNumber>>,
}

impl Tasks {
    pub(super) fn new(first: Pid) -> Self {
        Self { first, all: FxHashMap::from_iter([(first, None)]) }
    }
}

impl Drop for Tasks {
    fn drop(&mut self) {
        for &id in self.all.keys() {
            _ = kill(id, Signal::SIGKILL);
        }
        while let Ok(Some((id, status))) = wait(None, WaitOptions::empty()) {
            if status.stopped() {
                _ = kill(id, Signal::SIGKILL);
                _ = ptrace::cont(id, None);
            }
        }
    }
}

pub(super) struct Session<'a> {
    handler: &'a mut dyn TrapHandler,
    images: &'a Images,
    tasks: Tasks,
    process: Process,
    order: ThreadOrder,
    record: RunRecord,
    loader_hook: Option<Address>,
    stepping: Option<Pid>,
    /// The signals that have come for that thread. It gets them when it runs freely again.
    held: Vec<siginfo_t>,
    /// Stops that came while another thread was stepping.
    queued: VecDeque<(Pid, WaitStatus)>,
    /// New tasks whose first stop came before their parent's.
    unannounced: FxHashSet<Pid>,
    delayed: Vec<(Instant, Pid)>,
    fatal_signal: Option<i32>,
}

impl<'a> Session<'a> {
    /// The first task has just executed the program.
    pub(super) fn start(
        tasks: Tasks,
        handler: &'a mut dyn TrapHandler,
        images: &'a Images,
        (order, heap_shift): (ThreadOrder, u64),
    ) -> Result<Self, TraceError> {
        let id = tasks.first;
        wait(Some(id), WaitOptions::empty())?;
        let followed = Options::PTRACE_O_TRACECLONE | Options::PTRACE_O_TRACEFORK | Options::PTRACE_O_TRACEVFORK;
        let events = Options::PTRACE_O_TRACEEXEC | Options::PTRACE_O_TRACEEXIT;
        ptrace::setoptions(id, followed | events | Options::PTRACE_O_EXITKILL)?;
        let mut thread = Thread::read(id, ThreadNumber(0))?;
        let process = if images.only.is_some() {
            Process::without_system_calls(id)?
        } else {
            Process::new(&mut thread, heap_shift)?
        };
        let (record, loader_hook, stepping, held, queued, unannounced, delayed, fatal_signal) = Default::default();
        let mut session = Self {
            handler,
            images,
            tasks,
            process,
            order,
            record,
            loader_hook,
            stepping,
            held,
            queued,
            unannounced,
            delayed,
            fatal_signal,
        };
        session.add_thread(&mut thread)?;
        session.load_modules(&mut thread)?;
        session.resume(thread, Resume::Run)?;
        Ok(session)
    }

    /// Until the program's first process has ended.
    pub(super) fn run(mut self) -> Result<(Ending, RunRecord), TraceError> {
        loop {
            let (id, status) = self.next_event()?;
            let was_stepping = self.stepping.take_if(|stepping| *stepping == id).is_some();
            let ending =
                status.exit_status().map(Ending::Exited).or(status.terminating_signal().map(Ending::Signalled));
            if let Some(ending) = ending {
                self.tasks.all.remove(&id);
                if was_stepping {
                    self.held.clear();
                }
                if id == self.tasks.first {
                    self.record.unreadable = self.process.unreadable.into_values().collect();
                    return Ok((self.fatal_signal.map_or(ending, Ending::Signalled), self.record));
                }
            } else if let Err(error) = self.handle_stop(id, status, was_stepping)
                && !error.is_of_killed_thread()
            {
                return Err(error);
            }
        }
    }

    fn next_event(&mut self) -> Result<(Pid, WaitStatus), Errno> {
        loop {
            if self.stepping.is_none()
                && let Some(event) = self.queued.pop_front()
            {
                return Ok(event);
            }
            for (_, id) in self.delayed.extract_if(.., |(until, _)| *until <= Instant::now()) {
                _ = ptrace::cont(id, None);
            }
            match wait(None, if self.delayed.is_empty() { WaitOptions::empty() } else { WaitOptions::NOHANG })? {
                None => std::thread::sleep(Duration::from_micros(20)),
                // An event may be what the stepping thread waits for: an exit, or another program in this one's place.
                Some((id, status))
                    if self.stepping.is_some_and(|stepping| stepping != id)
                        && status.stopped()
                        && event_of(status) == 0 =>
                {
                    self.queued.push_back((id, status));
                }
                Some(event) => return Ok(event),
            }
        }
    }

    fn handle_stop(&mut self, id: Pid, status: WaitStatus, was_stepping: bool) -> Result<(), TraceError> {
        let Some(&number) = self.tasks.all.get(&id) else {
            self.unannounced.insert(id);
            return Ok(());
        };
        match (event_of(status), number) {
            (0, _) => return self.handle_signal(id, number, was_stepping),
            (event @ (libc::PTRACE_EVENT_CLONE | libc::PTRACE_EVENT_FORK | libc::PTRACE_EVENT_VFORK), _) => {
                return self.handle_new_task(id, number.is_some(), event);
            }
            (libc::PTRACE_EVENT_EXEC, Some(_)) => {
                self.tasks.all.insert(id, None);
                self.record.other_processes += 1;
                if id == self.tasks.first {
                    (self.record.has_replaced_itself, self.stepping) = (true, None);
                }
            }
            (libc::PTRACE_EVENT_EXIT, Some(number)) => self.handler.thread_ending(&self.process, number)?,
            _ => {}
        }
        Ok(ptrace::cont(id, None)?)
    }

    fn handle_new_task(&mut self, parent: Pid, is_in_program: bool, event: i32) -> Result<(), TraceError> {
        let child = Pid::from_raw(ptrace::getevent(parent)? as i32);
        self.tasks.all.insert(child, None);
        let queued = self.queued.iter().position(|(id, _)| *id == child).and_then(|index| self.queued.remove(index));
        if !self.unannounced.remove(&child) && queued.is_none() {
            wait(Some(child), WaitOptions::empty())?;
        }
        let (mut parent_delay, mut child_delay) = (Duration::ZERO, Duration::ZERO);
        if is_in_program && event == libc::PTRACE_EVENT_FORK {
            self.record.other_processes += 1;
            self.process.restore_code_of(child)?;
        } else if is_in_program {
            let ((ordered, step), number) = (ORDERED_THREADS, self.record.threads);
            self.add_thread(&mut Thread::read(child, ThreadNumber(number))?)?;
            match self.order {
                ThreadOrder::AsStarted if number <= ordered => parent_delay = step,
                ThreadOrder::LatestFirst if number <= ordered => child_delay = step * (ordered + 1 - number),
                _ => {}
            }
        }
        self.delayed.extend([(Instant::now() + child_delay, child), (Instant::now() + parent_delay, parent)]);
        Ok(())
    }

    fn add_thread(&mut self, thread: &mut Thread) -> Result<(), TraceError> {
        self.record.threads += 1;
        self.tasks.all.insert(thread.id, Some(thread.number));
        self.handler.thread_started(&mut self.process, thread)
    }

    fn handle_signal(&mut self, id: Pid, number: Option<ThreadNumber>, was_stepping: bool) -> Result<(), TraceError> {
        let info = match ptrace::getsiginfo(id) {
            // The whole process has been told to stop. Nobody would tell it to go on.
            Err(Errno::EINVAL) => None,
            other => Some(other?),
        };
        let mut thread = Thread::read(id, number.unwrap_or(ThreadNumber(0)))?;
        if number.is_some() {
            self.process.id = id;
        }
        let trap_code = match (info, number) {
            (Some(info), Some(_)) if info.si_signo == libc::SIGTRAP => Some(info.si_code),
            _ => None,
        };
        let breakpoint = Address(thread.registers.rip.wrapping_sub(1));
        if trap_code == Some(libc::TRAP_TRACE) && was_stepping {
            return self.handle_trap(thread, Trap::Step);
        } else if was_stepping && let Some(info) = info.filter(|info| !is_raised_by_instruction(info)) {
            // A fast timer would otherwise come before every step.
            if Signal::try_from(info.si_signo).is_err()
                || self.held.iter().all(|earlier| earlier.si_signo != info.si_signo)
            {
                self.held.push(info);
            }
            return self.resume(thread, Resume::Step);
        } else if was_stepping {
            self.handler.step_cancelled(&mut self.process)?;
        }
        if trap_code == Some(libc::SI_KERNEL) && self.process.owns_breakpoint(breakpoint) {
            thread.registers.rip = breakpoint.0;
            thread.write_registers()?;
            return self.handle_trap(thread, Trap::Breakpoint);
        } else if trap_code == Some(libc::TRAP_TRACE) {
            // The program has saved its flags during a step, and now restored them.
            thread.registers.eflags &= !TRAP_FLAG;
            thread.write_registers()?;
            return self.resume(thread, Resume::Run);
        }
        thread.held.extend(info);
        match number {
            Some(_) => self.resume(thread, Resume::Run),
            None if thread.pass_on_held()? => Ok(()),
            None => Process::unchecked(id)?.run_with_held(&mut thread).map(drop),
        }
    }

    fn handle_trap(&mut self, mut thread: Thread, trap: Trap) -> Result<(), TraceError> {
        if Some(thread.pc()) != self.loader_hook {
            let resume = self.handler.trapped(&mut self.process, &mut thread, trap)?;
            return self.resume(thread, resume);
        }
        self.load_modules(&mut thread)?;
        thread.registers.rip = self.process.word(Address(thread.registers.rsp))?;
        thread.registers.rsp += 8;
        thread.write_registers()?;
        self.resume(thread, Resume::Run)
    }

    fn load_modules(&mut self, thread: &mut Thread) -> Result<(), TraceError> {
        for module in self.process.find_modules(self.images)? {
            self.handler.loaded(&mut self.process, thread, &module)?;
            // The thread starts in the loader, or in a program that needs none.
            if self.loader_hook.is_none() && self.images.only.is_none() && module.contains(thread.pc()) {
                self.loader_hook = module.image.executable.function_named(LOADER_HOOK).map(|pc| module.address(pc));
                self.process.set_breakpoints(self.loader_hook)?;
            }
            if self.record.modules.iter().all(|earlier| earlier.image.id != module.image.id) {
                self.record.modules.push(module);
            }
        }
        Ok(())
    }

    fn resume(&mut self, mut thread: Thread, resume: Resume) -> Result<(), TraceError> {
        if resume == Resume::Step {
            ptrace::step(thread.id, None)?;
            self.stepping = Some(thread.id);
            return Ok(());
        }
        thread.held.splice(..0, self.held.drain(..));
        self.fatal_signal = self.fatal_signal.or(self.process.run_with_held(&mut thread)?);
        Ok(())
    }
}

fn is_raised_by_instruction(info: &siginfo_t) -> bool {
    info.si_code > 0
        && [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP].contains(&info.si_signo)
}

/// 0 for a signal.
fn event_of(status: WaitStatus) -> i32 {
    status.as_raw() >> 16
}
