use ioc_core::prelude::*;

#[controller]
struct Notes;

#[controller]
impl Notes {
    #[scheduled(fixed_rate = "1s", cron = "* * * * *")]
    fn sweep(&self) {}
}

fn main() {}
