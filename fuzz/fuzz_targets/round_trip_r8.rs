//! Generated cases through the `r8` encoder and decoder.
#![no_main]

libfuzzer_sys::fuzz_target!(|case: scopesmith::Case| scopesmith::fuzz::round_trip("r8", &case));
