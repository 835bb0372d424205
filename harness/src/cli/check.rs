//! `scopesmith check`: holds a compiled file to a golden, or writes that golden.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::args::{ReadArgs, debug_info_to_judge, no_functions, note_findings, parse_percent};
use super::report_args::{ReportArgs, Reporter};
use super::{Exit, output};
use crate::compare::{self, Difference, Losses};
use crate::format::{self, DebugInfo, Selector, Want};
use crate::input::Error;
use crate::model::{Addresses, Function, Golden, ScopeTree};
use crate::report::{Sources, Suite};
use crate::round_trip::Failure;
use crate::suite::{read_golden, write_golden};

/// Compare a file with its golden.
///
/// By default this compares call paths, with each call's file and line, and each frame's variables.
/// Addresses, columns, build folders, blocks, copies and order do not count.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  scopesmith check ./a.out --golden a.scopes --bless\n  scopesmith check ./a-O2.out --golden a.scopes --allow-missing"
)]
pub struct Args {
    /// A file of any format, or a folder of classes.
    file: PathBuf,
    /// The golden file.
    #[arg(long, value_name = "PATH")]
    golden: PathBuf,
    /// Only this function. May be repeated.
    #[arg(long, value_name = "NAME")]
    function: Vec<String>,
    /// Write the golden from the file. With --exact it has addresses.
    #[arg(long)]
    bless: bool,
    /// Compare everything, with addresses.
    #[arg(long, conflicts_with = "allow_missing")]
    exact: bool,
    /// Also fail if a variable is in scope on a source line outside its block. Bless with this flag too.
    #[arg(long, conflicts_with_all = ["exact", "allow_missing"])]
    block_lines: bool,
    /// Count what the optimiser dropped, and fail only on what is wrong or invented.
    #[arg(long)]
    allow_missing: bool,
    /// Fail if more than this share of variables, frames or call lines is lost [default: only if all are].
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, requires = "allow_missing")]
    max_lost: Option<f64>,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    reports: ReportArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        self.reports.around("check", |reporter| self.check(reporter))
    }

    fn check(&self, reporter: &mut Reporter) -> Result<Exit, Error> {
        let input = self.read.open(&self.file)?;
        let info = debug_info_to_judge(&input, &self.file)?;
        let selectors: Vec<Selector> = self.function.iter().map(|name| name.as_str().into()).collect();
        let want = Want { declarations: self.allow_missing && !self.bless, ..Want::TREE };
        let part = match selectors[..] {
            [] => format::read_all(&*info, want).map_err(|error| input.error(error))?,
            _ => Selector::select(&selectors, &*info, want).map_err(|error| input.error(error))?,
        };
        let readable = note_findings(&self.file, &part.findings);
        if part.functions.is_empty() {
            return Err(no_functions(&input));
        }
        let mut tree = ScopeTree { functions: part.functions }.canonical();
        // With --function the other functions must be kept, so the golden must parse.
        let may_discard = self.bless && selectors.is_empty();
        let mut golden = read_golden(&self.golden, may_discard)?;
        if !self.exact && selectors.is_empty() {
            golden.iter_mut().map(|golden| &mut golden.tree).chain([&mut tree]).for_each(compare::drop_instrumentation);
        }
        let others = golden.as_mut().map_or_else(Vec::new, |golden| take_unselected(golden, &selectors, &tree));
        let mut unchecked = String::new();
        if let Some(golden) = golden.as_mut().filter(|_| !self.bless) {
            if !info.has_variables() && compare::keep_only_frames(golden, &tree) {
                unchecked += "\nnot checked: the golden's variables, blocks and columns, which this format cannot hold";
            }
            if let Some(code) = info.code_of_second_format().filter(|_| selectors.is_empty())
                && let count @ 1.. = compare::drop_code_that_golden_lacks(golden, &mut tree, code)
            {
                unchecked +=
                    &format!("\nnot checked: the {count} functions of Go's table, of which the golden has none");
            }
        }
        let verdict = if readable == Exit::Fails {
            Err(Failure::new("part of the file could not be read, so nothing was compared or blessed"))
        } else if self.bless {
            Ok(self.bless(tree, golden, others)?)
        } else {
            let verdict = self.compare_however_spelled(&*info, tree, golden, others)?;
            verdict.map(|summary| summary + &unchecked)
        };
        let (reproduce, sources) = (output::this_command(&[]), Sources::near(&self.file, &[]));
        reporter.add(|| [Suite::of_check(&self.file, &verdict, self.allow_missing, &reproduce, &sources)]);
        match &verdict {
            Ok(summary) => output::report(summary)?,
            Err(failure) => {
                output::report(format_args!("FAILED {}: {failure}reproduce: {reproduce}", self.file.display()))?
            }
        }
        Ok(Exit::of(verdict.is_ok()))
    }

    fn addresses(&self) -> Addresses {
        if self.exact { Addresses::Given } else { Addresses::Omitted }
    }

    fn differences(&self, golden: &Golden, tree: &ScopeTree) -> Vec<Difference> {
        if self.exact {
            return compare::exact(&golden.tree, tree);
        }
        let differences = compare::outlines(golden, tree);
        if self.block_lines && differences.is_empty() { compare::leaks(golden, tree) } else { differences }
    }

    /// Whether --block-lines has nothing to hold the file's blocks to.
    fn lacks_block_lines(&self, golden: &Golden, tree: &ScopeTree) -> bool {
        self.block_lines
            && golden.addresses == Addresses::Omitted
            && !golden.tree.has_block_lines()
            && compare::blessed_with_block_lines(tree).has_block_lines()
    }

    /// A converter's file that differs from the golden may only spell its names in another way.
    fn compare_however_spelled(
        &self,
        info: &dyn DebugInfo,
        mut tree: ScopeTree,
        golden: Option<Golden>,
        mut others: Vec<Function>,
    ) -> Result<Result<String, Failure>, Error> {
        let verdict = self.compare(&tree, golden.as_ref(), &others)?;
        let bare_names = (verdict.is_err() && !self.exact).then(|| info.bare_converted_names()).flatten();
        let Some((mut golden, bare_names)) = golden.zip(bare_names) else { return Ok(verdict) };
        let mut remarks =
            "\nnot checked: template arguments and unnamed scopes, which the converter spells in its own way"
                .to_owned();
        if let bare @ 1.. = compare::spell_alike(&mut golden, &mut others, &mut tree, &bare_names) {
            remarks +=
                &format!("\nlost: the lines of {bare} functions without inlined calls, which the file only names");
        }
        Ok(self.compare(&tree, Some(&golden), &others)?.map(|summary| summary + &remarks))
    }

    /// What to say if the file matches, or how it does not.
    fn compare(
        &self,
        tree: &ScopeTree,
        golden: Option<&Golden>,
        others: &[Function],
    ) -> Result<Result<String, Failure>, Error> {
        let path = self.golden.display();
        let Some(golden) = golden else {
            return Ok(Err(Failure::new(format_args!(
                "the golden {path} is missing; write it with `{}`",
                output::this_command(&["--bless"])
            ))));
        };
        if self.exact && golden.addresses == Addresses::Omitted {
            return Err(Error::at(
                &self.golden,
                "this golden has no addresses; bless it with --exact, or check without",
            ));
        }
        if self.lacks_block_lines(golden, tree) {
            return Err(Error::at(
                &self.golden,
                "its blocks have no lines; bless it with --block-lines, or check without",
            ));
        }
        let (differences, losses) = if self.allow_missing {
            let (differences, losses) = compare::allow_missing_beside(golden, others.into(), tree);
            if let Some(gap) = losses.gap(self.max_lost).filter(|_| differences.is_empty()) {
                return Ok(Err(Failure::new(format_args!("{gap}; --max-lost 100 accepts that{}", describe(losses)))));
            }
            (differences, describe(losses))
        } else {
            (self.differences(golden, tree), String::new())
        };
        let verdict = Failure::unless_same(format_args!("it differs from {path}{losses}"), differences);
        Ok(verdict.map(|()| {
            format!("ok {} matches {path} (functions: {}){losses}", self.file.display(), tree.functions.len())
        }))
    }

    /// Keeps the golden's `others`, which --function left out, and a golden that already matches.
    fn bless(&self, tree: ScopeTree, golden: Option<Golden>, others: Vec<Function>) -> Result<String, Error> {
        let same_kind = golden.filter(|golden| golden.addresses == self.addresses());
        if same_kind.is_none() && !others.is_empty() {
            return Err(Error::at(
                &self.golden,
                "its other functions were blessed in another mode; bless all, or use that mode",
            ));
        }
        if same_kind.is_some_and(|golden| {
            !self.lacks_block_lines(&golden, &tree) && self.differences(&golden, &tree).is_empty()
        }) {
            Ok(format!("ok {} is up to date", self.golden.display()))
        } else {
            let mut blessed = match (self.exact, self.block_lines) {
                (true, _) => tree,
                (false, true) => compare::blessed_with_block_lines(&tree),
                (false, false) => compare::blessed_outline(&tree),
            };
            blessed.functions.extend(others);
            write_golden(&self.golden, &blessed.canonical(), self.addresses())?;
            Ok(format!("blessed {}", self.golden.display()))
        }
    }
}

/// Takes out of the golden what --function leaves out. `selected` are the functions that it has chosen in the file.
fn take_unselected(golden: &mut Golden, selectors: &[Selector], selected: &ScopeTree) -> Vec<Function> {
    if selectors.is_empty() {
        return Vec::new();
    }
    // An outline has no symbols and a golden no aliases, so such a name reaches its function through the file's.
    let mut spellings = FxHashSet::default();
    for found in &selected.functions {
        for symbol in [None, found.symbol.clone()] {
            spellings.extend(
                [None, found.container.clone()].map(|container| (found.name().clone(), symbol.clone(), container)),
            );
        }
    }
    let is_selected = |function: &Function| {
        selectors.iter().any(|selector| selector.matches(function))
            || spellings.contains(&(function.name().clone(), function.symbol.clone(), function.container.clone()))
    };
    golden.tree.functions.extract_if(.., |function| !is_selected(function)).collect()
}

fn describe(losses: Losses) -> String {
    let Losses { frames, lost_frames, variables, lost_variables, unchecked_calls, scope_bytes, located_bytes, .. } =
        losses;
    let mut text = format!("\nlost: {lost_frames} of {frames} frames, {lost_variables} of {variables} variables");
    if scope_bytes > 0 {
        text += &format!("; {:.1}% of scope bytes have a location", 100.0 * located_bytes as f64 / scope_bytes as f64);
    }
    if unchecked_calls > 0 {
        text += &format!(
            "\nnot checked: the sites of {unchecked_calls} calls that have no line or that the golden does not inline"
        );
    }
    if losses.library_frames > 0 {
        let (libraries, all) = (losses.library_frames, losses.library_frames + losses.own_frames);
        text += &format!(
            "\nnot checked: the contents of {libraries} of {all} frames, which are libraries' or the compiler's"
        );
    }
    text
}
