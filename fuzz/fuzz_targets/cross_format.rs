//! Generated cases through every format, each held to the others.
#![no_main]

libfuzzer_sys::fuzz_target!(|case: scopesmith::Case| scopesmith::fuzz::cross_format(&case));
