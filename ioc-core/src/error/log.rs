use std::fmt::Display;
use std::io::Write;

/// Reports what cannot be returned to a caller, as the container does: to the tracing subscriber if
/// there is one, and otherwise to standard error. It never panics, so a `Drop` can call it.
#[cold]
pub fn log_warning(message: impl Display) {
    // A subscriber that filters warnings out has had its say.
    #[cfg(feature = "tracing")]
    if has_subscriber() {
        return tracing::warn!(target: "ioc_core", "{message}");
    }
    print_line(format_args!("warning (ioc-core): {message}"));
}

/// Likewise, for what is merely worth knowing.
#[cfg(feature = "tokio")]
pub(crate) fn log_info(message: impl Display) {
    #[cfg(feature = "tracing")]
    if has_subscriber() {
        return tracing::info!(target: "ioc_core", "{message}");
    }
    print_line(message);
}

/// In one write, so that a reader of the log never meets half a line.
fn print_line(line: impl Display) {
    _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

#[cfg(feature = "tracing")]
fn has_subscriber() -> bool {
    !tracing::dispatcher::get_default(tracing::Dispatch::is::<tracing::subscriber::NoSubscriber>)
}
