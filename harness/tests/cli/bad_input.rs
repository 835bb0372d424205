//! Broken files get findings or a clear error, never a crash.

use std::fs;

use scopesmith::{Format, fuzz};

use crate::{Sandbox, root};

#[test]
fn what_is_no_input_at_all_is_named_with_its_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("empty", "");
    sandbox.write("picture.png", b"\x89PNG\r\n\x1a\n");
    sandbox.write("folder/notes.txt", "notes");
    for (file, cause) in [
        ("empty", "the file is empty"),
        ("picture.png", "the bytes at offset 0 start no known format"),
        ("folder", "the folder holds no file"),
        ("absent", "No such file"),
    ] {
        for command in ["dump", "lint", "at", "check --golden g --bless"] {
            sandbox.run(&format!("{command} {file}")).has(2, &format!("{file}: {cause}"));
        }
        sandbox.run(&format!("encode {file} --format dwarf -o a.out")).has(2, file);
    }
    assert!(!sandbox.path("g").exists());
}

#[test]
fn a_cut_file_never_passes() {
    for format in Format::all() {
        let sandbox = Sandbox::with_three_deep(format.name());
        let whole = fs::read(sandbox.path("a.out")).unwrap();
        // Text that ends with a line may be whole.
        sandbox.write("cut", whole[..whole.len() / 2].trim_ascii_end());
        for command in ["lint cut", "dump cut", "check cut --golden g --bless"] {
            let ran = sandbox.run(command);
            assert!(ran.code == 1 || (ran.code == 2 && ran.stderr.contains("cut: ")), "{format}: {command}: {ran:?}");
        }
    }
}

#[test]
fn one_bad_file_in_a_folder_is_a_finding_and_the_others_are_read() {
    let sandbox = Sandbox::with_three_deep("ark");
    sandbox.write("build/good.abc", fs::read(sandbox.path("a.out")).unwrap());
    sandbox.write("build/deep/Bad.class", b"\xca\xfe\xba\xbe\0\0\0\x34\0");
    sandbox.run("lint build").has(1, "build: deep/Bad.class: ");
    assert!(sandbox.run("dump build").has(1, "function tripleplus").stderr.contains("Bad.class"));
    sandbox.run("check build --golden g --bless").has(1, "nothing was compared or blessed");
}

#[test]
fn an_archive_that_declares_too_much_is_refused_before_unpacking() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("Big.class", zip::write::SimpleFileOptions::default()).unwrap();
    let mut bytes = zip.finish().unwrap().into_inner();
    let directory = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    for (declared, code, complaint) in [
        (u32::MAX - 1, 2, "Big.class unpacks to more than the limit of 512 MiB"),
        (9, 1, "the 9 bytes that it declares"),
    ] {
        bytes[directory + 24..][..4].copy_from_slice(&declared.to_le_bytes());
        let sandbox = Sandbox::new();
        sandbox.write("a.jar", &bytes);
        sandbox.run("lint a.jar").has(code, complaint);
    }
}

#[test]
fn every_fuzz_seed_and_past_crash_passes() {
    for source in fs::read_dir(root().join("fuzz/fuzz_targets")).unwrap() {
        let target = source.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned();
        let inputs: Vec<_> = fs::read_dir(root().join("corpus/fuzz").join(&target)).expect(&target).collect();
        assert!(!inputs.is_empty(), "{target} has no seed");
        for input in inputs {
            let path = input.unwrap().path();
            println!("{}", path.display());
            fuzz::replay(&target, &fs::read(path).unwrap());
        }
    }
}

#[test]
fn allowing_a_rule_does_not_pass_an_input_of_which_nothing_was_read() {
    let sandbox = Sandbox::new();
    sandbox.write("classes/A.class", "nonsense");
    sandbox.write("classes/B.class", "nonsense");
    sandbox.run("lint classes").has(1, "unreadable-entry");
    sandbox.run("lint classes --allow unreadable-entry").has(2, "describes no function");
}
