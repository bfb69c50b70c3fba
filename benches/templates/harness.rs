//! The measurements, compiled into every generated application. Each run makes one, and prints
//! nanoseconds, or only makes calls for another program to count. Dropping a container is not part of its start.

use std::hint::black_box;
use std::time::{Duration, Instant};

pub(crate) trait Greeter: Send + Sync {
    fn greet(&self) -> u32;
}

pub(crate) trait App: Sized {
    /// Discovers, plans and builds all the singletons.
    fn start() -> Self;
    fn get(&mut self) -> impl Sized;
    fn get_trait(&mut self) -> impl Sized;
    fn prototype(&mut self) -> impl Sized;
    /// Opens a scope, gets its bean, and closes it.
    fn scope(&mut self) {
        unimplemented!("this container has no scopes")
    }
}

const BUDGET: Duration = Duration::from_millis(60);
const BATCH: u32 = 2_000;

/// The median of as many samples as fit the budget.
fn median(mut sample: impl FnMut() -> f64) -> f64 {
    let began = Instant::now();
    let mut samples = vec![sample()];
    while began.elapsed() < BUDGET || samples.len() < 5 {
        samples.push(sample());
    }
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

fn time<T>(run: impl FnOnce() -> T) -> f64 {
    let began = Instant::now();
    let output = black_box(run());
    let elapsed = began.elapsed();
    drop(output);
    elapsed.as_secs_f64() * 1e9
}

pub(crate) fn per_call(mut call: impl FnMut()) -> f64 {
    median(|| time(|| (0..BATCH).for_each(|_| call())) / f64::from(BATCH))
}

/// The time of a call, or as many calls as the second argument says.
fn on_started<A: App>(call: impl Fn(&mut A)) -> f64 {
    let mut app = A::start();
    let mut call = || call(black_box(&mut app));
    let Some(calls) = std::env::args().nth(2) else { return per_call(call) };
    (0..calls.parse::<u32>().expect("a number of calls")).for_each(|_| call());
    0.0
}

pub(crate) fn main<A: App>(other: impl FnOnce(&str) -> f64) {
    let measure = std::env::args().nth(1).expect("the name of a measurement");
    // The first reading of the clock has a page fault of its own.
    time(|| ());
    let figure = match measure.trim_start_matches("count-") {
        _ if measure == "count-warm" => on_started::<A>(|_| std::mem::forget(black_box(A::start()))),
        "cold" => time(A::start),
        "warm" => median(|| time(A::start)),
        "get" => on_started::<A>(|app| drop(black_box(app.get()))),
        "trait" => on_started::<A>(|app| drop(black_box(app.get_trait()))),
        "prototype" => on_started::<A>(|app| drop(black_box(app.prototype()))),
        "scope" => on_started::<A>(A::scope),
        name => other(name),
    };
    println!("{figure}");
}
