//! Holds the source to the architecture page.

use std::fs;

use walkdir::WalkDir;

use crate::root;

/// Each may use only those before it.
const MODULES: [&str; 13] = [
    "text", "model", "program", "format", "compare", "input", "suite", "api", "fuzz", "tools", "campaign", "report",
    "cli",
];
const CORE: usize = 5;

/// Each product file's top module, path and code, without its tests and comments.
fn sources() -> Vec<(usize, String, String)> {
    let src = root().join("harness/src");
    let files = WalkDir::new(&src).into_iter().map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file());
    let describe = |path: std::path::PathBuf| {
        let name = path.strip_prefix(&src).unwrap().to_str().unwrap().replace('\\', "/");
        let top = name.split(['/', '.']).next().unwrap();
        if ["lib", "main", "testing"].contains(&top) || name.contains("tests") {
            return None;
        }
        let text = fs::read_to_string(&path).unwrap();
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let code = product.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
        Some((MODULES.iter().position(|module| *module == top).expect(top), name, code))
    };
    files.filter_map(describe).collect()
}

#[test]
fn modules_use_only_earlier_ones() {
    for (rank, name, code) in sources() {
        for later in &MODULES[rank + 1..] {
            assert!(!code.contains(&format!("crate::{later}")), "{name} uses {later}");
        }
        assert!(!code.contains("crate::{"), "{name} hides what it uses in braces");
    }
}

#[test]
fn the_core_does_no_io() {
    for (_, name, code) in sources().into_iter().filter(|(rank, ..)| *rank < CORE) {
        for forbidden in ["std::fs", "std::process::Command", "std::env", "std::net", "eprintln!(", "stdout()"] {
            let is_printed_source = name.starts_with("program/source/");
            assert!(is_printed_source || !code.contains(forbidden), "{name} uses {forbidden}");
        }
    }
}
