//! Raw bytes into the `breakpad` decoder and its lint, which this target's seeds select.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| scopesmith::fuzz::decode(bytes));
