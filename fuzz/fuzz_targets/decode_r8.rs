//! Raw bytes into the decoder of R8 mappings and its lint, which this target's seeds select.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| scopesmith::fuzz::decode(bytes));
