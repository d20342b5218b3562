#![no_main]
conure_fuzz_checks::target!(pulsar, edit_text);
