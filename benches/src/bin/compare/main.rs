//! Generates one application for ioc-core, for hand wiring and for five other containers, runs them
//! in turn, and prints one table with the goals below it.
//!
//! `--quick` leaves out N = 1,000 and the rebuilds.

mod contenders;
mod workspace;

use std::collections::HashMap;

use contenders::Contender::{self, Hand, Ours, Shaku, Springtime};
use contenders::{ALL, RUN_TIME};
use workspace::Workspace;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A measurement, its label, and how many of the harness's units make one of the label's.
const ROWS: [(&str, &str, f64); 9] = [
    ("cold", "cold start, µs", 1e3),
    ("warm", "warm start, µs", 1e3),
    ("get", "`get` by type, ns", 1.0),
    ("trait", "`get` by trait, ns", 1.0),
    ("prototype", "prototype, ns", 1.0),
    ("scope", "open scope, get, close, ns", 1.0),
    ("rebuild", "debug rebuild, s", 1.0),
    ("size", "stripped binary, MB", 1e6),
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
    print_goals(&samples, sizes);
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
        eprintln!("rebuilding in debug");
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
        for (row, label, unit) in
            ROWS.into_iter().filter(|(row, ..)| samples.typical(row, Ours, n).is_some())
        {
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

fn print_goals(samples: &Samples, sizes: &[usize]) {
    println!("\n| ratio | measured | goal | |\n|---|--:|--:|---|");
    let goal = |label: &str, measured: Option<f64>, bound: f64, is_upper: bool| {
        if let Some(measured) = measured {
            let verdict = if (measured <= bound) == is_upper { "met" } else { "**missed**" };
            println!(
                "| {label} | {} | {} {} | {verdict} |",
                figure(measured),
                if is_upper { "≤" } else { "≥" },
                figure(bound)
            );
        }
    };
    for &n in sizes {
        let (peers, best) = (&RUN_TIME[..], "the best run-time container");
        for (row, label, others, whom, bound) in [
            ("cold", "cold start", peers, best, 0.5),
            ("warm", "warm start", peers, best, 1.0 / 3.0),
            ("get", "`get` by type", &[Hand], "hand", 1.5),
            ("trait", "`get` by trait", &[Hand], "hand", 1.5),
            ("prototype", "prototype", peers, best, 0.4),
            ("scope", "scope", peers, best, 0.25),
            ("rebuild", "debug rebuild", &[Springtime], "springtime-di", 1.0),
        ] {
            goal(
                &format!("{label} ÷ {whom}, N = {n}"),
                samples.against(row, others, n),
                bound,
                true,
            );
        }
    }
    let per_bean =
        |row| Some(samples.typical(row, Ours, 1_000)? / samples.typical(row, Ours, 100)? / 10.0);
    goal("cold start a bean, 1000 ÷ 100", per_bean("cold"), 1.5, true);
    goal("warm start a bean, 1000 ÷ 100", per_bean("warm"), 1.5, true);
    goal("`get_ref` rate, two threads ÷ one", samples.typical("threads", Ours, 100), 1.8, false);
    goal(
        "heap a bean, the bean included, bytes",
        samples.typical("heap", Ours, 100),
        1_024.0,
        true,
    );
    goal(
        "binary ÷ springtime-di, N = 1000",
        samples.against("size", &[Springtime], 1_000),
        1.0,
        true,
    );
    goal("crates pulled in", samples.typical("crates", Ours, 100), 20.0, true);
    for (row, label) in [("cold", "cold start"), ("warm", "warm start"), ("prototype", "prototype")]
    {
        goal(
            &format!("beyond the goals: {label} ÷ shaku"),
            samples.against(row, &[Shaku], 100),
            1.0,
            true,
        );
    }
}
