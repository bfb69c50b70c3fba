//! The time that a decorator and an interceptor add to a call. The two sides take turns, and each
//! figure is the lower quartile.

mod calls;

use std::hint::black_box;
use std::time::Instant;

use calls::{Method, Rates};

const ROUNDS: usize = 201;
const BATCH: u32 = 20_000;

fn nanoseconds(rates: &dyn Rates, method: Method) -> f64 {
    let began = Instant::now();
    (0..BATCH).for_each(|_| drop(black_box(method(black_box(rates)))));
    began.elapsed().as_secs_f64() * 1e9 / f64::from(BATCH)
}

fn main() -> ioc_core::Result<()> {
    println!("| a call with | ns without | ns with |\n|---|--:|--:|");
    calls::each(|label, pair, method| {
        let rounds: Vec<_> =
            (0..ROUNDS).map(|_| pair.map(|rates| nanoseconds(rates, method))).collect();
        let [without, with] = [0, 1].map(|side| {
            let mut times: Vec<_> = rounds.iter().map(|round| round[side]).collect();
            times.sort_by(f64::total_cmp);
            times[ROUNDS / 4]
        });
        println!("| {label} | {without:.1} | {with:.1} |");
    })
}
