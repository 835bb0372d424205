//! gcc's own passes, which `-fdisable-tree-dce2` and the like turn off one by one.

use std::path::Path;

use super::dumps::{dump_files, has_word};
use super::order::PassOrder;

/// The passes that gcc can do without, by their names without a number. Turning off any other may crash it.
const OPTIONAL: &str = "tree-ccp tree-forwprop tree-ethread tree-esra tree-phiprop tree-fre tree-evrp tree-mergephi \
    tree-dse tree-cddce tree-phiopt tree-tailr tree-iftoswitch tree-switchconv tree-sccopy tree-fnsplit ipa-icf ipa-cp \
    ipa-sra tree-cunrolli tree-backprop tree-threadfull tree-vrp tree-dce tree-cdce tree-cselim tree-copyprop \
    tree-ifcombine tree-ch tree-sra tree-thread tree-dom tree-reassoc tree-bswap tree-lim tree-pre tree-sink \
    tree-unswitch tree-sccp tree-lsplit tree-ivcanon tree-ldist tree-cunroll tree-slp tree-ivopts tree-slsr \
    tree-split-paths tree-strlen tree-widening_mul tree-store-merging tree-tailc tree-uncprop rtl-cse rtl-fwprop \
    rtl-cprop rtl-hoist rtl-ce rtl-loop2_invariant rtl-dse rtl-ud_dce rtl-ext_dce rtl-combine rtl-late_combine \
    rtl-postreload rtl-gcse rtl-ree rtl-cmpelim rtl-csa rtl-peephole rtl-cprop_hardreg rtl-rtl_dce rtl-bbro rtl-sched";
/// It merges the ends of blocks. Its namesake `rtl-jump` is needed.
const CROSS_JUMPING: &str = "rtl-jump2";

pub struct GccPasses {
    /// With their numbers, as in `tree-dce2`.
    runs: Vec<String>,
    names: Vec<String>,
}

impl GccPasses {
    pub const LISTING: &str = "-fdump-passes";

    /// From lines such as `   tree-dce2   :  ON`. A pass that is off for the first function may be on for another.
    pub fn new(listing: &str) -> Self {
        let (mut runs, mut names) = (Vec::<String>::new(), Vec::new());
        for run in listing.lines().filter_map(|line| Some(line.split_once(" : ")?.0.trim())) {
            let name = run.trim_end_matches(|last: char| last.is_ascii_digit());
            let is_optional = run == CROSS_JUMPING || OPTIONAL.split_whitespace().any(|optional| optional == name);
            if is_optional && !runs.iter().any(|earlier| earlier == run) {
                runs.push(run.into());
                names.push(name.into());
            }
        }
        Self { runs, names }
    }
}

impl PassOrder for GccPasses {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn title(&self, count: usize) -> &str {
        &self.runs[count - 1]
    }

    fn up_to(&self, count: usize) -> Vec<String> {
        self.runs[count..].iter().map(|run| format!("-fdisable-{run}")).collect()
    }

    fn dumping(&self, _: usize, _: &Path) -> Vec<String> {
        ["-fdump-tree-all", "-fdump-ipa-all", "-fdump-rtl-all-slim"].map(String::from).into()
    }

    /// The dumps lie beside the program, and have names such as `program-main.c.045t.cddce1`.
    fn records(&self, count: usize, folder: &Path, _: &str, variable: &str) -> [Vec<String>; 2] {
        let number = |name: &str| name.rsplit('.').nth(1).unwrap_or_default().to_owned();
        let mut dumps = dump_files(folder, |name| number(name).starts_with(|first: char| first.is_ascii_digit()));
        dumps.retain(|(_, text)| text.contains(";; Function "));
        dumps.sort_by_key(|(name, _)| number(name));
        let ending = match count.checked_sub(1) {
            Some(index) => self.runs[index].split_once('-').unwrap_or_default().1,
            None => "vartrack",
        };
        let Some(index) = dumps.iter().position(|(name, _)| name.ends_with(&format!(".{ending}"))) else {
            return Default::default();
        };
        // A pass that has skipped a function does not print it.
        let functions = |text: &str| text.matches(";; Function ").count();
        let (after, mut earlier) = (&dumps[index].1, dumps[..index].iter().rev());
        let before =
            earlier.find(
                |(name, text)| {
                    if count == 0 { name.ends_with(".optimized") } else { functions(text) >= functions(after) }
                },
            );
        let is_printed = |function: &&str| after.contains(&format!(";; Function {} ", name_of(function)));
        [before.map_or("", |(_, text)| text), after].map(|dump| {
            dump.split(";; Function ")
                .skip(1)
                .filter(is_printed)
                .flat_map(|function| listing(function, variable))
                .collect()
        })
    }
}

fn name_of(function: &str) -> &str {
    function.split(' ').next().unwrap_or_default()
}

/// The variable's binds with the temporaries that they use, the stores to it and the probes, under their blocks. Empty if
/// there are only probes.
fn listing(function: &str, variable: &str) -> Vec<String> {
    // A pass may print the function as it was, before it prints its result.
    let start = function.rfind("\n{\n").or_else(|| function.rfind(": NOTE_INSN_FUNCTION_BEG")).unwrap_or(0);
    let (mut names, mut lines, mut has_any) = (vec![variable], Vec::<String>::new(), false);
    for line in function[start..].lines().rev() {
        let text = line.trim().trim_start_matches(|first: char| first.is_ascii_digit()).trim_start_matches(": ");
        let bind = ["# DEBUG ", "debug "].iter().find_map(|start| text.strip_prefix(start));
        let target = bind.unwrap_or(text).split([' ', '$', '.', '[']).next().unwrap_or_default();
        if names.contains(&target) && (bind.is_some() || text.contains(" = ")) {
            let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '#');
            names.extend(words.filter(|word| word.starts_with("D#")));
            lines.push(format!("    {text}"));
            has_any = true;
        } else if has_word(text, "probe") && (text.contains("probe (") || text.contains("call [")) {
            lines.push(format!("    {text}"));
        } else if text.starts_with("<bb ") && lines.last().is_some_and(|below| below.starts_with("    ")) {
            lines.push(format!("  {}>:", text.split('>').next().unwrap_or(text)));
        }
    }
    lines.push(format!("{}:", name_of(function)));
    if has_any { lines.into_iter().rev().collect() } else { Vec::new() }
}
