//! Raw text into the case parser.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| scopesmith::fuzz::parse_case(bytes));
