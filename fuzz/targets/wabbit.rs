#![no_main]
conure_fuzz_checks::target!(wabbit, edit_text);
