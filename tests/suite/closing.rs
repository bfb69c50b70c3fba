//! What closing promises, whatever else is going on.

use std::cell::RefCell;
use std::pin::pin;
use std::sync::mpsc;

use futures::FutureExt;
use futures::channel::oneshot;
use futures::executor::block_on;

use crate::life_cycle::{Probe, probe};
use crate::support::*;

/// A lazy bean whose constructor holds a `Probe`, and awaits the sender.
fn slow_build() -> (BeanDefinition, oneshot::Sender<()>) {
    let (sender, receiver) = oneshot::channel::<()>();
    let receiver = receiver.shared();
    let definition = BeanDefinition::supplier_async(move |_: Arc<Probe>, log: Arc<Log>| {
        let receiver = receiver.clone();
        async move {
            receiver.await?;
            log.add("built");
            Ok(0_u8)
        }
    });
    (definition.with_lazy(true), sender)
}

#[test]
fn a_close_that_would_have_to_await_a_build_refuses() {
    for scope in ["singleton", "prototype"] {
        let (slow, finish) = slow_build();
        let (context, log) =
            started(empty().definition("db", probe()).definition("slow", slow.with_scope(scope)));
        let mut build = pin!(context.get_async::<u8>());
        assert!(build.as_mut().now_or_never().is_none());
        fails(context.close(), ErrorKind::AsyncRequired, &["nothing has been closed"]);

        let mut close = pin!(context.close_async());
        assert!(close.as_mut().now_or_never().is_none());
        assert_eq!(log.take(), ["open db"]);
        finish.send(()).unwrap();
        block_on(build).unwrap();
        block_on(close).unwrap();
        assert_eq!(log.take(), ["built", "shut db"]);
    }
}

#[test]
fn a_cancelled_close_leaves_the_rest_to_the_last_build() {
    let (slow, finish) = slow_build();
    let (context, log) =
        started(empty().definition("db", probe()).definition("slow", slow.with_scope("prototype")));
    let mut build = pin!(context.get_async::<u8>());
    assert!(build.as_mut().now_or_never().is_none());
    assert!(context.close_async().now_or_never().is_none());
    finish.send(()).unwrap();
    fails(block_on(build), ErrorKind::Closed, &[]);
    assert_eq!(log.take(), ["open db", "built", "shut db"]);
}

#[test]
fn waiting_returns_when_another_threads_last_hook_has_run() {
    #[injectable]
    struct Flusher(Arc<Mutex<mpsc::Receiver<()>>>, Arc<Log>);

    #[injectable]
    impl Flusher {
        #[pre_destroy]
        fn flush(&self) {
            self.0.lock().unwrap().recv().unwrap();
            self.0.lock().unwrap().recv().unwrap();
            self.1.add("flushed");
        }
    }

    let (step, steps) = mpsc::sync_channel::<()>(0);
    let builder = empty().instance("steps", Arc::new(Mutex::new(steps)));
    let (context, log) = started(builder.definition("flusher", BeanDefinition::of::<Flusher>()));
    std::thread::scope(|threads| {
        threads.spawn(|| context.close().unwrap());
        step.send(()).unwrap();
        context.close().unwrap();
        assert!(context.wait_until_closed_async().now_or_never().is_none());
        step.send(()).unwrap();
        context.wait_until_closed();
        assert_eq!(log.take(), ["flushed"]);
    });
}

mod cancellation {
    use super::*;

    #[component]
    struct Stuck(#[allow(dead_code)] Arc<Probe>, Arc<Log>);

    #[component]
    impl Stuck {
        #[event_listener]
        #[order(1)]
        async fn hang(&self, _: &ContextClosed) {
            std::future::pending().await
        }

        #[event_listener]
        #[order(2)]
        fn hear(&self, _: &ContextClosed) {
            self.1.add("heard");
        }

        #[pre_destroy]
        async fn stop(&self) {}
    }

    #[test]
    fn runs_what_is_synchronous_and_a_later_close_reports_the_rest() {
        let (context, log) = started(here!().definition("db", probe()));
        assert!(context.close_async().now_or_never().is_none());
        assert_eq!(log.take(), ["open db", "heard", "shut db"]);
        for later in [context.close(), block_on(context.close_async())] {
            fails(later, ErrorKind::ListenerFailed, &["`hang`", "cancelled", "`stop`", "skipped"]);
        }
    }
}

mod forwarding {
    use super::*;

    struct Ping;

    #[injectable]
    struct Pool(Arc<Log>);

    #[injectable]
    impl Pool {
        #[post_construct]
        fn open(&self) {
            self.0.add("open");
        }

        #[event_listener]
        fn hear(&self, _: &Ping) {
            self.0.add("ping");
        }

        #[pre_destroy]
        fn shut(&self) {
            self.0.add("shut");
        }
    }

    #[bean]
    fn front(#[qualifier("pool")] pool: Arc<Pool>) -> Arc<Pool> {
        pool
    }

    #[test]
    fn one_object_has_one_life_cycle() {
        for scope in ["singleton", "prototype"] {
            let (context, log) =
                started(here!().definition("pool", BeanDefinition::of::<Pool>().with_scope(scope)));
            // A prototype that listens is built anew for each event.
            let expected: &[_] = if scope == "singleton" {
                context.publish(Ping).unwrap();
                &["open", "ping", "shut"]
            } else {
                &["open", "shut"]
            };
            context.close().unwrap();
            assert_eq!(log.take(), expected);
        }
    }
}

mod deferred {
    use super::*;

    struct Saved;

    #[component]
    #[scope(prototype)]
    struct Saver(EventPublisher);

    #[component]
    #[scope(request)]
    struct Work(Lazy<Saver>, Provider<Saver>, Arc<Log>);

    #[component]
    impl Work {
        #[event_listener]
        fn hear(&self, _: &Saved) {
            self.2.add("heard");
        }

        #[pre_destroy]
        fn shut(&self) -> ioc_core::Result<()> {
            self.2.add(format!("{:p}", self.0.get()?));
            Ok(())
        }
    }

    #[test]
    fn handles_keep_their_scope_and_a_lazy_its_instance() {
        let (context, log) = started(here!());
        let scope = context.enter_scope("request").unwrap();
        let work = scope.get::<Work>().unwrap();
        let saver = work.0.get().unwrap();
        saver.0.publish(Saved).unwrap();
        work.1.get().unwrap().0.publish(Saved).unwrap();
        scope.close().unwrap();
        assert_eq!(log.take(), ["heard", "heard", &format!("{saver:p}")]);
    }
}

#[test]
fn a_cycle_in_a_thread_locals_destructor_is_an_error() {
    struct OnExit(ApplicationContext, mpsc::Sender<Option<ErrorKind>>);
    impl Drop for OnExit {
        fn drop(&mut self) {
            self.1.send(self.0.get::<u8>().err().map(|error| error.kind())).unwrap();
        }
    }
    thread_local!(static SLOT: RefCell<Option<OnExit>> = const { RefCell::new(None) });

    let hen = BeanDefinition::supplier(|egg: Lazy<u16>| Ok(*egg.get()? as u8));
    let egg = BeanDefinition::supplier(|hen: Arc<u8>| Ok(u16::from(*hen)));
    let context = empty().lazy(true).definition("hen", hen).definition("egg", egg).build().unwrap();
    let (sender, outcome) = mpsc::channel();
    std::thread::spawn(move || {
        // Set first, so that it is destroyed after whatever the container keeps in the thread.
        SLOT.set(Some(OnExit(context.clone(), sender)));
        context.get::<u8>().unwrap_err();
    });
    assert_eq!(outcome.recv().unwrap(), Some(ErrorKind::CircularDependency));
}

mod namesakes {
    use super::*;

    #[test]
    fn two_types_with_one_type_name_are_two_beans() {
        let context = here!().build().unwrap();
        let first = {
            #[component]
            struct Twin;
            context.get::<Twin>().map(|twin| std::any::type_name_of_val(&*twin)).unwrap()
        };
        let second = {
            #[component]
            struct Twin;
            context.get::<Twin>().map(|twin| std::any::type_name_of_val(&*twin)).unwrap()
        };
        assert_eq!(names(&context), [first, &format!("{second}#2")]);
    }
}

/// These run again in a child process, whose standard error is theirs to choose.
mod standard_error {
    use std::process::{Command, Output, Stdio};

    use super::*;

    fn in_a_child(test: &str, stderr: impl Into<Stdio>) -> Option<Output> {
        const CHILD: &str = "IOC_TEST_CHILD";
        let mut child = Command::new(std::env::current_exe().unwrap());
        child.args([test, "--nocapture"]).env(CHILD, "1").stderr(stderr);
        std::env::var_os(CHILD).is_none().then(|| child.output().unwrap())
    }

    fn drop_with_a_warning() {
        let faulty = probe().with_property("fault", "shut");
        let (context, log) = started(empty().definition("a", probe()).definition("b", faulty));
        drop(context);
        assert_eq!(log.take(), ["open a", "open b", "shut b", "shut a"]);
    }

    #[test]
    fn may_be_a_broken_pipe() {
        match in_a_child("may_be_a_broken_pipe", std::io::pipe().unwrap().1) {
            Some(child) => {
                assert!(String::from_utf8_lossy(&child.stdout).contains("1 passed"), "{child:?}")
            }
            None => drop_with_a_warning(),
        }
    }

    #[test]
    fn hears_nothing_that_a_subscriber_filters_out() {
        match in_a_child("hears_nothing_that_a_subscriber", Stdio::piped()) {
            Some(child) => assert_eq!(
                String::from_utf8_lossy(&child.stderr).matches("cannot destroy").count(),
                1
            ),
            None => {
                drop_with_a_warning();
                tracing_subscriber::fmt().with_max_level(tracing::Level::ERROR).init();
                drop_with_a_warning();
            }
        }
    }
}
