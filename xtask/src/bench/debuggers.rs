//! What judging a debugger costs, beside the compiler's and the debugger's own time in the same campaign.

use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::Bench;

const CASES: &str = "100";

pub fn run(bench: &Bench<'_>) -> Result<()> {
    let installed = |path: &str| crate::tools::dir().join(path).display().to_string();
    let pairs = [
        ("gdb", format!("{} -i dap", installed("gdb/bin/gdb")), "gcc -O2".into()),
        ("lldb", "lldb-dap-22".into(), "clang-22 -O2".into()),
        (
            "Delve",
            format!("{} dap", installed("delve/bin/dlv")),
            format!("{} build -gcflags=-l=4", installed("go/1.26/bin/go")),
        ),
    ];
    for (name, debugger, compiler) in pairs {
        let mut campaign = Command::new(&bench.scopesmith);
        campaign.args(["test-consumer", "--tool", "dap", "--command", &debugger, "--compiler", &compiler]);
        campaign.args(["--cases", CASES, "--no-reduce", "--out", name]).current_dir(bench.sh.current_dir());
        let [ours, others] = cpu_seconds(&mut campaign)?;
        println!(
            "{name}, {CASES} programs: {:.1}% on top ({ours:.1} s of CPU, and {others:.1} s of the compiler and the debugger)",
            100.0 * ours / others
        );
    }
    Ok(())
}

/// That of the process itself, and that of all which it has waited for. Linux tells them apart until it is itself waited for.
fn cpu_seconds(command: &mut Command) -> Result<[f64; 2]> {
    const TICKS_A_SECOND: f64 = 100.0;
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let ticks = loop {
        std::thread::sleep(Duration::from_millis(200));
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id()))?;
        let fields: Vec<&str> = stat.rsplit_once(") ").context("no process name")?.1.split(' ').collect();
        if fields[0] == "Z" {
            break super::measure::numbers(&fields[11..15].join(" "))?;
        }
    };
    ensure!(matches!(child.wait()?.code(), Some(0 | 1)), "{command:?} failed");
    Ok([ticks[0] + ticks[1], ticks[2] + ticks[3]].map(|sum| sum / TICKS_A_SECOND))
}
