//! LLVM's optional passes over one function's machine instructions.

use std::path::Path;

use super::dumps::{has_word, ir_dumps};
use super::exposing::{NO_LIMIT, last_passes_run};
use super::order::PassOrder;
use crate::language::LlvmDriver;

/// It decides each variable's locations, and cannot be turned off.
const LAST_PASS: &str = "livedebugvalues";

pub struct MachinePasses {
    driver: LlvmDriver,
    /// The `-opt-bisect-limit` of the function's instruction selection. The passes follow that.
    start: usize,
    names: Vec<String>,
}

impl MachinePasses {
    /// The arguments with which the compiler lists its passes.
    pub fn listing(driver: LlvmDriver) -> Vec<String> {
        driver.arguments(driver.to_object, &[format!("-opt-bisect-limit={NO_LIMIT}")])
    }

    /// For the function whose symbol holds `function`. It has none if its instructions are selected without optimisation.
    pub fn new(driver: LlvmDriver, listing: &str, function: &str) -> Self {
        let runs = last_passes_run(listing);
        let is_selection = |name: &str| name.ends_with("-isel") || name.ends_with("Instruction Selection");
        let first = runs.iter().position(|(name, unit)| is_selection(name) && unit.contains(function));
        let Some(first) = first else { return Self { driver, start: NO_LIMIT, names: Vec::new() } };
        let of_function = runs[first + 1..].iter().take_while(|(_, unit)| *unit == runs[first].1);
        Self { driver, start: first + 1, names: of_function.map(|(name, _)| (*name).into()).collect() }
    }

    fn dumped(&self, count: usize) -> &str {
        count.checked_sub(1).map_or(LAST_PASS, |index| &self.names[index])
    }
}

impl PassOrder for MachinePasses {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn up_to(&self, count: usize) -> Vec<String> {
        // With all of them, those of later functions run too, as in a build without a limit.
        let limit = if count == self.names.len() { NO_LIMIT } else { self.start + count };
        (self.driver.options)(&[format!("-opt-bisect-limit={limit}")])
    }

    fn dumping(&self, count: usize, _: &Path) -> Vec<String> {
        // Before LLVM 21 the listing has titles, which no option takes.
        let name = self.dumped(count).replace(' ', "-");
        self.driver.arguments(self.driver.to_object, &[format!("-print-before={name}"), format!("-print-after={name}")])
    }

    fn records(&self, count: usize, _: &Path, stderr: &str, variable: &str) -> [Vec<String>; 2] {
        // Some passes run twice.
        let runs_before =
            self.names[..count.saturating_sub(1)].iter().filter(|name| *name == self.dumped(count)).count();
        let quoted = format!("!\"{variable}\"");
        [true, false].map(|is_before| {
            let mut dumps = ir_dumps(stderr).filter(|dump| dump.is_before == is_before && dump.text.contains(&quoted));
            let lines = dumps.nth(runs_before).map_or("", |dump| dump.text).lines().map(str::trim);
            let is_wanted =
                |line: &&str| line.contains(&quoted) || (line.contains("@probe") && has_word(line, "probe"));
            let short = |line: &str| {
                let ends = [";", ", <regmask", ", debug-location"].into_iter().filter_map(|end| line.find(end));
                line[..ends.min().unwrap_or(line.len())].to_owned()
            };
            lines.filter(is_wanted).map(short).collect()
        })
    }
}
