//! Any bytes as the locations and the unwind table of a stopped program.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| scopesmith::fuzz::observe_stop(bytes));
