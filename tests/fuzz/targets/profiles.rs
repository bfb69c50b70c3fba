//! An expression that parses is negated by `!(..)`.
#![no_main]

use ioc_core::prelude::*;

libfuzzer_sys::fuzz_target!(|expression: &str| {
    let context =
        ApplicationContext::builder().env_vars::<&str, &str>([]).profile("a").build().unwrap();
    let accepts = |expression: &str| context.environment().accepts_profiles(expression);
    if let (Ok(holds), Ok(negated)) = (accepts(expression), accepts(&format!("!({expression})"))) {
        assert_ne!(holds, negated);
    }
});
