//! Ctrl-C and SIGTERM. They are heard on a thread of their own, so that the second ends the process
//! even if the application has blocked every thread of its runtime.

use std::io;

#[cfg(windows)]
use tokio::signal::windows;
use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;

/// The token is cancelled at the first signal. The handlers are in place on return.
pub(super) async fn listen() -> io::Result<CancellationToken> {
    let (report, installed) = oneshot::channel();
    std::thread::Builder::new().name("ioc-signals".into()).spawn(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build();
        match runtime.and_then(|runtime| Ok((runtime.block_on(async { Signals::new() })?, runtime)))
        {
            Ok((mut signals, runtime)) => runtime.block_on(async {
                let first = CancellationToken::new();
                _ = report.send(Ok(first.clone()));
                signals.next().await;
                first.cancel();
                std::process::exit(signals.next().await)
            }),
            Err(error) => _ = report.send(Err(error)),
        }
    })?;
    installed.await.map_err(io::Error::other)?
}

#[cfg(unix)]
struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    /// The exit status by which a shell reports the signal.
    async fn next(&mut self) -> i32 {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! { _ = interrupt.recv() => 130, _ = terminate.recv() => 143 }
    }
}

#[cfg(windows)]
struct Signals(windows::CtrlC, windows::CtrlBreak, windows::CtrlClose, windows::CtrlShutdown);

#[cfg(windows)]
impl Signals {
    /// A console that is closed, and a container that is stopped, send the last two.
    fn new() -> io::Result<Self> {
        Ok(Self(
            windows::ctrl_c()?,
            windows::ctrl_break()?,
            windows::ctrl_close()?,
            windows::ctrl_shutdown()?,
        ))
    }

    async fn next(&mut self) -> i32 {
        tokio::select! {
            _ = self.0.recv() => 130,
            _ = self.1.recv() => 130,
            _ = self.2.recv() => 143,
            _ = self.3.recv() => 143,
        }
    }
}
