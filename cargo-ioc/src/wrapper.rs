//! This program as cargo's `RUSTC_WRAPPER`, which turns on ioc-core's feature `inspect`.
//!
//! `--features` reaches only a direct dependency, and only under the name that it has there.

use std::process::{Command, ExitCode};

use anyhow::{Context, Result};

/// Holds the wrapper that the user had set, or nothing. A build script's check stands back for it.
const BUILDING: &str = "CARGO_IOC_BUILDING";

pub(crate) fn install(cargo: &mut Command) -> Result<()> {
    let users_own = std::env::var_os("RUSTC_WRAPPER").unwrap_or_default();
    // Windows has no empty variables.
    cargo.env(BUILDING, if users_own.is_empty() { "-".into() } else { users_own });
    cargo.env("RUSTC_WRAPPER", std::env::current_exe()?);
    Ok(())
}

/// `None` if it was called as `cargo ioc`.
pub(crate) fn run_if_asked() -> Option<Result<ExitCode>> {
    let users_own = Some(std::env::var_os(BUILDING)?).filter(|wrapper| wrapper != "-");
    let mut words = users_own.into_iter().chain(std::env::args_os().skip(1));
    let mut rustc = Command::new(words.next()?);
    rustc.args(words);
    if std::env::var_os("CARGO_CRATE_NAME").is_some_and(|name| name == "ioc_core") {
        rustc.args(["--cfg", r#"feature="inspect""#]);
    }
    let status =
        rustc.status().with_context(|| format!("cannot run {}", rustc.get_program().display()));
    Some(
        status.map(|status| {
            status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(101).into()
        }),
    )
}
