//! Runs the builds of a program, and refuses runs that are not one execution.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::campaign::CampaignError;
use crate::tools::process::{Ending, ProcessError, is_interrupted, printable};
use crate::tracer::{Image, Images, Launch, OutputDigest, RunResult, RunSettings, ThreadOrder, TrapHandler};

/// As under a debugger.
pub const PLAIN: RunSettings =
    RunSettings { has_random_addresses: false, heap_fill: None, heap_shift: 0, thread_order: ThreadOrder::Any };

/// What the test is doing, for another thread to show.
#[derive(Default)]
pub struct ProgramProgress {
    /// The task, and what is being counted.
    task: Mutex<(String, &'static str)>,
    pub(super) count: AtomicU64,
}

impl ProgramProgress {
    pub(super) fn start(&self, task: impl Into<String>, unit: &'static str) {
        self.count.store(0, Ordering::Relaxed);
        if let Ok(mut current) = self.task.lock() {
            *current = (task.into(), unit);
        }
    }

    pub fn text(&self) -> String {
        let (task, unit) = self.task.lock().map(|current| current.clone()).unwrap_or_default();
        if unit.is_empty() { task } else { format!("{task}: {} {unit}", self.count.load(Ordering::Relaxed)) }
    }
}

pub struct Runner<'a> {
    pub launch: Launch,
    pub images: Images,
    pub progress: &'a ProgramProgress,
}

/// A build's first run. Its later ones must be like it.
pub struct FirstRun {
    pub path: PathBuf,
    pub image: Rc<Image>,
    pub result: RunResult,
}

struct NoChecks;

impl TrapHandler for NoChecks {}

impl Runner<'_> {
    pub fn run(
        &self,
        program: &Path,
        (task, unit): (&str, &'static str),
        settings: RunSettings,
        handler: &mut dyn TrapHandler,
    ) -> Result<RunResult, CampaignError> {
        self.progress.start(task, unit);
        // A bare name would be looked up on the search path.
        let program = std::path::absolute(program).map_err(CampaignError::at(program))?;
        self.launch
            .run(&program, settings, &self.images, handler)
            .map_err(|error| CampaignError::Other(error.to_string()))
    }

    pub fn first_run(
        &self,
        path: &Path,
        task: (&str, &'static str),
        handler: &mut dyn TrapHandler,
    ) -> Result<FirstRun, CampaignError> {
        let image = self.images.open(path)?;
        Ok(FirstRun { path: path.into(), image, result: self.run(path, task, PLAIN, handler)? })
    }

    /// Only to learn what it prints and loads. It must end by itself.
    pub fn plain_run(&self, path: &Path, what: &str) -> Result<FirstRun, CampaignError> {
        let run = self.first_run(path, (&format!("running {what}"), ""), &mut NoChecks)?;
        require_end(&run.result, what).map(|()| run)
    }
}

/// Refuses a run that has crashed, or that has been ended.
pub fn require_end(result: &RunResult, what: &str) -> Result<(), CampaignError> {
    let cause = match result.ending {
        _ if is_interrupted() => return Err(ProcessError::Interrupted.into()),
        _ if result.record.has_replaced_itself => {
            format!("{what} has executed another program in its own place; name that one")
        }
        Ending::Exited(127) if result.stderr.start.windows(24).any(|words| words == b"loading shared libraries") => {
            format!("{what} cannot start: {}", printable(String::from_utf8_lossy(&result.stderr.start).trim()))
        }
        Ending::Exited(_) => return Ok(()),
        Ending::Signalled(number) => {
            let name = nix::sys::signal::Signal::try_from(number)
                .map_or_else(|_| number.to_string(), |signal| signal.to_string());
            format!("{what} crashed with the signal {name}")
        }
        Ending::TimedOut | Ending::Flooded => format!("{what} timed out; --timeout gives it longer"),
    };
    Err(CampaignError::Other(cause))
}

impl FirstRun {
    /// The program first.
    pub fn images(&self) -> impl Iterator<Item = &Rc<Image>> {
        let libraries =
            self.result.record.modules.iter().map(|module| &module.image).filter(|image| image.id != self.image.id);
        std::iter::once(&self.image).chain(libraries)
    }

    /// What it has run that could not be checked.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.result.record.unreadable.clone();
        if let count @ 1.. = self.result.record.other_processes {
            notes.push(format!("other processes that the program started: {count}"));
        }
        for image in self.images().filter(|image| image.executable.tables.has_misplaced_header()) {
            notes.push(format!(
                "the .eh_frame_hdr of {}, which points outside .eh_frame. A profiler may need it",
                image.name()
            ));
        }
        notes
    }

    /// `both` names this run and the other.
    pub fn require_same_run(&self, other: &RunResult, both: &str) -> Result<(), CampaignError> {
        require_end(other, "a later run")?;
        let first = &self.result;
        let difference = if first.ending != other.ending {
            format!("one {}, and the other {}", first.ending, other.ending)
        } else if first.stdout != other.stdout {
            output_difference("output", &first.stdout, &other.stdout)
        } else if first.stderr != other.stderr {
            output_difference("error output", &first.stderr, &other.stderr)
        } else if first.record.threads != other.record.threads {
            format!("one has {} threads, and the other {}", first.record.threads, other.record.threads)
        } else {
            return Ok(());
        };
        Err(CampaignError::Other(format!("{both} differ, so their values cannot be compared: {difference}")))
    }
}

fn output_difference(stream: &str, first: &OutputDigest, second: &OutputDigest) -> String {
    let [lines, others] = [first, second].map(|digest| String::from_utf8_lossy(&digest.start).into_owned());
    let mut pairs = (1..).zip(lines.split('\n').zip(others.split('\n')));
    match pairs.find(|(_, (line, other))| line != other) {
        Some((number, (line, other))) => {
            format!(
                "line {number} of the {stream} is `{}` in one, and `{}` in the other",
                printable(line),
                printable(other)
            )
        }
        None => format!("their {stream} is not the same ({} and {} bytes)", first.length, second.length),
    }
}
