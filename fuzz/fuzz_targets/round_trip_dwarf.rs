//! Generated cases through the `dwarf` encoder and decoder.
#![no_main]

libfuzzer_sys::fuzz_target!(|case: scopesmith::Case| scopesmith::fuzz::round_trip("dwarf", &case));
