//! `scopesmith view`: shows the variables at a pc of an Ark method, as text or over the DevTools protocol.

use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};

use super::Exit;
use super::args::{ReadArgs, note_findings, parse_pc};
use super::output::{self, Pipe};
use crate::container::zip;
use crate::format::ark::view::{Closures, ScopeChain, Session, Snapshot};
use crate::format::ark::{AbcFile, is_abc};
use crate::format::{Selector, Want};
use crate::input::{self, Error, Input};
use crate::model::Pc;
use crate::text;

/// Show the scope chain at a pc of an Ark method, as Ark's debugger presents it.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  scopesmith view modules.abc --function onCreate 0x20",
    after_long_help = include_str!("view_help.txt")
)]
pub struct Args {
    /// An .abc file or a .hap archive.
    file: PathBuf,
    /// 0x hexadecimal or decimal, from the start of the method's code.
    #[arg(value_parser = parse_pc)]
    pc: Pc,
    /// The method: name, module.name, its name as stored, or @OFFSET.
    #[arg(long, value_name = "NAME")]
    function: String,
    /// The frame's values, as JSON.
    #[arg(long, value_name = "SNAPSHOT")]
    frame: Option<PathBuf>,
    /// Where captured variables are listed.
    #[arg(long, value_name = "WHERE", value_enum, default_value_t)]
    closures: Closures,
    /// Print the DevTools protocol's Debugger.paused event, with each scope's properties in it.
    #[arg(long)]
    json: bool,
    /// Print the Debugger.paused event, then answer Runtime.getProperties requests from stdin, one a line.
    #[arg(long)]
    serve: bool,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let input = self.read.open(&self.file)?;
        let files = abc_files(&input)?;
        let snapshot = self.frame.as_deref().map(read_snapshot).transpose()?;
        let selected = Selector::select_one(Some(&self.function.as_str().into()), &*input.debug_info()?, Want::FRAMES)
            .map_err(|error| input.error(error))?;
        let function = &selected.functions[0];
        let frame = files.iter().find_map(|file| file.frame(function, self.pc)).ok_or_else(|| {
            input.error(format!("{} has the pcs {}, and not {}", function.qualified_name(), function.ranges(), self.pc))
        })?;
        let chain = ScopeChain::new(&frame, self.closures, snapshot.as_ref());
        if self.serve {
            serve(Session::new(&chain))?;
        } else if self.json {
            send(&[Session::new(&chain).pause_expanded()])?;
        } else {
            output::raw(text::for_terminal(&chain.to_string()).as_bytes())?;
        }
        Ok(note_findings(&self.file, &selected.findings))
    }
}

fn abc_files(input: &Input) -> Result<Vec<AbcFile>, Error> {
    let not_ark = || input.error("`view` is for Ark: give an .abc file or a .hap archive, or use `at`");
    let source = input.source().ok_or_else(not_ark)?;
    if is_abc(source.bytes) {
        return Ok(vec![AbcFile::read(source.bytes, source.options).map_err(|error| input.error(error))?]);
    }
    if !zip::recognises(source.bytes) {
        return Err(not_ark());
    }
    let archived = zip::entries(source.bytes, source.arena, &|name| zip::has_extension(name, &["abc"]))
        .map_err(|error| input.error(error))?;
    // An entry that cannot be read is reported when the function is selected.
    let entries: Vec<_> = (archived.iter().filter_map(|entry| entry.unpack().ok()).filter(|bytes| is_abc(bytes)))
        .map(|bytes| AbcFile::read(&bytes, source.options))
        .collect();
    if entries.is_empty() { Err(not_ark()) } else { Ok(entries.into_iter().flatten().collect()) }
}

fn read_snapshot(path: &Path) -> Result<Snapshot, Error> {
    let bytes = input::read(path)?;
    let text = text::decode(&bytes).map_err(|error| Error::parsing(path, &error))?;
    Snapshot::parse(&text).map_err(|error| Error::at(path, error))
}

fn send(messages: &[serde_json::Value]) -> Result<Pipe, Error> {
    output::raw(messages.iter().map(|message| format!("{message}\n")).collect::<String>().as_bytes())
}

/// Answers each request as soon as its line is whole, since the next may depend on the answer.
fn serve(mut session: Session<'_>) -> Result<(), Error> {
    let unreadable = |error: io::Error| Error(format!("cannot read stdin: {error}"));
    let (mut stdin, mut bytes) = (io::stdin().lock(), Vec::new());
    let mut pipe = send(&[session.pause()])?;
    while pipe == Pipe::Open && stdin.read_until(b'\n', &mut bytes).map_err(unreadable)? > 0 {
        if bytes.contains(&0) {
            // Zero bytes mean UTF-16, whose lines cannot be told apart before it is decoded.
            stdin.read_to_end(&mut bytes).map_err(unreadable)?;
        }
        let text = text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
        let requests = text.lines().filter(|line| !line.trim().is_empty());
        pipe = send(&requests.flat_map(|request| session.answer(request)).collect::<Vec<_>>())?;
        bytes.clear();
    }
    Ok(())
}
