use std::future::pending;
use std::io::Write;
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use tokio_util::sync::CancellationToken;

use super::signals;
use crate::context::host::{self, TimeLimit};
use crate::context::{ApplicationContext, ContextBuilder};
use crate::error::{Error, ErrorKind, Problem, Result, log_info};
use crate::jobs::{BlockingCalls, Shutdown, Supervisor, time_limit};
use crate::support::future::catch_panic;
#[cfg(feature = "web")]
use crate::web::Server;

/// Published by [`run`](ContextBuilder::run) when the beans are built, the server listens, and the
/// tasks and schedules have started. A listener that fails stops the application.
#[derive(Clone, Debug)]
pub struct ApplicationReady {
    address: Option<SocketAddr>,
}

impl ApplicationReady {
    /// Where the server listens, if there is one. With `server.port=0`, this has the real port.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }
}

/// # Running
impl ContextBuilder {
    /// Runs the application until Ctrl-C or SIGTERM, or until it stops by itself.
    ///
    /// It is [`run_until`](Self::run_until) with signal handlers, for `main`: an error is printed,
    /// and gives a failing exit code. A second signal ends the process at once.
    ///
    /// ```standalone_crate
    /// use ioc_core::prelude::*;
    ///
    /// #[service]
    /// struct Import;
    ///
    /// #[service]
    /// impl Import {
    ///     #[background_task] // a command-line job is a task that returns
    ///     async fn once(&self) -> Result<(), BoxError> { Ok(()) }
    /// }
    ///
    /// #[tokio::main]
    /// async fn main() -> std::process::ExitCode {
    ///     ApplicationContext::builder().scan().args(std::env::args_os()).run().await
    /// }
    /// ```
    pub async fn run(self) -> ExitCode {
        let mut is_stuck = false;
        let outcome = match signals::listen().await {
            Ok(signal) => launch(self, pending(), signal, &mut is_stuck).await,
            Err(error) => Err(Problem::new(
                ErrorKind::TaskFailed,
                format_args!("cannot listen for signals: {error}"),
            )
            .into()),
        };
        _ = outcome.as_ref().map_err(|error| writeln!(std::io::stderr(), "error: {error}"));
        // Dropping the runtime would wait for ever for a synchronous call that does not return.
        if is_stuck {
            std::process::exit(outcome.is_err().into());
        }
        outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
    }

    /// Starts the application on the current tokio runtime, runs it, and stops it.
    ///
    /// 1. It plans, builds, binds the server if there is one, starts the tasks and schedules, and
    ///    publishes [`ApplicationReady`]. With `ioc.check=true` it only plans.
    /// 2. It runs until `stop`, [`Shutdown::request`], a task that fails, or until nothing is left running.
    /// 3. The server drains, tasks and schedules stop, dependents first, and the context closes.
    ///    Each drain, task and hook has `ioc.shutdown.timeout`, 10s by default.
    ///
    /// # Errors
    ///
    /// Those of [`build_async`](Self::build_async) and of closing, and `TaskFailed`. However it
    /// ends, the destroy hooks have been awaited.
    pub async fn run_until(self, stop: impl Future<Output = ()>) -> Result<()> {
        launch(self, stop, CancellationToken::new(), &mut false).await
    }
}

async fn launch(
    builder: ContextBuilder,
    stop: impl Future<Output = ()>,
    signal: CancellationToken,
    is_stuck: &mut bool,
) -> Result<()> {
    let began = Instant::now();
    let (context, manner) = builder.unstarted()?;
    let limit = time_limit(context.environment())?;
    let (mut problems, mut stopping) = (Vec::new(), tokio::time::Instant::now());
    if context.environment().get("ioc.check")? == Some(true) {
        log_info(format_args!("the wiring is sound, with {}", summary(&context)));
    } else {
        let shutdown = Shutdown::of(&context);
        let mut ending = Ending { stop: Some(pin!(stop)), signal, shutdown, limit };
        let mut application = Application::default();
        problems.extend(
            application
                .run(&context, manner, &mut ending, began)
                .await
                .err()
                .into_iter()
                .flat_map(Error::into_problems),
        );
        ending.shutdown.request();
        stopping = tokio::time::Instant::now();
        problems.extend(application.stop(&context, limit).await);
    }

    let closed = host::close_within(
        &context,
        TimeLimit { duration: limit, sleep: |limit| Box::pin(tokio::time::sleep(limit)) },
    )
    .await;
    // A bean may have closed the context itself, and be at it still.
    if closed.is_ok()
        && tokio::time::timeout(limit, context.wait_until_closed_async()).await.is_err()
    {
        problems.push(Problem::new(
            ErrorKind::DestructionFailed,
            format_args!("another caller's `close` did not end within {limit:?}"),
        ));
    }
    problems.extend(closed.err().into_iter().flat_map(Error::into_problems));
    // A drain, task or hook that overran may have left a blocked thread, which cannot be cancelled.
    let has_overrun = !problems.is_empty() && stopping.elapsed() >= limit;
    *is_stuck = has_overrun || host::attachment::<BlockingCalls>(&context).are_under_way();
    Error::check(problems)
}

/// All that has been started, and so has to be stopped.
#[derive(Default)]
struct Application {
    jobs: Supervisor,
    #[cfg(feature = "web")]
    server: Option<Server>,
}

impl Application {
    async fn run(
        &mut self,
        context: &ApplicationContext,
        manner: host::Manner,
        ending: &mut Ending<'_, impl Future<Output = ()>>,
        began: Instant,
    ) -> Result<()> {
        let building = async {
            host::start(context, manner).await?;
            Supervisor::build_beans(context).await
        };
        ending.patiently("building the beans", ErrorKind::CreationFailed, building).await?;
        if ending.signal.is_cancelled() || ending.shutdown.is_requested() {
            return Ok(());
        }
        let address = ending
            .patiently("starting the server", ErrorKind::TaskFailed, self.serve(context))
            .await?;
        self.jobs.start(context)?;
        // On a runtime of one thread, they begin only now.
        tokio::task::yield_now().await;
        let place = address.map(|address| format!(" on http://{address}")).unwrap_or_default();
        log_info(format_args!(
            "started{place} in {:.1?}, with {}",
            began.elapsed(),
            summary(context)
        ));
        ending
            .patiently(
                "publishing `ApplicationReady`",
                ErrorKind::ListenerFailed,
                context.publish_async(ApplicationReady { address }),
            )
            .await?;

        tokio::select! {
            () = ending.come() => {}
            () = self.jobs.idle(), if address.is_none() => {}
        }
        Ok(())
    }

    #[cfg(feature = "web")]
    async fn serve(&mut self, context: &ApplicationContext) -> Result<Option<SocketAddr>> {
        self.server = Server::start(context).await?;
        Ok(self.server.as_ref().map(Server::address))
    }

    #[cfg(not(feature = "web"))]
    async fn serve(&mut self, _: &ApplicationContext) -> Result<Option<SocketAddr>> {
        Ok(None)
    }

    async fn stop(self, context: &ApplicationContext, limit: Duration) -> Vec<Problem> {
        let mut problems = Vec::new();
        #[cfg(feature = "web")]
        if let Some(server) = self.server {
            problems.extend(server.drain(limit).await);
        }
        problems.extend(self.jobs.stop(context, limit).await);
        problems
    }
}

/// All that can end the application.
struct Ending<'a, F> {
    /// `None` once it has come.
    stop: Option<Pin<&'a mut F>>,
    signal: CancellationToken,
    shutdown: Shutdown,
    limit: Duration,
}

impl<F: Future<Output = ()>> Ending<'_, F> {
    async fn come(&mut self) {
        let Some(stop) = &mut self.stop else { return };
        tokio::select! {
            () = stop => self.stop = None,
            () = self.signal.cancelled() => self.shutdown.request(),
            () = self.shutdown.requested() => {}
        }
    }

    /// One step of the start. If the end comes meanwhile, it has the time limit to finish.
    async fn patiently<T>(
        &mut self,
        step: &str,
        kind: ErrorKind,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let limit = self.limit;
        let overrun = async {
            self.come().await;
            tokio::time::sleep(limit).await;
        };
        let fault = tokio::select! {
            biased;
            outcome = catch_panic(work) => match outcome {
                Ok(outcome) => return outcome,
                Err(message) => format!("{step} panicked: {message}"),
            },
            () = overrun => format!("{step} was cancelled, {limit:?} after the application was asked to stop"),
        };
        Err(Problem::new(kind, fault).into())
    }
}

fn summary(context: &ApplicationContext) -> String {
    let (beans, profiles) =
        (context.bean_names().count(), Vec::from_iter(context.environment().active_profiles()));
    let profiles = if profiles.is_empty() { "none".to_owned() } else { profiles.join(", ") };
    format!("{beans} bean{}; profiles: {profiles}", if beans == 1 { "" } else { "s" })
}
