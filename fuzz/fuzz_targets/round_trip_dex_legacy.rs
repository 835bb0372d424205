//! Generated cases through the `dex-legacy` encoder and decoder.
#![no_main]

libfuzzer_sys::fuzz_target!(|case: scopesmith::Case| scopesmith::fuzz::round_trip("dex-legacy", &case));
