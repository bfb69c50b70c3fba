//! The concurrent paths under many thread schedules. In these tests `support::sync` is shuttle's.
//!
//! shuttle fails a schedule that deadlocks, and prints it so that it can be replayed. It treats
//! every atomic as sequentially consistent, so weaker orderings rest on the reasons beside them.

use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Waker};

use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner, future, thread};

use crate::prelude::*;

const SEED: u64 = 1;
const SCHEDULES: usize = 1_500;

/// Half at random, and half by PCT, which is good at bugs that need a few exact switches.
fn explore(test: fn()) {
    let mut config = Config::new();
    config.stack_size = 1 << 20;
    Runner::new(RandomScheduler::new_from_seed(SEED, SCHEDULES), config.clone()).run(test);
    Runner::new(PctScheduler::new_from_seed(SEED, 3, SCHEDULES), config).run(test);
}

#[derive(Default)]
struct Log(Mutex<Vec<String>>);

impl Log {
    fn add(&self, line: String) {
        thread::yield_now();
        self.0.lock().unwrap().push(line);
    }

    fn lines(&self) -> Vec<String> {
        self.0.lock().unwrap().clone()
    }
}

#[injectable]
struct Node {
    name: BeanName,
    log: Arc<Log>,
    /// Reached from the init hook.
    #[value(default)]
    reaches: Option<Arc<Reach>>,
}

#[injectable]
struct Reach(#[value] Lazy<Node>);

#[injectable]
impl Node {
    #[post_construct]
    fn open(&self) -> crate::Result<()> {
        self.reaches.as_ref().map(|reach| reach.0.get()).transpose()?;
        self.log.add(format!("open {}", self.name));
        Ok(())
    }

    #[pre_destroy]
    fn shut(&self) {
        self.log.add(format!("shut {}", self.name));
    }
}

fn node() -> BeanDefinition {
    BeanDefinition::of::<Node>()
}

fn reaching(name: &str) -> BeanDefinition {
    node().with_property(
        "reaches",
        BeanDefinition::of::<Reach>().with_arg(0, BeanValue::reference(name)),
    )
}

fn start(
    definitions: impl IntoIterator<Item = (&'static str, BeanDefinition)>,
) -> (ApplicationContext, Arc<Log>) {
    let log = Arc::<Log>::default();
    let builder = ApplicationContext::builder().lazy(true).instance("log", Arc::clone(&log));
    (
        definitions
            .into_iter()
            .fold(builder, |builder, (name, definition)| builder.definition(name, definition))
            .build()
            .unwrap(),
        log,
    )
}

fn spawn<C: Clone + Send + 'static, T: Send + 'static>(
    context: &C,
    work: impl FnOnce(C) -> T + Send + 'static,
) -> thread::JoinHandle<T> {
    let context = context.clone();
    thread::spawn(move || work(context))
}

fn look_up(
    context: &ApplicationContext,
    name: &'static str,
) -> thread::JoinHandle<crate::Result<Arc<Node>>> {
    spawn(context, move |context| context.get_named(name))
}

#[test]
fn racing_first_look_ups_build_each_bean_once() {
    explore(|| {
        let (context, log) = start([
            ("top", node().with_depends_on(["each", "base"])),
            ("base", node()),
            ("each", node().with_scope("prototype").with_depends_on("base")),
        ]);
        let [first, second, _] = ["top", "top", "base"]
            .map(|name| look_up(&context, name))
            .map(|thread| thread.join().unwrap().unwrap());
        assert!(Arc::ptr_eq(&first, &second));
        context.close().unwrap();
        assert_eq!(log.lines(), ["open base", "open each", "open top", "shut top", "shut base"]);
    });
}

#[test]
fn a_cycle_entered_from_both_ends_is_an_error_for_both() {
    explore(|| {
        let (context, _) = start([
            ("hen", reaching("egg")),
            ("egg", reaching("chick")),
            ("chick", node().with_depends_on("hen")),
        ]);
        for thread in ["hen", "egg", "chick"].map(|name| look_up(&context, name)) {
            assert_eq!(
                thread.join().unwrap().err().map(|error| error.kind()),
                Some(ErrorKind::CircularDependency)
            );
        }
    });
}

#[test]
fn a_constructor_may_wait_for_another_threads_look_up() {
    explore(|| {
        let waiter = BeanDefinition::supplier(|context: ContextRef| {
            Ok(look_up(&context.upgrade()?, "base").join().unwrap()?.name.len())
        });
        let (context, log) = start([("waiter", waiter), ("base", node())]);
        let rival = look_up(&context, "base");
        assert_eq!(*context.get::<usize>().unwrap(), 4);
        rival.join().unwrap().unwrap();
        context.close().unwrap();
        assert_eq!(log.lines(), ["open base", "shut base"]);
    });
}

/// `work` uses `top`, which needs `base`, while `close` runs.
fn assert_closes_in_order<C: Clone + Send + 'static>(
    place: &C,
    log: &Log,
    work: fn(C) -> crate::Result<Arc<Node>>,
    close: fn(&C) -> crate::Result<()>,
) {
    let threads = [spawn(place, work), spawn(place, work)];
    close(place).unwrap();
    let at_close = log.lines();
    for thread in threads {
        assert!(thread.join().unwrap().err().is_none_or(|error| error.kind() == ErrorKind::Closed));
    }
    assert_eq!(log.lines(), at_close, "something ran after `close` had returned");
    assert!(
        ["", "open base shut base", "open base open top shut top shut base"]
            .contains(&at_close.join(" ").as_str()),
        "{at_close:?}"
    );
}

#[test]
fn closing_during_look_ups_destroys_whatever_was_built() {
    explore(|| {
        let (context, log) = start([("top", node().with_depends_on("base")), ("base", node())]);
        assert_closes_in_order(
            &context,
            &log,
            |context| context.get_named("top"),
            ApplicationContext::close,
        );
    });
}

#[test]
fn so_does_closing_a_scope() {
    explore(|| {
        let (context, log) = start([
            ("top", node().with_depends_on("base").with_scope("request")),
            ("base", node().with_scope("request")),
        ]);
        assert_closes_in_order(
            &context.enter_scope("request").unwrap(),
            &log,
            |scope| scope.get_named("top"),
            ScopedContext::close,
        );
    });
}

#[test]
fn a_late_definition_shows_whole_or_not_at_all() {
    explore(|| {
        let (context, _) = start([("first", node())]);
        let writers = ["late", "late", "other"].map(|name| {
            spawn(&context, move |context| {
                context.register_bean_definition(name, node().with_depends_on("first")).is_ok()
            })
        });
        if context.contains_bean("late") {
            assert!(context.get_all::<Node>().unwrap().iter().any(|node| &*node.name == "late"));
            assert_eq!(
                context.get::<Node>().err().map(|error| error.kind()),
                Some(ErrorKind::NoUniqueBean)
            );
        }
        let [first, second, other] = writers.map(|writer| writer.join().unwrap());
        assert!(first != second && other);
        assert!(
            ["first", "late", "other"].iter().all(|&name| *context
                .get_named::<Node>(name)
                .unwrap()
                .name
                == *name)
        );
        context.close().unwrap();
    });
}

#[test]
fn a_cancelled_creation_is_taken_over() {
    explore(|| {
        let slow = BeanDefinition::supplier_async(|log: Arc<Log>| async move {
            future::yield_now().await;
            log.add("built".to_owned());
            Ok(0_u8)
        });
        let (context, log) = start([("slow", slow)]);
        let patient = [(); 2].map(|()| {
            spawn(&context, |context| future::block_on(context.get_async::<u8>()).unwrap())
        });
        drop(pin!(context.get_async::<u8>()).poll(&mut Context::from_waker(Waker::noop())));
        let [first, second] = patient.map(|thread| thread.join().unwrap());
        assert!(Arc::ptr_eq(&first, &second));
        assert_eq!(log.lines(), ["built"]);
    });
}

#[test]
fn no_bean_is_destroyed_while_a_prototype_that_took_it_is_being_built() {
    explore(|| {
        let (context, log) = start([
            ("each", node().with_depends_on("base").with_scope("prototype")),
            ("base", node()),
        ]);
        let user = look_up(&context, "each");
        context.close().unwrap();
        let is_handed_out = user.join().unwrap().is_ok();
        let lines = log.lines().join(" ");
        let is_refused = ["", "open base shut base"].contains(&lines.as_str()) && !is_handed_out;
        assert!(is_refused || lines == "open base open each shut base", "{lines}");
    });
}

#[test]
fn a_constructors_look_up_orders_destruction_whoever_built_the_bean() {
    explore(|| {
        let reach = || BeanDefinition::of::<Reach>().with_arg(0, BeanValue::reference("base"));
        let idle = BeanDefinition::of::<Reach>().with_arg(0, BeanValue::reference("top"));
        let (context, log) = start([
            ("top", node().with_property("reaches", reach())),
            ("idle", idle),
            ("base", node().with_depends_on("idle")),
        ]);
        let users = ["top", "base"].map(|name| look_up(&context, name));
        context.close().unwrap();
        users.into_iter().for_each(|user| drop(user.join()));
        let lines = log.lines().join(" ");
        assert!(
            ["", "open base shut base", "open base open top shut top shut base"]
                .contains(&lines.as_str()),
            "{lines}"
        );
    });
}

#[test]
fn waiting_ends_after_the_last_hook_whoever_closes() {
    explore(|| {
        let (context, log) = start([("top", node().with_depends_on("base")), ("base", node())]);
        context.get_named::<Node>("top").unwrap();
        let threads = [false, true].map(|is_async| {
            spawn(&(context.clone(), Arc::clone(&log)), move |(context, log)| {
                context.close().unwrap();
                if is_async {
                    future::block_on(context.wait_until_closed_async())
                } else {
                    context.wait_until_closed()
                }
                log.lines().len()
            })
        });
        context.wait_until_closed();
        assert_eq!(log.lines(), ["open base", "open top", "shut top", "shut base"]);
        assert_eq!(threads.map(|thread| thread.join().unwrap()), [4, 4]);
    });
}

#[test]
fn a_cancelled_close_still_runs_every_synchronous_hook_in_order() {
    explore(|| {
        let slow = BeanDefinition::supplier_async(|_: Arc<Node>, log: Arc<Log>| async move {
            future::yield_now().await;
            log.add("built".to_owned());
            Ok(0_u8)
        });
        let (context, log) = start([("slow", slow), ("base", node())]);
        context.get::<Node>().unwrap();
        let user = spawn(&context, |context| drop(future::block_on(context.get_async::<u8>())));
        drop(pin!(context.close_async()).poll(&mut Context::from_waker(Waker::noop())));
        context.wait_until_closed();
        let lines = log.lines().join(" ");
        assert!(
            ["open base shut base", "open base built shut base"].contains(&lines.as_str()),
            "{lines}"
        );
        user.join().unwrap();
    });
}

fn on_threads(
    definitions: impl IntoIterator<Item = (&'static str, BeanDefinition)>,
) -> (crate::Result<ApplicationContext>, Arc<Log>) {
    let log = Arc::<Log>::default();
    let mut builder =
        ApplicationContext::builder().start_threads(3).instance("log", Arc::clone(&log));
    for (name, definition) in definitions {
        builder = builder.definition(name, definition);
    }
    (builder.build(), log)
}

#[test]
fn a_start_on_threads_builds_each_bean_once_after_what_it_needs() {
    explore(|| {
        let (context, log) = on_threads([
            ("top", node().with_depends_on(["left", "right"])),
            ("left", node().with_depends_on("base")),
            ("right", node().with_depends_on("base")),
            ("base", node()),
        ]);
        context.unwrap().close().unwrap();
        let mut lines = log.lines();
        lines[1..3].sort();
        lines[5..7].sort();
        assert_eq!(lines[..4], ["open base", "open left", "open right", "open top"]);
        assert_eq!(lines[4..], ["shut top", "shut left", "shut right", "shut base"]);
    });
}

#[test]
fn a_start_on_threads_reports_the_first_failure_and_destroys_what_it_built() {
    explore(|| {
        let failing = || BeanDefinition::supplier(|| Err::<u8, _>("no".into()));
        let (context, log) = on_threads([
            ("base", node()),
            ("first", failing().with_depends_on("base")),
            ("second", failing()),
            ("other", node()),
        ]);
        assert!(context.unwrap_err().to_string().contains("cannot create `first`"));
        let count = |step| log.lines().iter().filter(|line| line.starts_with(step)).count();
        assert_eq!(count("open"), count("shut"));
    });
}

#[test]
fn a_start_on_threads_finds_a_cycle_that_the_plan_could_not_know() {
    explore(|| {
        let (context, _) = on_threads([("hen", reaching("egg")), ("egg", reaching("hen"))]);
        assert_eq!(context.unwrap_err().kind(), ErrorKind::CircularDependency);
    });
}
