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
    use crate::campaign::compiler::CompilerChecker;
    use crate::campaign::debugger::DebuggerChecker;
    use crate::campaign::{DAP, Subject, SubjectKind};
    use crate::language::{self, Platform};
    use crate::tools::compiler::Compiler;
    use crate::tools::dap::DebugAdapter;

    let language = language.unwrap_or_else(|| language::of_compiler(command.program()));
    if language.platform() != Platform::Native {
        return Err(CampaignError::Other(format!(
            "--tool dap needs native code, and {language} is compiled to classes"
        )));
    }
    let flags = [
        ("--tool", DAP.into()),
        ("--command", debugger.to_string()),
        ("--compiler", command.to_string()),
        ("--lang", language.to_string()),
    ];
    let flags = flags.into_iter().chain([("--generation", generation.number().to_string())]);
    let arguments = flags.flat_map(|(flag, value)| [flag.into(), value]).chain(timeout.arguments()).collect();
    let compiler = Compiler { language, command, no_run: false, runner: None, timeout: timeout.timeout };
    let adapter = DebugAdapter { command: debugger, timeout: timeout.timeout };
    let name = format!("{} on {}", adapter.command, compiler.command);
    let version = format!("{}; {}", adapter.version()?, compiler.version()?);
    let subject = Subject { kind: SubjectKind::Consumer, name, version, arguments };
    let compiler = CompilerChecker::new(compiler, subject.clone()).with_generation(generation);
    Ok(Box::new(DebuggerChecker { compiler, adapter, subject }))
}
