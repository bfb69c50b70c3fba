//! `cargo ioc`: checks the wiring of an application without starting it.
//!
//! It builds the program with ioc-core's feature `inspect` and runs it. At its first context, the
//! program plans, writes a report, and ends.

mod cli;
mod commands;
mod compile;
mod diagnostic;
mod probe;
mod project;
mod report;
mod settings;
mod sources;
mod wrapper;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let outcome = wrapper::run_if_asked().unwrap_or_else(|| {
        let cli::Cargo::Ioc(command) = cli::Cargo::parse();
        commands::run(&command).map(ExitCode::from)
    });
    outcome.unwrap_or_else(|error| {
        let is_closed_pipe = error
            .downcast_ref::<std::io::Error>()
            .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe);
        if !is_closed_pipe {
            _ = writeln!(std::io::stderr(), "error: {error:#}");
        }
        commands::Verdict::Unchecked.into()
    })
}
