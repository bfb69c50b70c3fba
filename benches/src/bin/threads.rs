//! A start that is spent in eight independent constructors, on one thread and on several.

use std::hint::black_box;
use std::time::{Duration, Instant};

use ioc_core::prelude::*;

const CONSTRUCTORS: usize = 8;
const ROUNDS: usize = 5;

fn blocking() {
    std::thread::sleep(Duration::from_millis(100));
}

fn busy() {
    black_box((0..50_000_000_u64).fold(1_u64, |sum, step| black_box(sum.wrapping_mul(31) ^ step)));
}

fn milliseconds(work: fn(), threads: usize) -> Result<f64, BoxError> {
    let mut builder = ApplicationContext::builder().start_threads(threads);
    for number in 0..CONSTRUCTORS {
        let constructor = move || {
            work();
            Ok(number)
        };
        builder = builder.definition(format!("n{number}"), BeanDefinition::supplier(constructor));
    }
    let began = Instant::now();
    let _context = builder.build()?;
    Ok(began.elapsed().as_secs_f64() * 1e3)
}

fn main() -> Result<(), BoxError> {
    println!(
        "| constructors that | threads | ms on one | ms on those | speed-up |\n|---|--:|--:|--:|--:|"
    );
    for (label, work, threads) in [("block for 100 ms", blocking as fn(), 8), ("compute", busy, 2)]
    {
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            rounds.push((milliseconds(work, 1)?, milliseconds(work, threads)?));
        }
        rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let (one, several) = rounds[ROUNDS / 2];
        println!("| {label} | {threads} | {one:.0} | {several:.0} | {:.2} |", one / several);
    }
    Ok(())
}
