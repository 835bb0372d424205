//! `scopesmith dump`: prints a file's scope trees as a golden, as JSON or as a picture, or prints its raw tables.

use std::path::{Path, PathBuf};

use super::Exit;
use super::args::{ReadArgs, debug_info, no_functions, note_findings};
use super::in_order::in_order;
use super::output::{self, Pipe};
use super::report_args::refuse_other_than_report;
use crate::format::{DebugInfo, Part, PartId, Selector, Want};
use crate::input::{Error, Input};
use crate::model::{Addresses, Finding, FunctionJson, GOLDEN_HEADER, ScopeTree, print_function};
use crate::report::{Sources, functions_page};
use crate::text::for_terminal;

/// Print a file's scope trees, as the text of a golden.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  scopesmith dump ./a.out --function main\n  scopesmith dump ./a.out --function main --html main.html"
)]
pub struct Args {
    /// A file of any format, or a folder of classes.
    #[arg(required_unless_present = "html")]
    file: Option<PathBuf>,
    /// Only this function: name, Class.name, a mangled name, or @OFFSET. May be repeated.
    #[arg(long, value_name = "NAME")]
    function: Vec<String>,
    /// Print one JSON document.
    #[arg(long)]
    json: bool,
    /// Print the format's own tables instead, undecoded. DWARF has none.
    #[arg(long, conflicts_with_all = ["json", "function"])]
    tables: bool,
    /// Draw the scopes instead, as one HTML page, to PAGE or to stdout.
    #[arg(long, value_name = "PAGE", num_args = 0..=1, default_missing_value = "-", conflicts_with_all = ["json", "tables"])]
    html: Option<PathBuf>,
    /// Also look here, to any depth, for the source files that --html shows.
    #[arg(long, value_name = "DIR", requires = "html")]
    source_dir: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

const JSON_HEADER: &str = "{\"version\":1,\"functions\":[";
/// Without --function, --html draws only this many functions: those with the most scopes.
const MAX_DRAWN_FUNCTIONS: usize = 40;

/// A part as text. In JSON each function starts with a comma.
struct PartText {
    text: String,
    findings: Vec<Finding>,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let (file, page) = match (self.file.as_deref(), self.html.as_deref()) {
            (Some(file), page) => (file, page),
            // In `dump --html FILE`, the flag has taken the input.
            (None, Some(file)) if file.as_os_str() != "-" => (file, Some(Path::new("-"))),
            (None, _) => return Err(Error("dump needs a FILE".into())),
        };
        let input = self.read.open(file)?;
        let info = debug_info(&input, file)?;
        if let Some(page) = page {
            return self.draw(file, &input, &*info, page);
        }
        if self.tables {
            output::raw(for_terminal(&info.tables().map_err(|error| input.error(error))?).as_bytes())?;
            return Ok(Exit::Holds);
        }
        let (mut started, mut findings) = (false, Vec::new());
        let mut write = |printed: PartText| {
            findings.extend(printed.findings);
            if started || printed.text.is_empty() {
                return output::raw(printed.text.as_bytes());
            }
            started = true;
            output::raw(if self.json { JSON_HEADER } else { GOLDEN_HEADER }.as_bytes())?;
            output::raw(printed.text.trim_start_matches(',').as_bytes())
        };
        if self.function.is_empty() {
            let print = |index: usize| info.read(PartId(index), Want::TREE).map(|part| self.print(part));
            let bytes_of = |printed: &Result<PartText, _>| printed.as_ref().map_or(0, |printed| printed.text.len());
            in_order(info.part_count(), print, bytes_of, |printed| {
                write(printed.map_err(|error| input.error(error))?)
            })?;
        } else {
            write(self.print(self.select(&input, &*info)?))?;
        }
        let verdict = note_findings(file, &findings);
        if !started {
            return Err(no_functions(&input));
        }
        if self.json {
            output::raw(b"\n]}\n")?;
        }
        Ok(verdict)
    }

    fn select(&self, input: &Input, info: &dyn DebugInfo) -> Result<Part, Error> {
        let selectors: Vec<Selector> = self.function.iter().map(|name| name.as_str().into()).collect();
        Selector::select(&selectors, info, Want::TREE).map_err(|error| input.error(error))
    }

    fn draw(&self, file: &Path, input: &Input, info: &dyn DebugInfo, page: &Path) -> Result<Exit, Error> {
        refuse_other_than_report(page)?;
        let (mut drawn, mut left_out) = (Part::default(), 0);
        if self.function.is_empty() {
            let keep_largest = |part: Result<Part, _>| {
                drawn.append(part.map_err(|error| input.error(error))?);
                drawn.functions.sort_by_key(|function| std::cmp::Reverse(function.scopes.len()));
                left_out += drawn.functions.len().saturating_sub(MAX_DRAWN_FUNCTIONS);
                drawn.functions.truncate(MAX_DRAWN_FUNCTIONS);
                Ok(Pipe::Open)
            };
            let bytes_of = |part: &Result<Part, _>| {
                part.iter().flat_map(|part| &part.functions).map(|function| size_of_val(&function.scopes[..])).sum()
            };
            in_order(info.part_count(), |index| info.read(PartId(index), Want::TREE), bytes_of, keep_largest)?;
        } else {
            drawn = self.select(input, info)?;
        }
        let verdict = note_findings(file, &drawn.findings);
        if drawn.functions.is_empty() {
            return Err(no_functions(input));
        }
        if left_out > 0 {
            output::note(format_args!(
                "note: {left_out} functions with fewer scopes are not drawn; name them with --function"
            ));
        }
        let functions = ScopeTree { functions: drawn.functions }.canonical().functions;
        let html = functions_page(&file.to_string_lossy(), functions, left_out, &Sources::near(file, &self.source_dir));
        output::to(Some(page), html.as_bytes()).map(|()| verdict)
    }

    fn print(&self, Part { functions, findings }: Part) -> PartText {
        let mut text = String::new();
        for function in (ScopeTree { functions }).canonical().functions {
            if self.json {
                text += ",\n";
                text += &serde_json::to_string(&FunctionJson::from(&function)).unwrap_or_default();
            } else {
                print_function(&mut text, &function, Addresses::Given);
            }
        }
        PartText { text, findings }
    }
}
