//! Generates one application for ioc-core, for hand wiring and for five other containers, runs them
//! in turn, and prints the times, the instructions and the ratios.
//!
//! `--quick` leaves out N = 1,000 and the debug builds. Counting instructions takes valgrind.

mod contenders;
mod workspace;

use std::collections::HashMap;

use contenders::Contender::{self, Ours};
use contenders::{ALL, RUN_TIME};
use workspace::Workspace;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A measurement, its label, and how many of the harness's units make one of the label's.
type Row = (&'static str, &'static str, f64);

const TIMES: [Row; 6] = [
    ("cold", "cold start, µs", 1e3),
    ("warm", "warm start, µs", 1e3),
    ("get", "`get` by type, ns", 1.0),
    ("trait", "`get` by trait, ns", 1.0),
    ("prototype", "prototype, ns", 1.0),
    ("scope", "open scope, get, close, ns", 1.0),
];
const INSTRUCTIONS: [Row; 5] = [
    ("count-warm", "warm start, instructions a bean", 1.0),
    ("count-get", "`get` by type, instructions", 1.0),
    ("count-trait", "`get` by trait, instructions", 1.0),
    ("count-prototype", "prototype, instructions", 1.0),
    ("count-scope", "open scope, get, close, instructions", 1.0),
];
const BUILDS: [Row; 4] = [
    ("clean", "clean debug build on one core, s", 1.0),
    ("rebuild", "debug rebuild, s", 1.0),
    ("size", "stripped binary, KiB", 1024.0),
    ("crates", "crates pulled in", 1.0),
];

const ROUNDS: usize = 9;
const COLD_RUNS_A_ROUND: usize = 9;
const REBUILDS: usize = 3;

#[derive(Default)]
struct Samples(HashMap<(&'static str, Contender, usize), Vec<f64>>);

impl Samples {
    fn add(&mut self, row: &'static str, (contender, n): (Contender, usize), figure: f64) {
        self.0.entry((row, contender, n)).or_default().push(figure);
    }

    /// The lower quartile, since a busy machine only ever adds time. `threads` is a ratio, so errs both ways.
    fn typical(&self, row: &'static str, contender: Contender, n: usize) -> Option<f64> {
        let mut samples = self.0.get(&(row, contender, n))?.clone();
        samples.sort_by(f64::total_cmp);
        Some(samples[samples.len() / if row == "threads" { 2 } else { 4 }])
    }

    /// Ours as a multiple of the best of the others.
    fn against(&self, row: &'static str, others: &[Contender], n: usize) -> Option<f64> {
        let best = others
            .iter()
            .filter_map(|&other| self.typical(row, other, n))
            .min_by(f64::total_cmp)?;
        Some(self.typical(row, Ours, n)? / best)
    }
}

fn main() -> Result<()> {
    let is_quick = std::env::args().any(|argument| argument == "--quick");
    let sizes = if is_quick { &[100][..] } else { &[100, 1_000] };
    let apps = sizes.iter().flat_map(|&n| ALL.map(|contender| (contender, n)));
    let apps: Vec<_> = apps.filter(|&(contender, n)| contender.compiles_at(n)).collect();
    let samples = measure(&Workspace::generate(&apps)?, &apps, is_quick)?;
    print_table(&samples, sizes);
    print_ratios(&samples, sizes);
    Ok(())
}

fn measure(workspace: &Workspace, apps: &[(Contender, usize)], is_quick: bool) -> Result<Samples> {
    let mut samples = Samples::default();
    for &app @ (contender, n) in apps {
        eprintln!("building {} with {n} components", contender.name());
        workspace.build(contender, n)?;
        samples.add("size", app, workspace.binary_bytes(contender, n)?);
        if n == 100 {
            samples.add("crates", app, workspace.crates(contender, n)?);
        }
        for (row, ..) in INSTRUCTIONS {
            if row != "count-scope" || contender.has_scopes() {
                let (calls, units) = if row == "count-warm" { (10, n) } else { (1_000, 1) };
                let count = workspace.instructions(contender, n, row, calls)?;
                samples.add(row, app, (count / units as f64).round());
            }
        }
    }
    // Interleaved, so that a slow spell of the machine falls on all alike.
    for round in 1..=ROUNDS {
        eprintln!("round {round} of {ROUNDS}");
        for row in ["cold"; COLD_RUNS_A_ROUND].into_iter().chain([
            "warm",
            "get",
            "trait",
            "prototype",
            "scope",
        ]) {
            for &app @ (contender, n) in
                apps.iter().filter(|(contender, _)| row != "scope" || contender.has_scopes())
            {
                samples.add(row, app, workspace.measure(contender, n, row)?);
            }
        }
        let [one, two] = ["1", "2"].map(|threads| workspace.measure(Ours, 100, threads));
        samples.add("threads", (Ours, 100), two? / one?);
    }
    if !is_quick {
        eprintln!("building in debug");
        for &app @ (contender, n) in apps.iter().filter(|(_, n)| *n == 100) {
            samples.add("clean", app, workspace.clean_build(contender, n)?);
        }
        for &app @ (contender, n) in apps.repeat(REBUILDS).iter().filter(|(_, n)| *n == 100) {
            samples.add("rebuild", app, workspace.rebuild(contender, n)?);
        }
        samples.add("heap", (Ours, 100), workspace.heap_bytes(100)? / 100.0);
    }
    Ok(samples)
}

fn figure(value: f64) -> String {
    let decimals = if value.fract() == 0.0 || value >= 100.0 {
        0
    } else if value >= 10.0 {
        1
    } else {
        2
    };
    format!("{value:.decimals$}")
}

fn print_table(samples: &Samples, sizes: &[usize]) {
    let heads = ALL.map(|contender| {
        format!("{} {}", contender.name(), contender.version().unwrap_or_default())
            .trim()
            .to_owned()
    });
    println!("| | N | {} |\n|---|--:|{}", heads.join(" | "), "--:|".repeat(ALL.len()));
    for &n in sizes {
        let rows = TIMES.into_iter().chain(INSTRUCTIONS).chain(BUILDS);
        for (row, label, unit) in rows.filter(|(row, ..)| samples.typical(row, Ours, n).is_some()) {
            let cells = ALL.map(|contender| {
                samples
                    .typical(row, contender, n)
                    .map(|value| figure(value / unit))
                    .unwrap_or_default()
            });
            println!("| {label} | {n} | {} |", cells.join(" | "));
        }
    }
}

fn print_ratios(samples: &Samples, sizes: &[usize]) {
    println!("\nioc-core ÷ the best other run-time container:");
    for &n in sizes {
        for (row, ..) in TIMES.into_iter().chain(INSTRUCTIONS) {
            if let Some(ratio) = samples.against(row, &RUN_TIME, n) {
                println!("  {row}, N = {n}: {}", figure(ratio));
            }
        }
    }
    for (row, label) in [
        ("threads", "`get_ref` rate, two threads ÷ one"),
        ("heap", "bytes of heap a bean, the bean included"),
    ] {
        if let Some(value) = samples.typical(row, Ours, 100) {
            println!("{label}: {}", figure(value));
        }
    }
}
