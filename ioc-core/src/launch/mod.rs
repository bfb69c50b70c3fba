//! Running a whole application: start, run, stop.

mod run;
mod signals;

pub use run::ApplicationReady;
