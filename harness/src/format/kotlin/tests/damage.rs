//! Cut and corrupt files give an error or a finding, never a panic.

use super::fixture;

const FILES: [&str; 4] = [
    "finally_return/legacy/Finally_returnKt.class",
    "lambda_twice/numbered/Lambda_twiceKt.class",
    "finally_return/legacy.dex",
    "dex_reorder/numbered.dex",
];

#[test]
fn a_cut_file_is_refused() {
    for bytes in FILES.map(fixture) {
        assert!((0..bytes.len()).all(|length| crate::decode(&bytes[..length]).is_err()));
    }
}

#[test]
fn no_changed_byte_of_a_dex_file_goes_unseen() {
    for (name, mut bytes) in FILES.map(|name| (name, fixture(name))) {
        for index in 0..bytes.len() {
            let flipped = [0x01, 0x80, 0xff][index % 3];
            bytes[index] ^= flipped;
            let is_seen = crate::decode(&bytes).map_or(true, |decoded| !decoded.findings.is_empty());
            // Class files have no checksum, and the one of dex does not cover the version.
            assert!(is_seen || name.ends_with(".class") || index < 8, "{name} at {index}");
            bytes[index] ^= flipped;
        }
    }
}
