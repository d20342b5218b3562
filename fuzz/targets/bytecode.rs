#![no_main]
libfuzzer_sys::fuzz_target!(|input: &[u8]| conure_fuzz_checks::bytecode(input));
libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], len: usize, most: usize, seed: u32| {
    conure_fuzz_checks::mutate_bytecode(buffer, len, most, seed, libfuzzer_sys::fuzzer_mutate)
});
