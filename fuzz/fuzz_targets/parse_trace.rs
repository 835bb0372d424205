//! Raw text into `retrace`, with a mapping and classes.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| scopesmith::fuzz::parse_trace(bytes));
