#![no_main]
conure_fuzz_checks::target!(assembler, edit_text);
