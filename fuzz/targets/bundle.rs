#![no_main]

libfuzzer_sys::fuzz_target!(
    init: for (number, seed) in rulevm_fuzz::bundle_seeds().iter().enumerate() {
        std::fs::write(format!("corpus/bundle/seed-{number}"), seed).expect("`fuzz/run` makes this folder");
    },
    |bytes: &[u8]| rulevm_fuzz::bundle(bytes)
);
