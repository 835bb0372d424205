//! Runs outside programs: no shell, a time-out that ends their children, and a bound on their output.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use super::room;

/// A program that prints more than this is stopped.
const MAX_OUTPUT: u64 = 256 << 20;
/// One that should print only messages is also stopped once it has printed this much, and has run for this long.
const MAX_MESSAGES: (u64, Duration) = (1 << 20, Duration::from_secs(3));
/// With less room than this, what a program wrote may be cut short.
const MIN_ROOM: u64 = 1 << 20;
/// How soon an interruption or a flood is noticed. An exit is noticed at once.
pub const POLL: Duration = Duration::from_millis(50);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Ends every running program, and refuses to start more. For a Ctrl-C handler.
pub fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// A program and its first arguments. It parses and prints with a shell's quoting, but nothing is expanded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CommandLine(Vec<String>);

impl CommandLine {
    pub fn new(program: impl Into<String>) -> Self {
        Self(vec![program.into()])
    }

    pub fn with(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.0.extend(arguments.into_iter().map(Into::into));
        self
    }

    pub fn program(&self) -> &str {
        &self.0[0]
    }

    pub fn arguments(&self) -> &[String] {
        &self.0[1..]
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(self.program());
        command.args(self.arguments());
        command
    }

    /// The same for another working folder: words that name a file from this one become absolute.
    pub fn anchored(&self) -> Self {
        let anchor = |(index, word): (usize, &String)| {
            // A program's bare name is looked up on the search path.
            let is_path = Path::new(word).is_file() && (index > 0 || word.contains(std::path::is_separator));
            if is_path && let Ok(absolute) = std::path::absolute(word) { path_text(&absolute) } else { word.clone() }
        };
        Self(self.0.iter().enumerate().map(anchor).collect())
    }

    /// The first line with a digit that the program prints.
    pub fn version(&self, timeout: Duration) -> Result<String, ProcessError> {
        self.version_of(&mut self.command(), timeout)
    }

    /// The same, where `command` has been made of this.
    pub fn version_of(&self, command: &mut Command, timeout: Duration) -> Result<String, ProcessError> {
        let Finished { ending, stdout, stderr } = run_with(command, b"", timeout, Output::Messages)?;
        // A shell and the dynamic loader exit with these when they cannot start a program. Interpreters say so.
        let is_refusal = |line: &&str| {
            matches!(ending, Ending::Exited(126 | 127))
                || ["Could not find or load main class", "Unable to access jarfile", "can't open file"]
                    .iter()
                    .any(|words| !ending.is_success() && line.contains(words))
        };
        if let Some(line) = stderr.lines().chain(["it says nothing"]).find(is_refusal) {
            return Err(ProcessError::Start { program: self.to_string(), cause: io::Error::other(printable(line)) });
        }
        if !ending.is_success() {
            return Ok("unknown".into());
        }
        let mut lines = stdout.lines().chain(stderr.lines());
        let line = lines.find(|line| line.contains(|letter: char| letter.is_ascii_digit()));
        Ok(line.map_or_else(|| "unknown".into(), |line| printable(line.trim().trim_start_matches("info: "))))
    }
}

impl FromStr for CommandLine {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match shlex::split(text) {
            None => Err("a quote is not closed"),
            Some(words) if words.is_empty() => Err("it names no program"),
            Some(words) => Ok(Self(words)),
        }
    }
}

impl fmt::Display for CommandLine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_=+./:,@%".contains(letter);
        for (index, word) in self.0.iter().enumerate() {
            out.write_str(if index == 0 { "" } else { " " })?;
            if !word.is_empty() && word.chars().all(is_plain) {
                out.write_str(word)?;
            } else {
                write!(out, "'{}'", word.replace('\'', r"'\''"))?;
            }
        }
        Ok(())
    }
}

/// Adds to a list whose items are joined by colons.
pub fn extend_variable(command: &mut Command, name: &str, more: &str) {
    let mut value = std::env::var_os(name).unwrap_or_default();
    value.push(if value.is_empty() { "" } else { ":" });
    value.push(more);
    command.env(name, value);
}

/// A path as a word of a command line.
pub fn path_text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// A line of a tool's output, cut short and made safe for a terminal.
pub fn printable(line: &str) -> String {
    line.chars().take(300).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}

#[derive(Debug, thiserror::Error)]
pub enum ProcessError {
    #[error("cannot run {program}: {cause}")]
    Start { program: String, cause: io::Error },
    #[error("interrupted")]
    Interrupted,
    #[error("cannot use a temporary file: {0}")]
    Io(#[from] io::Error),
    #[error(transparent)]
    Machine(#[from] room::Shortage),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i32),
    Signalled(i32),
    TimedOut,
    /// It was stopped for printing without end.
    Flooded,
}

impl Ending {
    pub fn is_success(self) -> bool {
        self == Self::Exited(0)
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exited(status) => write!(out, "exited with status {status}"),
            Self::Signalled(signal) => write!(out, "was ended by signal {signal}"),
            Self::TimedOut => out.write_str("timed out"),
            Self::Flooded => out.write_str("printed without end"),
        }
    }
}

/// How a program ended, and what it had printed by then.
#[derive(Clone, Debug)]
pub struct Finished {
    pub ending: Ending,
    pub stdout: String,
    pub stderr: String,
}

/// What a program is meant to print.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Data,
    Messages,
    /// Its errors belong among its answers, so both go to `stdout`.
    Dialogue,
}

/// Runs `command` with `input` on its stdin.
pub fn run(command: &mut Command, input: &[u8], timeout: Duration) -> Result<Finished, ProcessError> {
    run_with(command, input, timeout, Output::Data)
}

pub fn run_with(
    command: &mut Command,
    input: &[u8],
    timeout: Duration,
    output: Output,
) -> Result<Finished, ProcessError> {
    if is_interrupted() {
        return Err(ProcessError::Interrupted);
    }
    // Unlike pipes, files never fill up, and a child left behind cannot hold them open against us.
    let (mut stdin, stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    stdin.write_all(input)?;
    stdin.rewind()?;
    let errors = if output == Output::Dialogue { &stdout } else { &stderr };
    command.stdin(stdin).stdout(stdout.try_clone()?).stderr(errors.try_clone()?);
    // We read its messages, so they must not be translated. The character set stays the user's.
    command.env("LANGUAGE", "C");
    family::found(command);
    let program = command.get_program().to_string_lossy().into_owned();
    let mut child = command.spawn().map_err(|cause| ProcessError::Start { program, cause })?;
    let ending = watch(&mut child, [&stdout, &stderr], timeout, output);
    if !matches!(ending, Ok(Ending::Exited(_) | Ending::Signalled(_))) {
        family::end(&mut child);
        child.wait()?;
    }
    let ending = ending?;
    room::require(stdout.metadata()?.len().max(stderr.metadata()?.len()), MIN_ROOM)?;
    let kept = if (output, ending) == (Output::Messages, Ending::Flooded) { MAX_MESSAGES.0 } else { MAX_OUTPUT };
    Ok(Finished { ending, stdout: contents(stdout, kept)?, stderr: contents(stderr, kept)? })
}

fn watch(child: &mut Child, outputs: [&File; 2], timeout: Duration, output: Output) -> Result<Ending, ProcessError> {
    let start = Instant::now();
    loop {
        if let Some(status) = child.wait_timeout(POLL)? {
            return Ok(ending(status));
        } else if is_interrupted() {
            return Err(ProcessError::Interrupted);
        } else if start.elapsed() >= timeout {
            return Ok(Ending::TimedOut);
        }
        let printed = outputs[0].metadata()?.len() + outputs[1].metadata()?.len();
        let (most, patience) = MAX_MESSAGES;
        if printed > MAX_OUTPUT || (output == Output::Messages && printed > most && start.elapsed() > patience) {
            return Ok(Ending::Flooded);
        }
    }
}

fn ending(status: ExitStatus) -> Ending {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return Ending::Signalled(signal);
    }
    Ending::Exited(status.code().unwrap_or(-1))
}

fn contents(mut file: File, most: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
}

#[cfg(unix)]
pub(super) mod family {
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command};

    use rustix::process::{Pid, Signal, kill_process, kill_process_group};

    pub fn found(command: &mut Command) {
        command.process_group(0);
    }

    /// Ends the child's group and, on Linux, the descendants that have left it, as a debugger's target does.
    pub fn end(child: &mut Child) {
        let members = descendants(child);
        // An error means that the process has gone already.
        _ = kill_process_group(members[0], Signal::KILL);
        for member in members {
            _ = kill_process(member, Signal::KILL);
        }
    }

    /// The child first.
    pub fn descendants(child: &Child) -> Vec<Pid> {
        let mut members = vec![Pid::from_child(child)];
        let mut next = 0;
        while let Some(&parent) = members.get(next) {
            members.extend(children(parent));
            next += 1;
        }
        members
    }

    /// It is not waited for, so that its number goes to no other process before [`end`].
    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    pub fn has_ended(child: &Child) -> bool {
        use rustix::process::{WaitId, WaitIdOptions, waitid};
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        !matches!(waitid(WaitId::Pid(Pid::from_child(child)), options), Ok(None))
    }

    fn children(parent: Pid) -> Vec<Pid> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", parent.as_raw_nonzero())).into_iter().flatten();
        let lists: String =
            threads.filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("children")).ok()).collect();
        lists.split_whitespace().filter_map(|pid| Pid::from_raw(pid.parse().ok()?)).collect()
    }
}

#[cfg(not(unix))]
mod family {
    use std::process::{Child, Command, Stdio};

    pub fn found(_: &mut Command) {}

    pub fn end(child: &mut Child) {
        let arguments = ["/T", "/F", "/PID", &child.id().to_string()];
        _ = Command::new("taskkill").args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).status();
        _ = child.kill();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn run_line(line: &str, input: &str, milliseconds: u64) -> Finished {
        let mut command = line.parse::<CommandLine>().unwrap().command();
        run(&mut command, input.as_bytes(), Duration::from_millis(milliseconds)).unwrap()
    }

    #[test]
    fn no_shell_reads_the_command() {
        assert_eq!(run_line("echo '$HOME  *' ; | true", "", 60_000).stdout, "$HOME  * ; | true\n");
    }

    #[test]
    fn a_command_prints_as_it_parses() {
        let line = CommandLine::new("my cc").with(["-DA=1", "", "it's", "$x"]);
        assert_eq!(line.to_string().parse(), Ok(line));
    }

    #[test]
    fn input_output_and_signals_come_through() {
        let finished = run_line("sh -c 'cat; echo oops >&2; kill -9 $$'", "text", 60_000);
        assert_eq!((finished.ending, &*finished.stdout, &*finished.stderr), (Ending::Signalled(9), "text", "oops\n"));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_time_out_ends_children_even_in_another_group() {
        let finished = run_line("sh -c 'sleep 600 & echo $!; setsid sleep 600 & echo $!; wait'", "", 1500);
        assert_eq!((finished.ending, finished.stdout.lines().count()), (Ending::TimedOut, 2));
        for pid in finished.stdout.lines() {
            let has_ended = |_| {
                std::thread::sleep(POLL);
                std::fs::read_to_string(format!("/proc/{pid}/stat")).map_or(true, |stat| stat.contains(") Z"))
            };
            assert!((0..200).any(has_ended), "{pid} still runs");
        }
    }
}
