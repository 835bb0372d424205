//! `test-compiler` with `--case`, `--skip` and `--generation`.

use crate::released::released;
use crate::{Sandbox, root};

const LEAST: &str = "scopesmith case 4\nfile a.src\nfn main() {\nlet x = 1bool\nprobe 1\n}\n";
const GCC: &str = "test-compiler --lang c --no-reduce --no-blame --command gcc";

#[test]
fn what_cannot_be_run_is_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("empty/notes.txt", "");
    sandbox.write("tuple.case", LEAST.replace("1bool", "tuple(1, 2)"));
    sandbox.write("idle.case", LEAST.replace("probe 1", ""));
    sandbox.write("endless.case", LEAST.replace("probe 1", "call main()"));
    sandbox.write("cut.case", LEAST.replace('}', ""));
    for (case, cause) in [
        ("missing.case", "missing.case"),
        ("empty", "holds no case"),
        ("tuple.case", "it has tuples, which c lacks"),
        ("idle.case", "reaches no probe"),
        ("endless.case", "runs beyond a limit"),
        ("cut.case", "cut.case:3:11"),
    ] {
        sandbox.run(&format!("{GCC} --case {case}")).has(2, cause);
    }
    let all = "frames,columns,scopes,values,types,parameters,unwinding,breakpoints,dead-lines";
    sandbox.run(&format!("{GCC} --skip {all}")).has(2, "--skip leaves no check");
}

#[test]
#[ignore = "needs gcc 12"]
fn a_kept_finding_says_whether_it_is_fixed_yet() {
    let (sandbox, folder) = (Sandbox::new(), root().join("corpus/found/gcc-later-constant"));
    let run = |level: &str| sandbox.run(&format!("{GCC}' {level}' --case '{}' --out out", folder.display()));
    run("-O0").has(0, "passes ");
    let ran = run("-O2").has(1, "gcc-later-constant: c.wrong-value");
    sandbox.run(&format!("{} --no-reduce", ran.reproduction())).has(1, "c.wrong-value");
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
#[ignore = "needs gcc"]
fn a_skipped_check_cannot_fail_and_is_named() {
    let sandbox = Sandbox::new();
    let body = "let x = aligned(1)\nwork address(x)\nlet y = vla(1, input(2))\nwork address(y)";
    sandbox.write("realigned.case", LEAST.replace("let x = 1bool", body));
    let run = |skip: &str| sandbox.run(&format!("{GCC} --case realigned.case {skip}"));
    run("").has(1, "c.wrong-unwind.saved-register.after-");
    run("--skip dead-line").has(1, "not checked, since --skip says so: dead-lines");
    run("--skip instructions").has(0, "not checked, since --skip says so: instructions");
}

#[test]
#[ignore = "needs gcc 12"]
fn a_released_baseline_still_compares_the_programs_that_it_ran() {
    for baseline in ["records-1", "records-1-generation-2"] {
        let compare = |flags: &str| released().run(&format!("{GCC}{flags} --baseline {baseline} --size 4 --out new"));
        compare("").has(0, "none of 2 programs is worse than in the baseline");
        compare("' -O2'").has(1, "programs are worse than in the baseline");
    }
    released().run(&format!("{GCC} --baseline records-1 --size 4 --generation 2")).has(2, "is not this campaign's");
}
