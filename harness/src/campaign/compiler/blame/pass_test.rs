//! Gives a cause in LLVM the module and the line of `opt` or `llc` that show it.

use super::cause::Cause;
use super::changed_function::{changed_function, nameless};
use super::effect::PassEffect;
use super::in_module::ModuleSearch;
use super::reading::StageReading;
use crate::campaign::compiler::{CompilerChecker, scratch};
use crate::campaign::{Attachment, CampaignError, ToolFailure};
use crate::llvm::{IrModule, plain, without_names};
use crate::text::path::SEPARATORS;
use crate::tools::compiler::SCRATCH_PREFIX;
use crate::tools::compiler::passes::{FalseStretch, LlvmTools, PassTest, StageNumber};

const MODULE: &str = "before.ll";

/// Without the folders that it was built in.
fn portable(module: &str) -> String {
    let mut text = String::new();
    for line in module.lines().filter(|line| !line.starts_with("; ModuleID")) {
        let mut parts: Vec<&str> = line.split('"').collect();
        if line.contains("!DIFile(") || line.starts_with("source_filename") {
            for index in (1..parts.len()).step_by(2) {
                if parts[index - 1].ends_with("directory: ") {
                    parts[index] = "";
                } else if let Some((_, from_scratch)) = parts[index].rsplit_once(SCRATCH_PREFIX)
                    && let Some((_, inside)) = from_scratch.split_once(SEPARATORS)
                {
                    parts[index] = inside;
                }
            }
        }
        text += &(parts.join("\"") + "\n");
    }
    text
}

impl Cause {
    fn give_test(&mut self, module: String, test: PassTest) {
        self.module = Some(Attachment { path: MODULE.into(), bytes: module.into() });
        self.blame.test = Some(test);
    }
}

impl CompilerChecker {
    fn llvm_tools(&self) -> Option<&LlvmTools> {
        self.llvm_tools.get_or_init(|| LlvmTools::installed(&self.compiler, &self.subject.version)).as_ref()
    }

    /// `opt` is run with each spelling of the pass, until the interpreter finds its output false.
    pub(super) fn add_opt_test(
        &self,
        cause: &mut Cause,
        search: &ModuleSearch<'_>,
        watch: usize,
        (stage, before): (StageNumber, &StageReading),
    ) -> Result<(), CampaignError> {
        let (module, pass) = (portable(&search.stages.known[&stage].text), &cause.blame.pass);
        let command = |program: &str, spelling: &str| vec![program.into(), "-S".into(), format!("-passes={spelling}")];
        let mut test =
            PassTest { module: MODULE.into(), command: command("opt", pass), seen_with: None, false_stretch: None };
        if let Some(tools) = self.llvm_tools() {
            for spelling in tools.spellings(pass) {
                let command = command(&tools.program("opt"), &spelling);
                let Some(output) = tools.run(&command, &module)? else { continue };
                if let Ok(after @ StageReading { error: Some(_), .. }) =
                    search.judge.read(&output, search.watches[watch])
                {
                    let false_stretch = false_stretch(cause.effect, (&module, before), (&output, &after));
                    test = PassTest { command, seen_with: Some(tools.version.clone()), false_stretch, ..test };
                    break;
                }
            }
        }
        cause.give_test(module, test);
        Ok(())
    }

    /// `llc` shows it if its object has the false location at the same place.
    pub(super) fn add_llc_test(
        &self,
        cause: &mut Cause,
        search: &ModuleSearch<'_>,
        failure: &ToolFailure,
    ) -> Result<(), CampaignError> {
        let module = portable(&search.stages.known[&StageNumber::OPTIMISED].text);
        let mut arguments = self.compiler.command.arguments().iter().rev();
        let level = arguments.find_map(|word| word.strip_prefix("-O").or_else(|| word.split("opt-level=").nth(1)));
        let level = match level {
            None => "0",
            Some("g") => "1",
            Some(digit @ ("0" | "1" | "3")) => digit,
            Some(_) => "2",
        };
        let tools = self.llvm_tools();
        let program = tools.map_or_else(|| "llc".into(), |tools| tools.program("llc"));
        let command = vec![program, format!("-O{level}"), "-relocation-model=pic".into(), "-filetype=obj".into()];
        let mut seen_with = None;
        if let Some(tools) = tools {
            let scratch = scratch()?;
            let object = scratch.path().join("program.o");
            let to_object = [command.clone(), vec!["-o".into(), object.display().to_string()]].concat();
            if tools.run(&to_object, &module)?.is_some() && self.at_same_place(&object, failure).is_some() {
                seen_with = Some(tools.version.clone());
            }
        }
        cause.give_test(module, PassTest { module: MODULE.into(), command, seen_with, false_stretch: None });
        Ok(())
    }
}

/// The fewest lines that tell the false output from the true input.
fn false_stretch(
    effect: PassEffect,
    (input, before): (&str, &StageReading),
    (output, after): (&str, &StageReading),
) -> Option<FalseStretch> {
    let modules = [input, output].map(IrModule::new);
    let (function, record) = (after.function.clone(), without_names(&after.runs[after.holding.first()?.run].line));

    if matches!(effect, PassEffect::Salvaged(_) | PassEffect::RecordRewritten)
        && !nameless(&modules[0], &function).contains(&record)
    {
        return Some(FalseStretch::Record { function, record });
    } else if effect != PassEffect::MemoryStale && !before.has_lines_of(after) {
        return Some(FalseStretch::Variable { function, lines: after.plain_lines.clone() });
    }
    let changed = changed_function(&modules, &function)?;
    let lines = changed.body().lines.iter().map(|line| plain(line).into()).collect();
    Some(FalseStretch::Function { function: changed.name.into(), lines })
}
