#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rulevm_fuzz::shapes(bytes));
