//! What a `BeanWrapper` sets can be read back by the same path.
#![no_main]

use ioc_core::prelude::*;

#[derive(Default, BeanProperties)]
struct Address {
    city_name: String,
    zip: u16,
}

#[derive(Default, BeanProperties)]
struct Customer {
    tags: Vec<char>,
    #[property(nested)]
    address: Address,
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (path, value) = text.split_once('=').unwrap_or((text, ""));
    let mut customer = Customer::default();
    let mut wrapper = BeanWrapper::new(&mut customer);
    let set = wrapper.set(path, value);
    if let Ok(read) = wrapper.get::<String>(path) {
        assert!(set.is_ok() && read == value);
    }
});
