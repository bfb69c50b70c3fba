//! Creation, destruction, failure and threads.

use std::error::Error as _;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::support::*;

/// Logs its hooks, and fails or panics where its properties say so.
#[injectable]
pub(crate) struct Probe {
    name: BeanName,
    log: Arc<Log>,
    #[value(default)]
    next: Option<Arc<Probe>>,
    #[value(default)]
    fault: String,
}

#[injectable]
impl Probe {
    #[post_construct]
    fn open(&self) -> std::io::Result<()> {
        self.step("open")
    }

    #[pre_destroy]
    fn shut(&self) -> std::io::Result<()> {
        self.step("shut")
    }

    fn step(&self, step: &str) -> std::io::Result<()> {
        self.log.add(format!("{step} {}", self.name));
        assert_ne!(self.fault, format!("{step} panics"));
        if self.fault == step { Err(std::io::Error::other("refused")) } else { Ok(()) }
    }
}

pub(crate) fn probe() -> BeanDefinition {
    BeanDefinition::of::<Probe>()
}

fn holding(next: &str) -> BeanDefinition {
    probe().with_property("next", BeanValue::reference(next))
}

#[test]
fn dependencies_come_first_and_go_last() {
    let builder =
        empty().definition("a", holding("c").with_depends_on("d")).definition("b", probe());
    let builder = builder
        .definition("c", probe().with_lazy(true))
        .definition("d", probe())
        .definition("unused", probe().with_lazy(true));
    let (context, log) = started(builder.definition("each", probe().with_scope("prototype")));
    context.get_named::<Probe>("each").unwrap();
    assert_eq!(log.take(), ["open d", "open c", "open a", "open b", "open each"]);
    drop(context.clone());
    assert!(log.take().is_empty());
    drop(context);
    assert_eq!(log.take(), ["shut b", "shut a", "shut c", "shut d"]);
    assert_eq!(Arc::strong_count(&log), 1);
}

#[test]
fn a_failed_start_destroys_what_it_built() {
    let (builder, log) = logged(
        empty()
            .definition("a", probe())
            .definition("top", holding("b"))
            .definition("b", probe().with_property("fault", "open")),
    );
    let error =
        fails(builder.build(), ErrorKind::CreationFailed, &["`b`", "refused", "needed by `top`"]);
    assert_eq!(error.problems()[0].bean_name(), Some("b"));
    assert!(error.source().unwrap().is::<std::io::Error>());
    assert_eq!(log.take(), ["open a", "open b", "shut a"]);
}

#[test]
fn a_panicking_start_destroys_what_it_built() {
    let builder = empty()
        .definition("a", probe())
        .definition("b", probe().with_property("fault", "shut panics"));
    let (builder, log) =
        logged(builder.definition("c", probe().with_property("fault", "open panics")));
    assert!(catch_unwind(AssertUnwindSafe(|| builder.build())).is_err());
    assert_eq!(log.take(), ["open a", "open b", "open c", "shut b", "shut a"]);
}

#[test]
fn closing_carries_on_past_failures() {
    let faulty = |fault| probe().with_property("fault", fault);
    let (context, log) = started(
        empty()
            .definition("a", probe())
            .definition("b", faulty("shut"))
            .definition("c", faulty("shut panics")),
    );
    let error = fails(context.close(), ErrorKind::DestructionFailed, &["refused", "panicked"]);
    assert_eq!(error.problems().len(), 2);
    context.close().unwrap();
    assert_eq!(log.take()[3..], ["shut c", "shut b", "shut a"]);
    fails(context.get::<Log>(), ErrorKind::Closed, &[]);
    fails(context.get_ref::<Log>(), ErrorKind::Closed, &[]);
    fails(context.get_all::<u8>(), ErrorKind::Closed, &[]);
}

#[test]
fn a_drop_warns_of_a_bean_that_is_still_held() {
    let start = || {
        started(
            empty()
                .definition("held", probe())
                .definition("top", holding("held").with_primary(true)),
        )
        .0
    };
    assert!(!traced(|| drop(start())).contains("WARN"));
    let warnings = traced(|| {
        let bean = start().get_named::<Probe>("held");
        drop(bean);
    });
    assert!(
        warnings.contains("`held` was destroyed") && !warnings.contains("`top` was"),
        "{warnings}"
    );
}

#[test]
fn the_builder_can_make_everything_lazy() {
    let (_context, log) = started(
        empty().lazy(true).definition("a", probe()).definition("b", probe().with_lazy(false)),
    );
    assert_eq!(log.take(), ["open b"]);
}

#[test]
fn a_long_chain_needs_no_stack() {
    on_a_small_stack(|| {
        let link = |builder: ContextBuilder, i| {
            builder.definition(format!("n{i}"), holding(&format!("n{}", i + 1)))
        };
        let (context, log) = started((0..30_000).fold(empty(), link).definition("n30000", probe()));
        drop(context);
        assert_eq!(log.take().len(), 60_002);
    });
}

#[test]
fn a_lazy_bean_is_retried_and_then_built_once_on_many_threads() {
    let attempts = Arc::new(AtomicU32::new(0));
    let flaky =
        BeanDefinition::supplier(|attempts: Arc<AtomicU32>| match attempts.fetch_add(1, SeqCst) {
            0 => Err("not yet".into()),
            attempt => Ok(attempt),
        });
    let context = empty()
        .instance("attempts", Arc::clone(&attempts))
        .definition("flaky", flaky.with_lazy(true))
        .build()
        .unwrap();
    fails(context.get::<u32>(), ErrorKind::CreationFailed, &["not yet"]);
    std::thread::scope(|scope| {
        (0..8).for_each(|_| drop(scope.spawn(|| assert_eq!(*context.get::<u32>().unwrap(), 1))))
    });
    assert_eq!(attempts.load(SeqCst), 2);
}

#[test]
fn a_cycle_during_construction_is_an_error() {
    let impatient = BeanDefinition::supplier(|other: Lazy<u16>| Ok(*other.get()? as u8));
    let builder = empty()
        .definition("hen", impatient)
        .definition("egg", BeanDefinition::supplier(|hen: Arc<u8>| Ok(u16::from(*hen))));
    fails(builder.build(), ErrorKind::CircularDependency, &["`hen` → `egg` → `hen`"]);

    let endless =
        BeanDefinition::supplier(|context: ContextRef| Ok(*context.upgrade()?.get::<u8>()?))
            .with_scope("prototype");
    fails(
        empty().definition("again", endless).build().unwrap().get::<u8>(),
        ErrorKind::CircularDependency,
        &["`again` → `again`"],
    );
}

#[test]
fn errors_are_small_and_cross_threads() {
    fn size_of_shareable<T: Send + Sync + 'static>() -> usize {
        size_of::<T>()
    }
    assert_eq!(size_of_shareable::<ioc_core::Error>(), size_of::<usize>());
    assert_eq!(size_of_shareable::<ApplicationContext>(), size_of::<usize>());
    assert_eq!(size_of_shareable::<ScopedContext>(), 3 * size_of::<usize>());
}

mod lazy_edges {
    use super::*;

    #[component]
    struct Flusher(Lazy<Probe>, Arc<Log>);

    #[component]
    impl Flusher {
        #[pre_destroy]
        fn flush(&self) -> ioc_core::Result<()> {
            self.1.add(format!("flush to {}", self.0.get()?.name));
            Ok(())
        }
    }

    #[test]
    fn count_for_the_order_of_destruction() {
        let (context, log) = started(here!().definition("sink", probe()));
        drop(context);
        assert_eq!(log.take(), ["open sink", "flush to sink", "shut sink"]);
    }
}

mod foreign_hooks {
    use super::*;

    struct Server(Arc<Log>, bool);

    impl Server {
        fn start(&mut self) {
            self.1 = true;
        }

        fn pause(&mut self) {
            self.1 = false;
        }

        fn ping(&self) -> Result<u8, ()> {
            self.0.add("ping");
            Ok(1)
        }

        fn stop(&self) -> Result<(), String> {
            Err("stuck".into())
        }
    }

    #[bean(init = start, destroy = stop)]
    #[primary]
    fn own(log: Arc<Log>) -> Arc<Server> {
        Arc::new(Server(log, false))
    }

    #[bean(init = ping)]
    fn pinged(own: Arc<Server>) -> Arc<Server> {
        own
    }

    #[bean(init = pause)]
    #[lazy]
    fn shared(own: Arc<Server>) -> Arc<Server> {
        own
    }

    #[test]
    fn take_whichever_receiver_the_method_has() {
        let (context, log) = started(here!());
        assert!(context.get::<Server>().unwrap().1);
        assert_eq!(log.take(), ["ping"]);
        fails(
            context.get_named::<Server>("shared"),
            ErrorKind::CreationFailed,
            &["`pause`", "already shared"],
        );
        fails(context.close(), ErrorKind::DestructionFailed, &["`stop`", "stuck"]);
    }
}

mod closed_by_a_constructor {
    use super::*;

    #[component]
    #[lazy]
    struct Saboteur(Arc<Log>);

    #[component]
    impl Saboteur {
        #[autowired]
        fn new(context: ContextRef, log: Arc<Log>) -> ioc_core::Result<Self> {
            context.upgrade()?.close()?;
            Ok(Self(log))
        }

        #[pre_destroy]
        fn shut(&self) {
            self.0.add("destroyed");
        }
    }

    #[test]
    fn the_bean_is_destroyed_and_never_handed_out() {
        let (context, log) = started(here!());
        fails(context.get::<Saboteur>(), ErrorKind::Closed, &[]);
        assert_eq!(log.take(), ["destroyed"]);
    }
}

mod destroy_methods {
    use super::*;

    #[derive(Clone)]
    struct Client(Arc<Log>);

    impl Client {
        async fn shut(self) {
            self.0.add("by value");
        }
    }

    struct Guarded(Arc<dyn Shut>);

    trait Shut: Send + Sync {
        fn shut(&self);
    }

    impl Shut for Log {
        fn shut(&self) {
            self.add("by reference");
        }
    }

    impl std::ops::Deref for Guarded {
        type Target = dyn Shut;

        fn deref(&self) -> &Self::Target {
            &*self.0
        }
    }

    #[bean(destroy = shut)]
    fn client(log: Arc<Log>) -> Client {
        Client(log)
    }

    #[bean(destroy = shut)]
    fn guarded(log: Arc<Log>) -> Guarded {
        Guarded(log)
    }

    #[test]
    fn get_a_clone_if_they_take_self_and_may_be_behind_deref() {
        let (context, log) = started(here!());
        futures::executor::block_on(context.close_async()).unwrap();
        assert_eq!(log.take(), ["by reference", "by value"]);
    }
}
