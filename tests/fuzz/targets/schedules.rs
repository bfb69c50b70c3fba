//! A cron expression, a zone and a period, a line each.
#![no_main]

use ioc_core::prelude::*;

#[component]
struct Jobs;

#[component]
impl Jobs {
    #[scheduled(cron = "${cron}", zone = "${zone:UTC}")]
    fn by_the_clock(&self) {}

    #[scheduled(fixed_rate = "${period:1s}", initial_delay = "${period:1s}")]
    fn by_the_period(&self) {}
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut builder = ApplicationContext::builder().scan().env_vars([("A", "1")]);
    for (key, line) in ["cron", "zone", "period"].into_iter().zip(text.lines()) {
        builder = builder.property(key, line);
    }
    // The clock is paused, so this takes no longer than working out the next times.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build()
        .unwrap();
    _ = runtime.block_on(async {
        builder.run_until(tokio::time::sleep(std::time::Duration::from_secs(3))).await
    });
});
