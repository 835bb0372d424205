//! Debian's own debug files.

use std::path::Path;

use object::{Object, ObjectSection};

use super::{Site, cases, llvm_stacks, stacks, with_debug_info};
use crate::format::{self, Want};
use crate::testing;

/// Compares depths, files, lines and columns with llvm-symbolizer at addresses spread evenly over `.text`.
fn check(path: &str) {
    let bytes = std::fs::read(path).unwrap_or_else(|error| panic!("{path}: {error}; run `cargo xtask setup`"));
    let object = object::File::parse(&*bytes).unwrap();
    let text = object.section_by_name(".text").unwrap();
    let count = testing::case_count(20_000);
    let pcs: Vec<u64> = (0..count).map(|index| text.address() + index * text.size() / count).collect();
    let (ours, whole) = with_debug_info(("input", &bytes), Path::new("/usr/lib/debug"), |info| {
        Ok((stacks(info, &pcs)?, format::read_all(info, Want::TREE_AND_LINT)?))
    })
    .unwrap();
    let places = |stack: &[Site]| {
        stack.iter().map(|(_, file, line, column)| format!("{file}:{line}:{column}")).collect::<Vec<_>>()
    };
    let mut agreed = 0;
    for ((pc, ours), theirs) in pcs.iter().zip(ours).zip(llvm_stacks(Path::new(path), &pcs)) {
        // Between functions LLVM gives the row before the padding, in a frame without a function.
        if !(ours.is_empty() && matches!(&theirs[..], [(function, ..)] if function.is_empty())) {
            assert_eq!(places(&ours), places(&theirs), "at {pc:#x}");
            agreed += 1;
        }
    }
    println!("{path}: {agreed} stacks agree, and {} addresses are in no function for either", count - agreed);
    assert!(agreed > count * 9 / 10);
    let errors: Vec<_> = whole.findings.iter().filter(|finding| finding.is_error()).take(10).collect();
    assert!(errors.is_empty(), "{errors:#?}");
}

cases! { "needs llvm-22, python3.11-dbg and libc6-dbg", check:
    python_with_lto("/usr/bin/python3.11");
    libc(&format!("/lib/{}-linux-gnu/libc.so.6", std::env::consts::ARCH));
}
