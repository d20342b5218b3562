#![no_main]
conure_fuzz_checks::target!(bytecode, edit_bytecode);
