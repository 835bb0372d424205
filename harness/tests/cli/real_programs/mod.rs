//! `test-program`, on programs whose debug information is true, and on the same with planted lies.

mod bad_input;
mod reports;
mod unwinding;
mod values;

use crate::{Ran, Sandbox};

/// Without the C library a program has few instructions, and its test is quick.
const BARE: &str = "-nostdlib -static -fno-stack-protector -w start.s";
const START: &str = "\t.globl _start\n_start:\n\tcall main\n\tmov %eax,%edi\n\tmov $231,%eax\n\tsyscall\n";

impl Sandbox {
    fn with_source(name: &str, text: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("start.s", START);
        sandbox.write(name, text);
        sandbox
    }

    #[track_caller]
    fn tool(&self, line: &str) {
        let (program, arguments) = line.split_once(' ').unwrap();
        Ran::of(&mut self.command(program, arguments)).has(0, "");
    }

    fn summary(&self) -> serde_json::Value {
        serde_json::from_str(&self.read("out/summary.json")).unwrap()
    }

    fn figure(&self, name: &str) -> u64 {
        self.summary()["figures"][name].as_u64().unwrap_or(0)
    }

    /// The signatures that it fails with, sorted, and without their first part.
    #[track_caller]
    fn findings(&self, arguments: &str) -> Vec<String> {
        let ran = self.run(&format!("test-program --no-debugger --out out {arguments}"));
        let summary = self.summary();
        let signatures = summary["signatures"].as_object().unwrap().keys();
        let signatures: Vec<String> =
            signatures.map(|signature| signature.strip_prefix("program.").unwrap().into()).collect();
        ran.has(i32::from(!signatures.is_empty()), "");
        signatures
    }
}
