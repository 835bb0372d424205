//! Uses what release 88b6a89 added to the public items of 0c09d50.

use scopesmith::{Case, Encoded, Format, Outcome, fuzz};

#[test]
fn the_new_formats_take_a_case() {
    let case = Case::from_seed(3).with_default_dialect();
    for (name, extension) in [("r8", "map"), ("codeview", "coff"), ("breakpad", "sym")] {
        let format: Format = name.parse().unwrap();
        assert_eq!((format.extension(), format.round_trip(&case)), (extension, Outcome::Passed));
    }
}

/// Each target panics on a fault.
#[test]
fn a_fuzzers_input_may_have_companions_or_be_a_trace() {
    let files: Encoded = "codeview".parse::<Format>().unwrap().encode(&Case::from_seed(3)).unwrap().encoded;
    let joined: Vec<u8> = fuzz::join_files(&files);
    assert!(joined.starts_with(&files.bytes) && joined.ends_with(&files.companions[0].1));
    fuzz::decode(&joined);
    fuzz::parse_trace(b"java.lang.Error\n\tat a.b(SourceFile:1)\n");
    fuzz::replay("parse_trace", b"\tat a.b(SourceFile:1)\n");
}
