#![no_main]
conure_fuzz_checks::target!(putnamehere, edit_text);
