#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lp_fuzz::table(bytes);
});
