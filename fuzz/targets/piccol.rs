#![no_main]
conure_fuzz_checks::target!(piccol, edit_text);
