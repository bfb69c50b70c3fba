//! `.properties` files.
#![no_main]

mod load;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| load::load(".properties", bytes));
