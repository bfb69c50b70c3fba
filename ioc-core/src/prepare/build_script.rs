//! A review, in the directives that cargo reads from a build script.

use std::path::{Path, PathBuf};

use super::blueprint::Blueprint;
use super::review::Review;
use crate::env::watch;
use crate::error::{Problem, wording};
use crate::support::{Arrange, ToVec};

pub(crate) fn report_to_cargo(blueprint: Blueprint) {
    // `cargo ioc` is building the program, and could not report a fault that stopped its build.
    if cfg!(feature = "inspect") && std::env::var_os("CARGO_IOC_BUILDING").is_some() {
        return println!("cargo::rerun-if-env-changed=CARGO_IOC_BUILDING");
    }
    let prefix = blueprint
        .sources
        .variable_prefix
        .as_deref()
        .map(|prefix| format!("{}_", prefix.trim_end_matches('_')));
    let (review, read) = watch::during(|| Review::of(blueprint));

    // The code is watched already: this script is built again when the library is.
    println!("cargo::rerun-if-env-changed={}IOC_PROFILES_ACTIVE", prefix.unwrap_or_default());
    for path in distinct(read).iter().filter(|path| can_be_watched(path)) {
        println!("cargo::rerun-if-changed={}", one_line(&path.display().to_string()));
    }
    review.faults.iter().for_each(|fault| println!("cargo::error={}", described(fault)));
    review.warnings().iter().for_each(|warning| println!("cargo::warning={}", described(warning)));
    let needed = distinct(review.needed.iter().filter_map(Problem::lacking).to_vec());
    if !needed.is_empty() {
        let outcome = if review.prepared.is_some() {
            ""
        } else {
            "; without that, the wiring cannot be checked"
        };
        println!(
            "cargo::warning=needed at run time: {}{outcome}",
            one_line(&wording::list(needed))
        );
    }
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.arrange();
    items.dedup();
    items
}

/// cargo takes a missing path for a changed one, and a folder that holds the build's output always is.
fn can_be_watched(path: &Path) -> bool {
    let output =
        std::env::var_os("OUT_DIR").and_then(|output| PathBuf::from(output).canonicalize().ok());
    path.canonicalize().is_ok_and(|path| !output.is_some_and(|output| output.starts_with(path)))
}

fn described(problem: &Problem) -> String {
    let (summary, facts, hints) = problem.parts();
    let place = problem.location().map(|location| format!("{location}: ")).unwrap_or_default();
    one_line(
        &facts
            .iter()
            .chain(hints)
            .fold(format!("{place}{summary}"), |text, line| format!("{text}; {line}")),
    )
}

/// A line end in a user's text would begin another directive.
fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
