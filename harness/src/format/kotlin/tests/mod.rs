mod ambiguity;
mod damage;
mod lint;
mod outside;

use crate::model::Function;
use crate::testing;

fn fixture(path: &str) -> Vec<u8> {
    std::fs::read(testing::root().join("corpus/kotlin/built").join(path)).unwrap()
}

/// Each stack that a function has, with lines and variables, once.
fn stacks(function: &Function) -> std::collections::BTreeSet<String> {
    let line = |pc| function.view(pc).iter().map(ToString::to_string).collect::<Vec<_>>().join(" < ");
    function.boundaries().into_iter().map(line).collect()
}

/// Scope numbers say outright what legacy names leave to inference.
#[test]
fn both_schemes_decode_alike() {
    let sound = ["cold_calls", "crossinline_object", "default_arguments", "dex_reorder", "dex_spill", "finally_return"];
    let sound = sound.into_iter().chain([
        "inline_only_this",
        "own_body",
        "reentrant",
        "shadowing",
        "suspend_split",
        "nested_suspend",
    ]);
    for name in sound {
        let folder = std::fs::read_dir(testing::root().join("corpus/kotlin/built").join(name).join("legacy")).unwrap();
        let classes = folder.map(|entry| format!("/{}", entry.unwrap().file_name().to_str().unwrap()));
        for file in classes.chain([".dex".to_owned()]) {
            let [numbered, legacy] = ["numbered", "legacy"].map(|scheme| {
                let decoded = crate::decode(&fixture(&format!("{name}/{scheme}{file}"))).unwrap();
                assert_eq!(decoded.findings, [], "{name}/{scheme}{file}");
                decoded.tree.functions.iter().map(stacks).collect::<Vec<_>>()
            });
            assert_eq!(numbered, legacy, "{name}{file}");
        }
    }
}

#[test]
fn the_annotation_stands_in_for_a_stripped_smap() {
    let mut class = fixture("reentrant/legacy/ReentrantKt.class");
    let whole = crate::decode(&class).unwrap();
    let attribute = b"\x14SourceDebugExtension";
    let name = class.windows(attribute.len()).position(|bytes| bytes == attribute).unwrap();
    class[name + 1] = b'X';
    let stripped = crate::decode(&class).unwrap();
    assert_eq!((stripped.tree, stripped.findings), (whole.tree, Vec::new()));
}

#[test]
#[cfg(feature = "cli")]
fn every_fault_that_it_can_express_is_caught() {
    for format in ["kotlin", "kotlin-legacy", "dex", "dex-legacy"] {
        assert_eq!(crate::suite::tests::faults_erased_by(format), "optimized-out-not-in-scope");
    }
}

#[test]
fn an_archive_behind_a_script_reads_as_it_does_alone() {
    let jar = std::fs::read(testing::root().join("corpus/r8/built/classes.jar")).unwrap();
    let behind = [b"#!/bin/sh\nexec java -jar \"$0\"\n", &jar[..]].concat();
    assert_eq!(crate::decode(&behind).unwrap().tree, crate::decode(&jar).unwrap().tree);
}
