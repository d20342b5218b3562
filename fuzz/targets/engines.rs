#![no_main]
conure_fuzz_checks::target!(engines);
