//! A debugger's process, and requests to it with a time limit.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use rustix::process::Pid;
use serde::de::DeserializeOwned;
use serde_json::json;
use tempfile::NamedTempFile;

use super::error::DapError;
use super::family::ProcessFamily;
use super::wire::{self, Incoming, Message};
use crate::tools::process::{CommandLine, POLL, ProcessError, family, is_interrupted, printable};

/// The events that say how far the program is. All others are dropped.
const KEPT_EVENTS: [&str; 4] = ["initialized", "stopped", "exited", "terminated"];
const MAX_KEPT_MESSAGES: usize = 1000;

/// How to start a debugger.
#[derive(Clone, Debug)]
pub struct DebugAdapter {
    pub command: CommandLine,
    /// For each answer.
    pub timeout: Duration,
}

pub struct Connection {
    child: Child,
    family: ProcessFamily,
    requests: Box<dyn Write>,
    incoming: Receiver<Incoming>,
    errors: NamedTempFile,
    timeout: Duration,
    last_request: serde_json::Value,
    sequence: u64,
    /// Events and refusals that came while something else was awaited.
    kept: VecDeque<Message>,
}

impl DebugAdapter {
    pub fn version(&self) -> Result<String, ProcessError> {
        let ask = |line: CommandLine| {
            let mut command = line.command();
            let _family = ProcessFamily::of(&mut command);
            line.version_of(&mut command, self.timeout.min(Duration::from_secs(10)))
        };
        // Programs in Go have a subcommand for it.
        let is_subcommand = self.command.arguments().first().is_some_and(|word| word == "dap");
        let version = if is_subcommand {
            ask(CommandLine::new(self.command.program()).with(["version"]))?
        } else {
            ask(self.command.clone().with(["--version"]))?
        };
        Ok(if version.starts_with("Content-Length") { "unknown".into() } else { version })
    }
}

/// Hands each message on, until one makes no sense.
fn listen(input: impl Read + Send + 'static) -> Receiver<Incoming> {
    let (sender, receiver): (SyncSender<Incoming>, _) = mpsc::sync_channel(64);
    std::thread::spawn(move || {
        let mut input = BufReader::new(input);
        loop {
            let incoming = wire::read(&mut input);
            let goes_on = matches!(incoming, Incoming::Message(_));
            if sender.send(incoming).is_err() || !goes_on {
                break;
            }
        }
        // The program's own output may come here, and a full pipe would stop it.
        io::copy(&mut input, &mut io::sink())
    });
    receiver
}

impl Connection {
    pub fn start(adapter: &DebugAdapter) -> Result<Self, ProcessError> {
        let (mut command, errors) = (adapter.command.command(), NamedTempFile::new()?);
        let family = ProcessFamily::of(&mut command);
        family::found(&mut command);
        // We read its messages. And a search for debug files on the network would take longer than all else.
        command.env("LANGUAGE", "C").env_remove("DEBUGINFOD_URLS");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors.reopen()?);
        let program = adapter.command.program().into();
        let mut child = command.spawn().map_err(|cause| ProcessError::Start { program, cause })?;
        let streams = child.stdin.take().zip(child.stdout.take());
        let (stdin, stdout) = streams.ok_or_else(|| io::Error::from(io::ErrorKind::BrokenPipe))?;
        let (requests, incoming, (last_request, sequence, kept)) =
            (Box::new(stdin), listen(stdout), Default::default());
        Ok(Self { child, family, requests, incoming, errors, timeout: adapter.timeout, last_request, sequence, kept })
    }

    /// Those that have its mark, and those below it that have dropped the mark.
    pub fn processes(&self) -> Vec<Pid> {
        [family::descendants(&self.child), self.family.members()].concat()
    }

    /// The last lines of what it has printed as errors.
    pub fn error_output(&self) -> String {
        let mut start = Vec::new();
        _ = self.errors.reopen().and_then(|file| file.take(1 << 20).read_to_end(&mut start));
        let text = String::from_utf8_lossy(&start);
        let lines: Vec<&str> = text.lines().collect();
        lines[lines.len().saturating_sub(40)..].iter().map(|line| printable(line) + "\n").collect()
    }

    /// Gives the request's number. If the debugger has gone, the wait for its answer says so.
    pub fn send(&mut self, command: &str, arguments: serde_json::Value) -> u64 {
        self.sequence += 1;
        self.last_request =
            json!({"seq": self.sequence, "type": "request", "command": command, "arguments": arguments});
        _ = wire::write(&mut self.requests, &self.last_request);
        self.sequence
    }

    pub fn request<T: DeserializeOwned>(&mut self, command: &str, arguments: serde_json::Value) -> Result<T, DapError> {
        let number = self.send(command, arguments);
        let response =
            self.wait(&format!("the answer to `{command}`"), |message| message.request_seq == Some(number))?;
        match response.success {
            Some(true) => response.parse(command),
            Some(false) => Err(response.refusal(command)),
            None => Err(DapError::Nonsense(format!("the answer to `{command}` does not say whether it succeeded"))),
        }
    }

    /// The first message that `is_wanted`.
    pub fn wait(&mut self, awaited: &str, is_wanted: impl Fn(&Message) -> bool) -> Result<Message, DapError> {
        if let Some(message) = self.kept.iter().position(&is_wanted).and_then(|index| self.kept.remove(index)) {
            return Ok(message);
        }
        let start = Instant::now();
        while start.elapsed() < self.timeout {
            if is_interrupted() {
                return Err(ProcessError::Interrupted.into());
            }
            match self.incoming.recv_timeout(POLL) {
                Ok(Incoming::Message(message)) if is_wanted(&message) => return Ok(message),
                Ok(Incoming::Message(message)) => self.keep(message)?,
                Ok(Incoming::Listening(address)) if self.sequence == 1 => self.connect(address)?,
                Ok(Incoming::Listening(_)) => return Err(DapError::Nonsense("it names a port too late".into())),
                Ok(Incoming::Nonsense(what)) => return Err(DapError::Nonsense(what)),
                // A child of its own may hold its output open.
                Err(RecvTimeoutError::Timeout) if !family::has_ended(&self.child) => {}
                Ok(Incoming::End) | Err(_) => return Err(DapError::Died { awaited: awaited.into() }),
            }
        }
        Err(DapError::TimedOut { awaited: awaited.into() })
    }

    pub fn forget_event(&mut self, name: &str) {
        self.kept.retain(|message| !message.is_event(&[name]));
    }

    fn keep(&mut self, message: Message) -> Result<(), DapError> {
        if !["event", "response", "request"].contains(&&*message.kind) {
            return Err(DapError::Nonsense(format!("a message has the type `{}`", printable(&message.kind))));
        } else if message.is_event(&KEPT_EVENTS) || message.success == Some(false) {
            self.kept.push_back(message);
        }
        if self.kept.len() > MAX_KEPT_MESSAGES {
            return Err(DapError::Nonsense("it reports stops and refusals that nobody has asked for".into()));
        }
        Ok(())
    }

    /// The first request went to its standard input, so it is sent again.
    fn connect(&mut self, address: SocketAddr) -> Result<(), DapError> {
        let open = || {
            let stream = TcpStream::connect_timeout(&address, self.timeout)?;
            stream.set_nodelay(true)?;
            Ok((stream.try_clone()?, stream))
        };
        let (input, output) = open().map_err(|error: io::Error| {
            DapError::Unusable(format!("says that it listens at {address}, but cannot be reached there: {error}"))
        })?;
        (self.incoming, self.requests) = (listen(input), Box::new(output));
        _ = wire::write(&mut self.requests, &self.last_request);
        Ok(())
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        family::end(&mut self.child);
        _ = self.child.wait();
    }
}

impl Message {
    pub fn is_event(&self, names: &[&str]) -> bool {
        self.event.as_deref().is_some_and(|name| names.contains(&name))
    }

    pub fn parse<T: DeserializeOwned>(&self, subject: &str) -> Result<T, DapError> {
        let text = self.body.as_ref().map_or("{}", |body| body.get());
        serde_json::from_str(text)
            .map_err(|error| DapError::Nonsense(format!("its `{subject}` is not as the protocol has it: {error}")))
    }

    pub fn refusal(&self, command: &str) -> DapError {
        let body: serde_json::Value = self.parse(command).unwrap_or_default();
        let message = body["error"]["format"].as_str().or(self.message.as_deref()).unwrap_or("it gives no reason");
        DapError::Refused { command: command.into(), message: printable(message) }
    }
}
