#![no_main]
libfuzzer_sys::fuzz_target!(|input: &[u8]| conure_fuzz_checks::wabbit(input));
