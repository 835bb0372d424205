//! Raw text into the golden parser.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| scopesmith::fuzz::parse_golden(bytes));
