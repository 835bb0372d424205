//! `scopesmith test-consumer --tool dap`: sets up a campaign against a debugger, on what a compiler builds.

use super::campaign_args::Timeout;
use crate::campaign::{CampaignError, Checker};
use crate::language::Language;
use crate::program::Generation;
use crate::tools::process::CommandLine;

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
pub(super) fn debugger_checker(
    _: CommandLine,
    _: CommandLine,
    _: Option<&'static dyn Language>,
    _: Generation,
    _: Timeout,
) -> Result<Box<dyn Checker>, CampaignError> {
    Err(CampaignError::Other("--tool dap needs Linux on the architecture x86-64".into()))
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
pub(super) fn debugger_checker(
    debugger: CommandLine,
    command: CommandLine,
    language: Option<&'static dyn Language>,
    generation: Generation,
    timeout: Timeout,
) -> Result<Box<dyn Checker>, CampaignError> {
    use crate::campaign::DAP;
    use crate::campaign::debugger::DebuggerChecker;
    use crate::language;
    use crate::tools::compiler::Compiler;
    use crate::tools::dap::DebugAdapter;

    let language = language.unwrap_or_else(|| language::of_compiler(command.program()));

    let flags = [
        ("--tool", DAP.into()),
        ("--command", debugger.to_string()),
        ("--compiler", command.to_string()),
        ("--lang", language.to_string()),
        ("--generation", generation.number().to_string()),
    ];
    let arguments =
        flags.into_iter().flat_map(|(flag, value)| [flag.into(), value]).chain(timeout.arguments()).collect();
    let compiler = Compiler { language, command, no_run: false, runner: None, timeout: timeout.timeout };
    let adapter = DebugAdapter { command: debugger, timeout: timeout.timeout };
    Ok(Box::new(DebuggerChecker::new(adapter, compiler, generation, arguments)?))
}
