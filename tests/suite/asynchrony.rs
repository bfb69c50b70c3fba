//! Async constructors and hooks. Time is tokio's paused clock, so no test waits or measures.

use std::time::Duration;

use futures::FutureExt;
use tokio::time::{Instant, sleep, timeout};

use crate::support::*;

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

#[injectable]
struct Slow {
    name: BeanName,
    log: Arc<Log>,
    #[value(default)]
    takes: u64,
    #[value(default)]
    needs: Vec<Arc<Slow>>,
    #[value(default)]
    fails: bool,
}

#[injectable]
impl Slow {
    #[post_construct]
    async fn open(&mut self) -> Result<(), String> {
        self.log.add(format!("begin {}", self.name));
        sleep(seconds(self.takes)).await;
        if self.fails { Err("refused".into()) } else { Ok(()) }
    }

    #[pre_destroy]
    async fn drain(&self) {
        sleep(seconds(1)).await;
        self.log.add(format!("drain {}", self.name));
    }

    #[pre_destroy]
    fn shut(&self) {
        self.log.add(format!("shut {}", self.name));
    }
}

fn slow(takes: u64, needs: &[&str]) -> BeanDefinition {
    BeanDefinition::of::<Slow>()
        .with_property("takes", takes)
        .with_property("needs", BeanValue::list(needs.iter().map(BeanValue::reference)))
}

#[tokio::test(start_paused = true)]
async fn a_start_takes_as_long_as_the_longest_chain() {
    let builder =
        (0..10).fold(empty(), |builder, i| builder.definition(format!("n{i}"), slow(2, &[])));
    let builder = builder
        .definition("top", slow(1, &["n0", "each", "each", "lazy"]))
        .definition("each", slow(2, &[]).with_scope("prototype"));
    let began = Instant::now();
    let context = logged(builder.definition("lazy", slow(2, &[]).with_lazy(true)))
        .0
        .build_async()
        .await
        .unwrap();
    assert_eq!(began.elapsed(), seconds(3));
    context.close_async().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_failure_cancels_the_rest_and_destroys_what_was_built() {
    let builder = empty()
        .definition("quick", slow(1, &[]))
        .definition("endless", slow(99, &[]))
        .definition("after", slow(0, &["broken"]));
    let (builder, log) =
        logged(builder.definition("broken", slow(1, &["quick"]).with_property("fails", true)));
    let began = Instant::now();
    fails(builder.build_async().await, ErrorKind::CreationFailed, &["`broken`", "refused"]);
    assert_eq!(began.elapsed(), seconds(3));
    assert_eq!(
        log.take(),
        ["begin quick", "begin endless", "begin broken", "drain quick", "shut quick"]
    );
}

#[tokio::test(start_paused = true)]
async fn a_cancelled_start_runs_the_sync_hooks_and_warns_of_the_others() {
    let (builder, log) =
        logged(empty().definition("quick", slow(1, &[])).definition("endless", slow(99, &[])));
    let mut start = Box::pin(builder.build_async());
    assert!(timeout(seconds(5), &mut start).await.is_err());
    let warnings = traced(|| drop(start));
    assert!(warnings.contains("the async destroy hook `drain` of `quick`"), "{warnings}");
    assert_eq!(log.take()[2..], ["shut quick"]);
}

#[tokio::test(start_paused = true)]
async fn sync_calls_refuse_rather_than_block() {
    let (builder, log) = logged(empty().definition("pool", slow(1, &[])));
    fails(builder.build(), ErrorKind::AsyncRequired, &["`pool`", "build_async"]);
    assert!(log.take().is_empty());

    let user = BeanDefinition::supplier(|pool: Arc<Slow>| Ok(pool.takes)).with_lazy(true);
    let (context, log) =
        started(empty().definition("pool", slow(1, &[]).with_lazy(true)).definition("user", user));
    fails(context.get::<u64>(), ErrorKind::AsyncRequired, &["`pool`", "get_async"]);
    let mut building = Box::pin(context.get_async::<Slow>());
    assert!((&mut building).now_or_never().is_none());
    fails(context.get::<u64>(), ErrorKind::AsyncRequired, &["being built"]);
    building.await.unwrap();
    assert_eq!(*context.get::<u64>().unwrap(), 1);

    fails(context.close(), ErrorKind::AsyncRequired, &["`pool`", "close_async"]);
    context.close_async().await.unwrap();
    assert_eq!(log.take(), ["begin pool", "drain pool", "shut pool"]);
}

#[tokio::test(start_paused = true)]
async fn the_next_caller_takes_over_from_a_cancelled_one() {
    let (context, log) = started(empty().definition("pool", slow(3, &[]).with_lazy(true)));
    let (first, second, third) = tokio::join!(biased; timeout(seconds(1), context.get_async::<Slow>()), context.get_async::<Slow>(), context.get_async::<Slow>());
    assert!(first.is_err() && Arc::ptr_eq(&second.unwrap(), &third.unwrap()));
    assert_eq!(log.take(), ["begin pool", "begin pool"]);
    context.close_async().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_lazy_builds_its_prototype_once_under_contention() {
    let holder = BeanDefinition::supplier(|lazy: Lazy<Slow>| Ok(lazy));
    let (context, log) = started(
        empty()
            .definition("each", slow(1, &[]).with_scope("prototype"))
            .definition("holder", holder),
    );
    let lazy = context.get::<Lazy<Slow>>().unwrap();
    let (first, second) = tokio::join!(lazy.get_async(), lazy.get_async());
    assert!(Arc::ptr_eq(&first.unwrap(), &second.unwrap()));
    assert_eq!(log.take(), ["begin each"]);
}

#[tokio::test(start_paused = true)]
async fn a_cycle_between_tasks_is_an_error() {
    let hen = BeanDefinition::supplier_async(|egg: Lazy<u16>| async move {
        sleep(seconds(1)).await;
        Ok(*egg.get_async().await? as u8)
    });
    let egg = BeanDefinition::supplier(|hen: Arc<u8>| Ok(u16::from(*hen)));
    fails(
        empty().definition("hen", hen).definition("egg", egg).build_async().await,
        ErrorKind::CircularDependency,
        &["`egg` → `hen` → `egg`"],
    );
}

mod another_executor {
    use futures::channel::oneshot::{Receiver, Sender, channel};

    use super::*;

    struct Pool(Arc<Log>);

    impl Pool {
        async fn close(&self) -> std::io::Result<()> {
            self.0.add("closed");
            Ok(())
        }
    }

    /// It is first in order, and can only finish if the next one runs beside it.
    #[bean(destroy = close)]
    async fn pool(log: Arc<Log>, signal: &Mutex<Option<Receiver<()>>>) -> Result<Pool, BoxError> {
        let signal = signal.lock().unwrap().take().unwrap();
        signal.await?;
        Ok(Pool(log))
    }

    #[bean]
    fn opener(signal: &Mutex<Option<Sender<()>>>) -> bool {
        signal.lock().unwrap().take().unwrap().send(()).is_ok()
    }

    #[test]
    fn starts_beans_side_by_side() {
        let (sender, receiver) = channel::<()>();
        let (builder, log) = logged(
            here!()
                .instance("in", Arc::new(Mutex::new(Some(sender))))
                .instance("out", Arc::new(Mutex::new(Some(receiver)))),
        );
        futures::executor::block_on(async { builder.build_async().await?.close_async().await })
            .unwrap();
        assert_eq!(log.take(), ["closed"]);
    }

    #[test]
    fn a_long_async_chain_needs_no_stack() {
        on_a_small_stack(|| {
            let link = |builder: ContextBuilder, i: u32| {
                let step = BeanDefinition::supplier_async(move || async move { Ok(i) });
                builder.definition(
                    format!("n{i}"),
                    if i == 0 {
                        step
                    } else {
                        step.with_depends_on([format!("n{}", i - 1), format!("n{}", i / 2)])
                    },
                )
            };
            for is_lazy in [false, true] {
                let last = async {
                    (0..5_000)
                        .fold(empty().lazy(is_lazy), link)
                        .build_async()
                        .await?
                        .get_named_async::<u32>("n4999")
                        .await
                };
                assert_eq!(*futures::executor::block_on(last).unwrap(), 4_999);
            }
        });
    }
}
