//! `run_until`: the order of a start and a stop, and every way out.

use std::future::pending;

use tokio::time::Instant;

use crate::support::*;

/// Does what its properties say: `work` in its task, `open` and `shut` in its hooks.
#[injectable]
struct Part {
    name: BeanName,
    log: Arc<Log>,
    #[value(default)]
    work: String,
    #[value(default)]
    open: String,
    #[value(default)]
    shut: String,
}

#[injectable]
impl Part {
    async fn act(&self, what: &str, done: &str) -> Result<(), BoxError> {
        match what {
            "fail" => return Err("as told".into()),
            "panic" => std::panic::resume_unwind(Box::new("as told")),
            "hang" => pending().await,
            seconds => after(seconds.parse().unwrap_or(0)).await,
        }
        self.log.add(format!("{done} {}", self.name));
        Ok(())
    }

    #[post_construct]
    async fn open(&self) -> Result<(), BoxError> {
        self.act(&self.open, "opened").await
    }

    #[background_task]
    async fn work(&self, shutdown: Shutdown) -> Result<(), BoxError> {
        match self.work.strip_prefix("then ") {
            Some(rest) => {
                shutdown.requested().await;
                self.act(rest, "stopped").await
            }
            None => self.act(&self.work, "did").await,
        }
    }

    #[pre_destroy]
    async fn shut(&self) -> Result<(), BoxError> {
        self.act(&self.shut, "shut").await
    }
}

fn part(property: &str, value: &str) -> BeanDefinition {
    BeanDefinition::of::<Part>().with_property(property, value)
}

#[tokio::test(start_paused = true)]
async fn dependents_stop_first_and_unrelated_beans_side_by_side() {
    let builder = empty()
        .definition("db", part("work", "then 1").with_lazy(true))
        .definition("between", BeanDefinition::supplier(|| Ok(0_u8)).with_depends_on("db"))
        .definition("api", part("work", "then 3").with_depends_on("between"))
        .definition("other", part("work", "then 2").with_lazy(true));
    let ((builder, log), began) = (logged(builder), Instant::now());
    tokio::spawn(builder.run_until(after(60))).await.unwrap().unwrap();
    assert_eq!(
        log.take()[3..],
        ["stopped other", "stopped api", "stopped db", "shut other", "shut api", "shut db"]
    );
    assert_eq!(began.elapsed().as_secs(), 64);
}

#[tokio::test(start_paused = true)]
async fn it_ends_when_nothing_is_left_running_and_a_build_runs_nothing() {
    let (builder, log) = logged(empty().definition("job", part("work", "5")));
    builder.run_until(pending()).await.unwrap();
    assert_eq!(log.take(), ["opened job", "did job", "shut job"]);

    let (builder, log) = logged(empty().definition("job", part("work", "")));
    let _context = builder.build_async().await.unwrap();
    after(5).await;
    assert_eq!(log.take(), ["opened job"]);
}

#[tokio::test(start_paused = true)]
async fn every_way_out_awaits_the_destroy_hooks() {
    use ErrorKind::*;
    for (property, value, kind, words) in [
        ("work", "fail", TaskFailed, "the task `work` of `top` failed: as told"),
        ("work", "panic", TaskFailed, "panicked: as told"),
        ("work", "then fail", TaskFailed, "failed: as told"),
        ("work", "hang", TaskFailed, "did not stop within 7s, and was cancelled"),
        ("open", "fail", CreationFailed, "as told"),
        ("open", "panic", CreationFailed, "panicked: as told"),
        ("open", "hang", CreationFailed, "was cancelled, 7s after"),
        ("shut", "hang", DestructionFailed, "`shut` of `top`"),
    ] {
        let builder = empty()
            .definition("db", part("work", "then 0").with_property("shut", "1"))
            .definition("top", part(property, value).with_depends_on("db"));
        let (builder, log) = logged(builder.property("ioc.shutdown.timeout", "7s"));
        let error = fails(builder.run_until(after(60)).await, kind, &[words]);
        assert_eq!(
            (error.problems().len(), log.take().pop().unwrap()),
            (1, "shut db".to_owned()),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_check_builds_nothing_and_a_task_needs_a_singleton() {
    let (builder, log) =
        logged(empty().definition("job", part("work", "")).args(["--ioc.check=true"]));
    builder.run_until(pending()).await.unwrap();
    assert!(log.take().is_empty());

    let (builder, _) = logged(
        empty()
            .definition("job", part("work", "").with_scope("request"))
            .property("ioc.shutdown.timeout", "soon"),
    );
    let error = fails(
        builder.validate(),
        ErrorKind::InvalidDefinition,
        &["no one bean", "ioc.shutdown.timeout"],
    );
    assert_eq!(error.problems().len(), 2);
    fails(
        started(empty()).0.register_bean_definition("job", part("work", "")),
        ErrorKind::InvalidDefinition,
        &["a task cannot"],
    );
}

mod stopping_itself {
    use super::*;

    #[component]
    struct Watch(Shutdown, ContextRef, Arc<Log>, #[value("${closes}")] bool);

    #[component]
    impl Watch {
        #[event_listener]
        fn ready(&self, ready: &ApplicationReady) -> ioc_core::Result<()> {
            self.2.add(format!("{:?} {}", ready.address(), self.0.is_requested()));
            if self.3 {
                return self.1.upgrade()?.close();
            }
            self.0.request();
            Ok(())
        }

        #[background_task]
        async fn wait(&self) {
            self.0.requested().await;
        }
    }

    #[tokio::test]
    async fn by_a_request_or_by_closing_the_context() {
        for closes in [false, true] {
            let (builder, log) = logged(here!().property("closes", closes));
            let outcome = builder.run_until(pending()).await;
            assert_eq!(log.take(), ["None false"]);
            assert!(outcome.is_ok(), "{outcome:?}");
        }
    }
}

mod blocked {
    use std::process::Command;
    use std::time::Duration;

    use super::*;

    async fn block_a_thread() {
        _ = tokio::task::spawn_blocking(|| std::thread::sleep(Duration::from_secs(30))).await;
    }

    #[component]
    struct Sleeper(#[value("${sleeper}")] String);

    #[component]
    impl Sleeper {
        #[background_task]
        async fn task(&self, shutdown: Shutdown) {
            shutdown.request();
            if self.0 == "task" {
                block_a_thread().await;
            }
        }

        #[pre_destroy]
        async fn hook(&self) {
            if self.0 == "hook" {
                block_a_thread().await;
            }
        }
    }

    /// It runs itself as a child, which would wait for the thread, and then pass, if `run` returned.
    #[tokio::test]
    async fn a_thread_left_by_a_cancelled_task_or_hook_does_not_keep_the_process() {
        const SLEEPER: &str = "RUNNING_TEST_SLEEPER";
        if let Ok(sleeper) = std::env::var(SLEEPER) {
            here!()
                .property("sleeper", sleeper)
                .property("ioc.shutdown.timeout", "50ms")
                .run()
                .await;
            return;
        }
        for sleeper in ["task", "hook"] {
            let mut child = Command::new(std::env::current_exe().unwrap());
            let output = child.arg("running::blocked::").env(SLEEPER, sleeper).output().unwrap();
            let log = String::from_utf8_lossy(&output.stderr);
            assert_eq!(output.status.code(), Some(1), "{log}");
            assert!(log.contains(&format!("`{sleeper}`")) && log.contains("50ms"), "{log}");
        }
    }
}

mod synchronous {
    use std::sync::Barrier;

    use super::*;

    #[component]
    struct Import(Arc<Barrier>);

    #[component]
    impl Import {
        #[background_task]
        fn work(&self, shutdown: Shutdown) {
            shutdown.request();
            self.0.wait();
        }
    }

    #[tokio::test]
    async fn a_task_that_overruns_is_not_said_to_be_cancelled() {
        let barrier = Arc::new(Barrier::new(2));
        let builder = here!().instance("barrier", Arc::clone(&barrier));
        let outcome = builder.property("ioc.shutdown.timeout", "10ms").run_until(pending()).await;
        barrier.wait();
        fails(outcome, ErrorKind::TaskFailed, &["was left running"]);
    }
}
