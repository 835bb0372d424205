//! rustc's own passes, over MIR. Their flags start with `-Z`.

use std::path::Path;

use super::dumps::{dump_files, has_word, words};
use super::order::PassOrder;
use crate::tools::process::path_text;

const REQUIRED: [&str; 4] = ["ForceInline", "AddCallGuards", "PreCodegen", LAST_REQUIRED_PHASE];
/// Stands before the optimising passes, among the dumps.
const LAST_REQUIRED_PHASE: &str = "runtime-post-cleanup";

pub struct MirPasses {
    /// As rustc spells them.
    runs: Vec<String>,
    names: Vec<String>,
}

/// From a name such as `main.entry.3-2-016.GVN.after.mir`.
fn pass_of(file: &str) -> Option<&str> {
    file.rsplit('.').nth(2)
}

fn dumping(filter: &str, folder: &Path) -> Vec<String> {
    vec![format!("-Zdump-mir={filter}"), format!("-Zdump-mir-dir={}", path_text(folder))]
}

impl MirPasses {
    /// The arguments with which rustc writes one function to `folder` after each pass.
    pub fn listing(folder: &Path) -> Vec<String> {
        dumping("probe", folder)
    }

    pub fn new(folder: &Path) -> Self {
        let files = dump_files(folder, |name| name.ends_with(".after.mir"));
        let passes = files.iter().filter_map(|(name, _)| pass_of(name)).skip_while(|pass| *pass != LAST_REQUIRED_PHASE);
        let mut runs: Vec<String> = Vec::new();
        for pass in passes.take_while(|pass| *pass != "runtime-optimized") {
            if !REQUIRED.contains(&pass) && !runs.iter().any(|earlier| earlier == pass) {
                runs.push(pass.into());
            }
        }
        let names =
            runs.iter().map(|run| format!("mir-{}", super::stages::dashed(run.split('-').next().unwrap_or(run))));
        Self { names: names.collect(), runs }
    }

    fn dumped(&self, count: usize) -> &str {
        count.checked_sub(1).map_or("PreCodegen", |index| &self.runs[index])
    }
}

impl PassOrder for MirPasses {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn up_to(&self, count: usize) -> Vec<String> {
        let off: Vec<String> = self.runs[count..].iter().map(|run| format!("-{run}")).collect();
        if off.is_empty() { Vec::new() } else { vec![format!("-Zmir-enable-passes={}", off.join(","))] }
    }

    fn dumping(&self, count: usize, folder: &Path) -> Vec<String> {
        dumping(self.dumped(count), folder)
    }

    fn records(&self, count: usize, folder: &Path, _: &str, variable: &str) -> [Vec<String>; 2] {
        [".before.mir", ".after.mir"].map(|side| {
            let files = dump_files(folder, |name| name.ends_with(side) && pass_of(name) == Some(self.dumped(count)));
            files.iter().flat_map(|(_, text)| listing(text, variable)).collect()
        })
    }
}

/// If the function has the variable: its head, where the variable lies, what is assigned to that place, and the probes.
fn listing(function: &str, variable: &str) -> Vec<String> {
    let start = format!("debug {variable} => ");
    let places = function.lines().filter_map(|line| line.trim().strip_prefix(&start));
    let locals: Vec<&str> = places.flat_map(words).filter(|word| word.starts_with('_')).collect();
    let is_wanted = |line: &&str| {
        let is_assigned =
            line.split_once(" = ").is_some_and(|(place, _)| locals.iter().any(|local| has_word(place, local)));
        line.starts_with("fn ") || line.trim().starts_with(&start) || line.contains("probe(") || is_assigned
    };
    let short = |line: &str| {
        let text = line.split(" -> [").next().unwrap_or(line).trim_end_matches(" {");
        if line.starts_with(' ') { format!("  {}", text.trim()) } else { text.into() }
    };
    if function.contains(&start) { function.lines().filter(is_wanted).map(short).collect() } else { Vec::new() }
}
