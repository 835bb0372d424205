//! Starts a program under `ptrace`, takes its output, and ends it when its time is up.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::personality::{self, Persona};
use nix::sys::signal::{Signal, kill};
use nix::sys::{prctl, ptrace};
use nix::unistd::Pid;

use super::error::TraceError;
use super::handler::TrapHandler;
use super::image::Images;
use super::session::{RunRecord, Session, Tasks, ThreadOrder};
use crate::tools::process::{Ending, POLL, extend_variable, is_interrupted};

const KEPT_OUTPUT_BYTES: usize = 64 << 10;
/// Stands for the error of `ptrace` itself, since the child can only hand back a number. `execve` never gives this one.
const REFUSED: Errno = Errno::ECANCELED;

/// glibc does not fill the blocks of a thread's cache.
pub const HEAP_WITHOUT_CACHE: &str = "glibc.malloc.tcache_count=0";

/// What all runs of a program and of its reference share.
#[derive(Clone)]
pub struct Launch {
    /// Its first argument. Both builds get the same.
    pub name: PathBuf,
    pub arguments: Vec<OsString>,
    pub stdin: Option<PathBuf>,
    pub timeout: Duration,
}

/// What a correct program's behaviour does not depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunSettings {
    /// If not, everything lies where it does under gdb.
    pub has_random_addresses: bool,
    /// Has three digits, so that the environment keeps its size. New and freed heap blocks are filled with it.
    pub heap_fill: Option<u8>,
    /// Moves the heap's start, and so the lowest bits of its addresses.
    pub heap_shift: u64,
    pub thread_order: ThreadOrder,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OutputDigest {
    pub start: Vec<u8>,
    pub length: u64,
    checksum: u32,
}

pub struct RunResult {
    /// An interruption counts as a time-out.
    pub ending: Ending,
    pub stdout: OutputDigest,
    pub stderr: OutputDigest,
    pub record: RunRecord,
}

impl Launch {
    pub fn run(
        &self,
        program: &Path,
        settings: RunSettings,
        images: &Images,
        handler: &mut dyn TrapHandler,
    ) -> Result<RunResult, TraceError> {
        let mut child = self.spawn(program, settings)?;
        let id = Pid::from_raw(child.id() as i32);
        let (tasks, (running, ended)) = (Tasks::new(id), mpsc::channel());
        let (stdout, stderr, timeout) = (child.stdout.take(), child.stderr.take(), self.timeout);
        std::thread::scope(|scope| {
            let (stdout, stderr) = (scope.spawn(|| stdout.map(digest)), scope.spawn(|| stderr.map(digest)));
            let watchdog = scope.spawn(move || kill_when_late(id, timeout, &ended));
            let result = Session::start(tasks, handler, images, (settings.thread_order, settings.heap_shift))
                .and_then(Session::run);
            drop(running);
            let [stdout, stderr] = [stdout, stderr].map(|reader| reader.join().ok().flatten().unwrap_or_default());
            let (ending, record) = match (result, watchdog.join().unwrap_or(false)) {
                (result, true) => (Ending::TimedOut, result.map(|(_, record)| record).unwrap_or_default()),
                (result, false) => result?,
            };
            Ok(RunResult { ending, stdout, stderr, record })
        })
    }

    fn spawn(&self, program: &Path, settings: RunSettings) -> Result<Child, TraceError> {
        let failed = |path: &Path, cause| TraceError::Start { program: path.into(), cause };
        let stdin = match &self.stdin {
            Some(path) => File::open(path).map_err(|cause| failed(path, cause))?.into(),
            None => Stdio::null(),
        };
        let mut command = Command::new(program);
        command.arg0(&self.name).args(&self.arguments).stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped());
        // A search for leaks traces the process itself.
        extend_variable(command.process_group(0), "ASAN_OPTIONS", "detect_leaks=0");
        if let Some(fill) = settings.heap_fill {
            extend_variable(
                &mut command,
                "GLIBC_TUNABLES",
                &format!("{HEAP_WITHOUT_CACHE}:glibc.malloc.perturb={fill}"),
            );
        }
        let prepare = move || {
            // Some containers refuse this. Then addresses stay as they are.
            if let Ok(mut persona) = personality::get() {
                persona.set(Persona::ADDR_NO_RANDOMIZE, !settings.has_random_addresses);
                _ = personality::set(persona);
            }
            prctl::set_pdeathsig(Signal::SIGKILL)?;
            Ok(ptrace::traceme().map_err(|_| REFUSED)?)
        };
        // SAFETY: between `fork` and `exec` the closure only makes system calls. It allocates nothing and takes no lock.
        #[expect(unsafe_code, reason = "a process can only ask to be traced between fork and exec")]
        unsafe {
            command.pre_exec(prepare)
        };
        command.spawn().map_err(|cause| {
            if cause.raw_os_error() == Some(REFUSED as i32) { TraceError::Forbidden } else { failed(program, cause) }
        })
    }
}

/// Gives whether it had to.
fn kill_when_late(id: Pid, timeout: Duration, ended: &Receiver<()>) -> bool {
    let start = Instant::now();
    while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        if is_interrupted() || start.elapsed() >= timeout {
            return kill(id, Signal::SIGKILL).is_ok();
        }
    }
    false
}

fn digest(mut stream: impl Read) -> OutputDigest {
    let (mut digest, mut hasher, mut buffer) = (OutputDigest::default(), crc32fast::Hasher::new(), vec![0; 64 << 10]);
    loop {
        match stream.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => return OutputDigest { checksum: hasher.finalize(), ..digest },
            Ok(length) => {
                hasher.update(&buffer[..length]);
                digest.start.extend(&buffer[..length.min(KEPT_OUTPUT_BYTES - digest.start.len())]);
                digest.length += length as u64;
            }
        }
    }
}
