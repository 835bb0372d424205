//! Generated cases through the `breakpad` encoder and decoder.
#![no_main]

libfuzzer_sys::fuzz_target!(|case: scopesmith::Case| scopesmith::fuzz::round_trip("breakpad", &case));
