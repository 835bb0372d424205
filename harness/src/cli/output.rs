//! Results go to stdout and the rest to stderr. Colour and progress bars are for terminals only.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::input::{self, Error};
use crate::text::for_terminal;

/// Whether anyone still reads stdout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pipe {
    Open,
    Closed,
}

fn finish(written: io::Result<()>) -> Result<Pipe, Error> {
    match written {
        Ok(()) => Ok(Pipe::Open),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Pipe::Closed),
        Err(error) => Err(Error(format!("cannot write to stdout: {error}"))),
    }
}

/// Writes bytes to stdout as they are, and flushes.
pub(super) fn raw(bytes: &[u8]) -> Result<Pipe, Error> {
    let mut stdout = io::stdout().lock();
    finish(stdout.write_all(bytes).and_then(|()| stdout.flush()))
}

/// `/dev/stdout` may lead to a log, which must be added to and not replaced.
pub(super) fn is_stdout(path: &Path) -> bool {
    matches!(path.to_str(), Some("-" | "/dev/stdout"))
}

/// Writes to the file, or to stdout if there is none.
pub(super) fn to(path: Option<&Path>, bytes: &[u8]) -> Result<(), Error> {
    match path.filter(|path| !is_stdout(path)) {
        Some(path) => input::write_atomically(path, bytes),
        None => raw(bytes).map(drop),
    }
}

/// The same, but a file that is there must be of this kind.
pub(super) fn replacing(
    path: Option<&Path>,
    bytes: &[u8],
    kind: &str,
    is_of_kind: impl FnOnce(&[u8]) -> bool,
) -> Result<(), Error> {
    if let Some(path) = path {
        refuse_other_kind(path, kind, is_of_kind)?;
    }
    to(path, bytes)
}

/// Stdout is added to, so it may hold anything.
pub(super) fn refuse_other_kind(path: &Path, kind: &str, is_of_kind: impl FnOnce(&[u8]) -> bool) -> Result<(), Error> {
    if is_stdout(path) { Ok(()) } else { input::refuse_other_kind(path, kind, is_of_kind) }
}

/// Prints a report for a person. A closed pipe does not change the verdict.
pub(super) fn report(text: impl Display) -> Result<(), Error> {
    let mut styled = String::new();
    for line in for_terminal(&text.to_string()).lines() {
        let style = style_of(line);
        styled += &format!("{style}{line}{style:#}\n");
    }
    let mut stdout = anstream::stdout().lock();
    finish(stdout.write_all(styled.as_bytes()).and_then(|()| stdout.flush())).map(drop)
}

fn style_of(line: &str) -> Style {
    match line.split(' ').next().unwrap_or_default() {
        "FAILED" | "error" => AnsiColor::Red.on_default().bold(),
        "warning" => AnsiColor::Yellow.on_default().bold(),
        "@@" => AnsiColor::Cyan.on_default(),
        word if word.starts_with('-') => AnsiColor::Red.on_default(),
        word if word.starts_with('+') => AnsiColor::Green.on_default(),
        _ => Style::new(),
    }
}

/// Says something on stderr. If that is closed, there is nobody left to tell.
pub(super) fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", for_terminal(&text.to_string()));
}

/// A bar on stderr, hidden unless that is a terminal.
pub(super) fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} cases, {eta} left {msg}");
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// A command line that can be pasted into a shell.
pub(super) fn command_line(arguments: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quote = |word: &str| shlex::try_quote(word).map_or_else(|_| word.to_owned(), Into::into);
    arguments.into_iter().fold("scopesmith".to_owned(), |line, word| line + " " + &quote(word.as_ref()))
}

/// The command that is running, with `more` arguments after it.
pub(super) fn this_command(more: &[&str]) -> String {
    let given = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    command_line(given.chain(more.iter().map(|&word| word.to_owned())))
}
