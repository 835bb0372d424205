//! The text of a program's LLVM module after each pass, from builds that leave no pass out.
//!
//! A program has some 400 passes, and printing the module after all of them takes five builds' time. So the first build
//! prints it after every 24th, and a second after each pass of the stretches that matter.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

use super::dumps::{IrDump, dump_files, ir_dumps};
use crate::language::{LlvmDriver, SourceFile};
use crate::tools::compiler::{Compiler, scratch};
use crate::tools::process::{Finished, ProcessError, path_text};

const STRIDE: usize = 24;
const MAX_PASSES: usize = 20_000;
/// The back end's passes that still work on the module's text, and that change most.
const LATE_PASSES: &str = "loop-reduce,codegenprepare";

/// The names that `opt` has for some classes of passes. Any other's is its class's, with dashes.
const PASS_NAMES: [(&str, &str); 24] = [
    ("AggressiveInstCombine", "aggressive-instcombine"),
    ("AlwaysInliner", "always-inline"),
    ("ArgumentPromotion", "argpromotion"),
    ("AssignmentTracking", "declare-to-assign"),
    ("CallSiteSplitting", "callsite-splitting"),
    ("CorrelatedValuePropagation", "correlated-propagation"),
    ("DeadArgumentElimination", "deadargelim"),
    ("Float2Int", "float2int"),
    ("GlobalOpt", "globalopt"),
    ("IndVarSimplify", "indvars"),
    ("Inliner", "inline"),
    ("InstCombine", "instcombine"),
    ("InstSimplify", "instsimplify"),
    ("LoopFullUnroll", "loop-unroll-full"),
    ("LoopIdiomRecognize", "loop-idiom"),
    ("LoopInstSimplify", "loop-instsimplify"),
    ("LoopLoadElimination", "loop-load-elim"),
    ("LoopSimplifyCFG", "loop-simplifycfg"),
    ("MemCpyOpt", "memcpyopt"),
    ("MergeFunctions", "mergefunc"),
    ("MergedLoadStoreMotion", "mldst-motion"),
    ("Promote", "mem2reg"),
    ("SimplifyCFG", "simplifycfg"),
    ("TailCallElim", "tailcallelim"),
];

/// The count of passes that have run. Two stages with nothing between them are neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct StageNumber(pub usize);

impl StageNumber {
    /// What the back end gets. Its own stages follow.
    pub const OPTIMISED: Self = Self(2 * MAX_PASSES);
}

pub struct Stage {
    /// As `opt` calls it. Empty if it is not known.
    pub pass: String,
    /// As the dump's heading has it, such as `SROAPass on main`.
    pub title: String,
    pub text: String,
}

/// Which of [`Stages::dump_options`] a compiler takes. It is the same for every program.
#[derive(Default)]
pub struct DumpMethod(AtomicUsize);

pub struct Stages<'a> {
    pub compiler: &'a Compiler,
    pub driver: LlvmDriver,
    pub method: &'a DumpMethod,
    pub files: Vec<SourceFile>,
    pub known: BTreeMap<StageNumber, Stage>,
}

impl Stages<'_> {
    /// Gets the first stage, the optimised one, the `likely` one with that before it, and some others.
    /// `false` if the compiler does not print them.
    pub fn sample(&mut self, likely: Option<StageNumber>) -> Result<bool, ProcessError> {
        let around = likely.into_iter().flat_map(|stage| [stage.0.saturating_sub(1), stage.0]);
        self.dump((1..MAX_PASSES).step_by(STRIDE).chain(around).collect())
    }

    /// Gets all that lie between each of these and the next that is known.
    pub fn fill_behind(&mut self, starts: &[StageNumber]) -> Result<(), ProcessError> {
        let behind = starts.iter().flat_map(|start| start.0 + 1..start.0 + STRIDE);
        let numbers: Vec<usize> = behind.filter(|&number| !self.known.contains_key(&StageNumber(number))).collect();
        if !numbers.is_empty() && self.method.0.load(Ordering::Relaxed) == 0 {
            self.dump(numbers)?;
        }
        Ok(())
    }

    /// Gets the back end's stages of these functions.
    pub fn add_late_passes(&mut self, functions: &[String]) -> Result<(), ProcessError> {
        let options = [
            format!("-print-before={LATE_PASSES}"),
            format!("-print-after={LATE_PASSES}"),
            format!("-filter-print-funcs={}", functions.join(",")),
            "-print-module-scope".into(),
        ];
        let scratch = scratch()?;
        let built = self.build(scratch.path(), self.driver.to_object, &options)?;
        let numbers = (StageNumber::OPTIMISED.0 + 1..).map(StageNumber);
        self.known.extend(numbers.zip(printed_stages(&built.stderr)));
        Ok(())
    }

    /// The module that rustc gives LLVM, with these further arguments. Empty if the build fails.
    pub fn unoptimised(&self, more: &[String]) -> Result<String, ProcessError> {
        let scratch = scratch()?;
        let words = more.iter().map(String::as_str).chain(self.driver.to_text.iter().copied());
        self.build(scratch.path(), &words.chain(["-Cno-prepopulate-passes"]).collect::<Vec<_>>(), &[])?;
        Ok(std::fs::read_to_string(self.compiler.product(scratch.path())).unwrap_or_default())
    }

    /// From the quickest, which needs LLVM 22, to the slowest. A folder needs LLVM 18.
    fn dump_options(numbers: &[usize], folder: &str) -> [Vec<String>; 3] {
        let list = numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
        let (scope, folder) = ("-print-module-scope", &*format!("-ir-dump-directory={folder}"));
        let chosen = [scope, folder, &format!("-print-after-pass-number={list}")];
        [&chosen[..], &[scope, folder, "-print-after-all", "-print-pass-numbers"], &[scope, "-print-after-all"]]
            .map(|options| options.iter().map(|&option| option.into()).collect())
    }

    fn dump(&mut self, numbers: Vec<usize>) -> Result<bool, ProcessError> {
        let scratch = scratch()?;
        let (folder, first) = (scratch.path().join("stages"), self.method.0.load(Ordering::Relaxed));
        for (method, options) in Self::dump_options(&numbers, &path_text(&folder)).iter().enumerate().skip(first) {
            let built = self.build(scratch.path(), self.driver.to_text, options)?;
            if built.stderr.contains("command line argument") || built.stderr.contains("value invalid") {
                continue;
            } else if !built.ending.is_success() {
                break;
            }
            self.method.0.store(method, Ordering::Relaxed);
            self.known.extend((1..).map(StageNumber).zip(printed_stages(&built.stderr)));
            for (name, text) in dump_files(&folder, |_| true) {
                let number = name.split('-').next().and_then(|number| number.parse().ok());
                self.known.extend(number.map(StageNumber).zip(printed_stages(&text).pop()));
            }
            let text = std::fs::read_to_string(self.compiler.product(scratch.path())).unwrap_or_default();
            self.known.insert(StageNumber::OPTIMISED, Stage { pass: String::new(), title: "all passes".into(), text });
            return Ok(self.known.len() > 1);
        }
        Ok(false)
    }

    fn build(&self, folder: &Path, output: &[&str], options: &[String]) -> Result<Finished, ProcessError> {
        self.compiler.build(folder, self.files.clone(), &self.driver.arguments(output, options))
    }
}

/// A title is like `9-SROAPass on main`, or in the back end like `CodeGen Prepare (codegenprepare)`.
fn printed_stages(output: &str) -> Vec<Stage> {
    let stage = |IrDump { is_before, title, text }| {
        let title = title.trim_start_matches(|first: char| first.is_ascii_digit() || first == '-');
        let pass = match title.split_once(" on ") {
            _ if is_before => String::new(),
            Some((class, _)) => pass_name(class),
            None => title.rsplit_once('(')?.1.trim_end_matches(')').into(),
        };
        Some(Stage { pass, title: title.into(), text: text.trim_end_matches("; ").into() })
    };
    ir_dumps(output).filter_map(stage).collect()
}

fn pass_name(class: &str) -> String {
    let short = class.split('<').next().unwrap_or(class).trim_end_matches("Pass");
    PASS_NAMES.iter().find(|(known, _)| *known == short).map_or_else(|| dashed(short), |(_, name)| (*name).into())
}

/// `early-cse` for `EarlyCSE`, and `slp-vectorizer` for `SLPVectorizer`.
pub fn dashed(class: &str) -> String {
    let letters: Vec<char> = class.chars().collect();
    let mut name = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let is_lower = |index: usize| letters.get(index).is_some_and(|other| other.is_lowercase());
        if index > 0 && letter.is_uppercase() && (is_lower(index - 1) || is_lower(index + 1)) {
            name.push('-');
        }
        name.extend(letter.to_lowercase());
    }
    name
}
