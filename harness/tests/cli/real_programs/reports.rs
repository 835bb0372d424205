use crate::{Ran, Sandbox};

/// gcc 12 removes the loop, and goes on showing 0 for `last`.
const SOURCE: &str = "volatile int sink;
__attribute__((noipa)) void note(void) { sink++; }
int main(void) {
    unsigned last = 0;
    for (unsigned i = 0; i < 6; i += 3) last = 1;
    note(); /* <b>marked</b> */
    return 0;
}
";
const SIGNATURE: &str = "program.wrong-value.main.last";

#[test]
#[ignore = "needs gcc 12, gdb and ptrace"]
fn a_finding_has_its_evidence_its_pass_and_a_script_that_tells_it() {
    let sandbox = Sandbox::with_source("it's.c", SOURCE);
    let test = "test-program \"it's.c\" start.s --command 'gcc -O2 -nostdlib -static' --out out";
    let ran = sandbox.run(&format!("{test} --report r.json --junit r.xml --html r.html -- 'an $argument'"));
    let ran =
        ran.has(1, "last in main is 1, but is shown as 0").has(1, "pass: tree-dce").has(1, "confirmed with GNU gdb");
    for file in [&format!("out/{SIGNATURE}/README.md"), "r.json", "r.xml", "r.html"] {
        for evidence in ["marked", "main+0x", "everywhere: DW_", "$1 = 0", "-fno-tree-dce"] {
            assert!(sandbox.read(file).contains(evidence), "{file} lacks {evidence}");
        }
    }
    assert!(!sandbox.read("r.html").contains("<b>marked"));

    let finding: serde_json::Value =
        serde_json::from_str(&sandbox.read(&format!("out/{SIGNATURE}/finding.json"))).unwrap();
    let commands: Vec<&str> =
        finding["failure"]["commands"].as_array().unwrap().iter().map(|command| command.as_str().unwrap()).collect();
    Ran::of(sandbox.command("sh", "-c").arg(commands.join(" && "))).has(0, "$1 = 0");
    sandbox.run(&ran.reproduction().replace(" --out", " --no-blame --no-debugger --out")).has(1, SIGNATURE);
    sandbox.run(&format!("reduce out/{SIGNATURE}")).has(2, "C-Vise");
    sandbox.run("merge out --out merged").has(2, "no shards");

    let script = sandbox.path(&format!("out/{SIGNATURE}/interesting.sh"));
    for (source, code) in [(SOURCE.to_owned(), 0), (SOURCE.replace("last = 1", "last = 0"), 1)] {
        let work = Sandbox::with_source("it's.c", &source);
        Ran::of(&mut work.command(script.to_str().unwrap(), "")).has(code, "");
    }

    sandbox.write("known", format!("{SIGNATURE}\n"));
    sandbox.write(&format!("out/{SIGNATURE}/it's.c"), "shrunk");
    sandbox.run(&format!("{test} --known known -- 'an $argument'")).has(0, &format!("known {SIGNATURE}"));
    assert_eq!(sandbox.read(&format!("out/{SIGNATURE}/earlier-1/it's.c")), "shrunk");
    sandbox.run("report out").has(0, "");
}
