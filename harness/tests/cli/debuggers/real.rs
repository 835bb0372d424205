//! gdb, lldb and Delve themselves.

use std::path::PathBuf;

use crate::{Ran, Sandbox, root};

const LLDB: &str = "lldb-dap-22";

/// Of a program that `cargo xtask setup` takes from conda-forge. `None` on a machine without micromamba.
fn installed(path: &str) -> Option<String> {
    let tools = std::env::var_os("SCOPESMITH_TOOLS").map_or_else(|| root().join("target/tools"), PathBuf::from);
    let has_micromamba = std::process::Command::new("micromamba").arg("--version").output().is_ok();
    has_micromamba.then(|| tools.join(path).display().to_string())
}

fn gdb() -> Option<String> {
    installed("gdb/bin/gdb").map(|gdb| format!("{gdb} -i dap"))
}

fn on_source(sandbox: &Sandbox, debugger: &str, source: &str, more: &str) -> Ran {
    sandbox.write(
        "a.c",
        format!("volatile int in = -4, sink;\n__attribute__((noipa)) void see(int n) {{ sink = n; }}\n{source}"),
    );
    sandbox.run(&format!("test-program a.c --command 'gcc -O2 -g' --dap '{debugger}' --out found {more}"))
}

/// What the last command of a finding prints, in its folder.
fn by_hand(sandbox: &Sandbox, signature: &str) -> String {
    let finding: serde_json::Value =
        serde_json::from_str(&sandbox.read(&format!("found/{signature}/finding.json"))).unwrap();
    let command = finding["failure"]["commands"].as_array().unwrap().last().unwrap().as_str().unwrap();
    Ran::of(sandbox.command("sh", "-c").arg(command).current_dir(sandbox.path(&format!("found/{signature}")))).stdout
}

const SMALLER: &str = "__attribute__((noipa)) int clamp(int v) { int small = v < 9 ? v : 9; see(0); return v; }
    int main(void) { return clamp(in) != -4; }";

#[test]
#[ignore = "needs gcc and lldb-dap-22"]
fn the_operation_that_lldb_gets_wrong_is_named_and_shown_by_its_own_commands() {
    let (sandbox, signature) = (Sandbox::new(), "program.wrong-value.clamp.small.op-lt-le-gt-ge");
    on_source(&sandbox, LLDB, SMALLER, "")
        .has(1, &format!("FAILED {signature}: wrong\n  small in clamp is -4 by the file"));
    assert!(by_hand(&sandbox, signature).contains("small = 9"));
    assert!(sandbox.read(&format!("found/{signature}/README.md")).contains("DWARF 5, 2.5.1.5"));
    for known in [signature, "dap.wrong-value.op-lt-le-gt-ge"] {
        sandbox.write("known.txt", known);
        on_source(&sandbox, LLDB, SMALLER, "--known known.txt").has(0, "known");
    }
    for gdb in gdb().iter() {
        on_source(&sandbox, gdb, SMALLER, "").has(0, "values");
    }
}

#[test]
#[ignore = "needs gcc and lldb-dap-22"]
fn a_value_that_lldb_makes_up_is_found() {
    let source = "int main(void) { struct { int used, unused; } both = {in, in * 2}; see(0); return both.used != -4; }";
    on_source(&Sandbox::new(), LLDB, source, "").has(1, "FAILED program.made-up-value.main.both.empty-piece");
}

#[test]
#[ignore = "needs gcc and gdb 18"]
fn gdb_takes_an_inlined_frames_entry_value_from_the_wrong_caller() {
    let source = "static inline void inner(int argument) { int saved = sink + 70; see(0); sink = saved; }
        __attribute__((noipa)) void outer(int argument) { inner(argument); }
        int main(void) { int first = in; outer(first); return first != -4; }";
    let (Some(gdb), sandbox) = (gdb(), Sandbox::new()) else { return };
    let signature = "program.wrong-value.inner.argument.op-entry-value.in-inlined-frame";
    on_source(&sandbox, &gdb, source, "").has(1, &format!("FAILED {signature}"));
    assert!(!by_hand(&sandbox, signature).ends_with("= -4\n"));
}

#[test]
#[ignore = "needs gcc, lldb-dap-22 and gdb 18"]
fn a_program_gets_its_input_and_its_arguments() {
    let source = "int getchar(void);\nint main(int count, char **words) {
        if (getchar() != 'y' || count != 2 || words[1][1] != ' ') return 1;\n"
        .to_owned()
        + &"sink += in;\n".repeat(40)
        + "return 0; }";
    let sandbox = Sandbox::new();
    sandbox.write("my input", "yes");
    for debugger in gdb().into_iter().chain([LLDB.into()]) {
        let ran = on_source(&sandbox, &debugger, &source, "--stdin 'my input' -- 'a $b'");
        let figure =
            |name: &str| ran.stdout.lines().find_map(|line| line.trim().strip_suffix(name)?.parse::<u32>().ok());
        assert!(figure(" stops planned") > Some(40) && figure(" stops") >= figure(" stops planned"), "{ran:?}");
    }
}

#[test]
#[ignore = "needs clang-22 and lldb-dap-22"]
fn a_finding_is_reduced_and_keeps_its_source_and_binary() {
    let (sandbox, folder) = (Sandbox::new(), "found/dap.made-up-value.empty-piece");
    let command = format!("test-consumer --tool dap --command {LLDB} --compiler 'clang-22 -O2' --cases 3 --size 16");
    sandbox.run(&format!("{command} --reduce-time 10s --out found")).has(1, "FAILED dap.made-up-value.empty-piece");
    assert!(sandbox.read(&format!("{folder}/main.c")).lines().count() < 30);
    assert!(by_hand(&sandbox, "dap.made-up-value.empty-piece").contains("frame variable"));
    sandbox.run(&format!("reduce {folder} --time 1s")).has(0, "lines of case to");
}

#[test]
#[ignore = "needs clang-22 and gdb 18"]
fn gdb_is_not_blamed_for_a_wrong_file() {
    let (Some(gdb), sandbox) = (gdb(), Sandbox::new()) else { return };
    let campaign = "--seed 2 --cases 3 --no-reduce --out found";
    sandbox
        .run(&format!("test-compiler --lang c --command 'clang-22 -O2' --no-blame {campaign}"))
        .has(1, "c.wrong-value");
    sandbox
        .run(&format!("test-consumer --tool dap --command '{gdb}' --compiler 'clang-22 -O2' {campaign}"))
        .has(0, "values wrong in file");
}

#[test]
#[ignore = "needs g++ and gdb 18"]
fn a_step_that_leaves_one_program_of_a_batch_is_not_led_into_the_next() {
    let Some(gdb) = gdb() else { return };
    let command =
        format!("test-consumer --tool dap --command '{gdb}' --compiler 'g++ -O0' --seed 1400 --cases 3 --jobs 1");
    Sandbox::new().run(&command).has(0, "3 cases: 3 passed");
}

#[test]
#[ignore = "needs Go 1.26 and Delve"]
fn delve_is_reached_on_its_port() {
    let Some((delve, go)) = installed("delve/bin/dlv").zip(installed("go/1.26/bin/go")) else { return };
    let command =
        format!("test-consumer --tool dap --command '{delve} dap' --compiler '{go} build -gcflags=-N' --cases 3");
    Sandbox::new().run(&command).has(0, "3 cases: 3 passed");
}

#[test]
#[ignore = "needs gdb and lldb-22"]
fn hard_locations_give_gdb_the_programs_values_and_show_lldbs_faults() {
    let run = |tool: &str, form: &str| {
        let dialect = format!("default,start-scope=none,locations={form}");
        Sandbox::new().run(&format!("test-consumer --tool {tool} --dialect {dialect} --cases 3 --no-reduce"))
    };
    for form in ["pieces", "holes", "signed", "typed", "implicit-pointer", "entry-value"] {
        run("gdb", form).has(0, "stacks checked");
    }
    run("lldb --command lldb-22", "pieces").has(0, "stacks checked");
    run("lldb --command lldb-22", "holes").has(1, "hole = optimized out}, and the tool gives");
    run("lldb --command lldb-22", "signed").has(1, "dwarf.wrong-value.version-5.locations-signed");
}

#[test]
#[ignore = "needs gdb"]
fn an_exported_case_has_the_values_that_gdb_prints() {
    let sandbox = Sandbox::new();
    sandbox.ok("export --out cases --format dwarf --cases 1 --dialect default,locations=signed");
    let stops = sandbox.read("cases/dwarf/generated/seed-0/program.stops.jsonl");
    let stop: serde_json::Value = serde_json::from_str(stops.lines().last().unwrap()).unwrap();
    let arguments =
        format!("-batch -ex 'break *{}' -ex run -ex 'bt full' cases/dwarf/generated/seed-0/program.elf", stop["pc"]);
    let printed = Ran::of(&mut sandbox.command("gdb", &arguments)).stdout.replace(" = ", "=");
    let frames = stop["frames"].as_array().unwrap().iter().flat_map(|frame| frame["variables"].as_object().unwrap());
    let values: Vec<String> = frames.filter_map(|(name, value)| Some(format!("{name}={}", value.as_str()?))).collect();
    assert!(!values.is_empty() && values.iter().all(|value| printed.contains(value)), "{values:?}\n{printed}");
}
