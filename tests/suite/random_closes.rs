//! Seeded random applications that are used, cancelled and closed at random moments.
//!
//! Each bean knows all that it was given or has looked up, and checks in each hook that none of it
//! has been destroyed.

use std::sync::atomic::AtomicBool;
use std::task::{Context, Poll, Waker};

use fastrand::Rng;
use futures::FutureExt;
use futures::future::LocalBoxFuture;

use crate::support::*;

const SEEDS: u64 = 4_000;

#[derive(Default)]
struct World {
    /// Every object that was opened.
    parts: Mutex<Vec<Arc<Life>>>,
    faults: Log,
}

#[derive(Default)]
struct Life {
    name: String,
    is_shared: bool,
    is_shut: AtomicBool,
    uses: Vec<Arc<Life>>,
}

impl Life {
    fn check(&self, world: &World, moment: &str) {
        for used in &self.uses {
            if used.is_shut.load(SeqCst) {
                world.faults.add(format!("{moment} saw `{}` destroyed", used.name));
            }
            used.check(world, moment);
        }
    }
}

struct Part {
    world: Arc<World>,
    life: Arc<Life>,
    #[allow(dead_code)]
    unused: Vec<Lazy<Part>>,
}

async fn pause(turns: usize) {
    let mut turns = 0..turns;
    std::future::poll_fn(|cx| {
        cx.waker().wake_by_ref();
        turns.next().map_or(Poll::Ready(()), |_| Poll::Pending)
    })
    .await;
}

/// What the definition says of a part.
#[injectable]
struct Wiring {
    world: Arc<World>,
    context: ContextRef,
    #[value]
    name: String,
    #[value]
    is_shared: bool,
    #[value]
    given: Vec<Arc<Part>>,
    #[value]
    looks_up: Vec<String>,
    #[value]
    unused: Vec<Arc<Unused>>,
}

#[injectable]
struct Unused(#[value] Lazy<Part>);

#[injectable]
impl Part {
    #[callable]
    fn at_once(#[value] wiring: Arc<Wiring>) -> ioc_core::Result<Self> {
        let found = wiring.looks_up.iter().map(|name| wiring.context.upgrade()?.get_named(name));
        Ok(Self::of(&wiring, found.collect::<Result<_, _>>()?))
    }

    #[callable]
    async fn slowly(#[value] wiring: Arc<Wiring>) -> ioc_core::Result<Self> {
        let mut found = Vec::new();
        for name in &wiring.looks_up {
            found.push(wiring.context.upgrade()?.get_named_async(name).await?);
        }
        pause(2).await;
        Ok(Self::of(&wiring, found))
    }

    #[callable]
    fn forwarding(#[value] given: Arc<Self>) -> Arc<Self> {
        given
    }

    fn of(wiring: &Wiring, found: Vec<Arc<Self>>) -> Self {
        let uses = wiring.given.iter().chain(&found).map(|part| Arc::clone(&part.life)).collect();
        let life = Life {
            name: wiring.name.clone(),
            is_shared: wiring.is_shared,
            uses,
            ..Life::default()
        };
        let unused = wiring.unused.iter().map(|unused| unused.0.clone()).collect();
        Self { world: Arc::clone(&wiring.world), life: Arc::new(life), unused }
    }

    #[post_construct]
    fn open(&self) {
        self.life.check(&self.world, &format!("opening `{}`", self.life.name));
        self.world.parts.lock().unwrap().push(Arc::clone(&self.life));
    }

    #[pre_destroy]
    fn shut(&self) {
        self.life.check(&self.world, &format!("shutting `{}`", self.life.name));
        if self.life.is_shut.swap(true, SeqCst) {
            self.world.faults.add(format!("`{}` was shut twice", self.life.name));
        }
    }
}

/// Makes a close suspend between the parts' hooks.
#[injectable]
struct Lingering(
    #[value]
    #[allow(dead_code)]
    Arc<Part>,
);

#[injectable]
impl Lingering {
    #[pre_destroy]
    async fn linger(&self) {
        pause(2).await;
    }
}

fn name(number: usize) -> String {
    format!("n{number}")
}

fn random_application(rng: &mut Rng, count: usize, world: &Arc<World>) -> ContextBuilder {
    let mut builder = empty().lazy(true).instance("world", Arc::clone(world));
    let mut declared = Vec::from_iter(0..count);
    rng.shuffle(&mut declared);
    for own in declared {
        let some = |rng: &mut Rng, below: usize| -> Vec<_> {
            (0..rng.u8(..3)).filter_map(|_| rng.choice(0..below)).map(name).collect()
        };
        let (given, looks_up, unused) = (some(rng, own), some(rng, own), some(rng, count));
        let constructor =
            ["at_once", "slowly", "forwarding"][rng.usize(..if given.is_empty() { 2 } else { 3 })];
        let is_shared = rng.u8(..4) > 0;
        let unused = unused
            .iter()
            .map(|name| BeanDefinition::of::<Unused>().with_arg(0, BeanValue::reference(name)));
        let wiring = BeanDefinition::of::<Wiring>()
            .with_property("name", name(own))
            .with_property("is_shared", is_shared)
            .with_property("given", BeanValue::list(given.iter().map(BeanValue::reference)))
            .with_property("looks_up", BeanValue::list(looks_up))
            .with_property("unused", BeanValue::list(unused));
        let argument = if constructor == "forwarding" {
            BeanValue::reference(&given[0])
        } else {
            wiring.into()
        };
        let part =
            BeanDefinition::of::<Part>().with_factory_method(constructor).with_arg(0, argument);
        builder = builder.definition(
            name(own),
            part.with_scope(if is_shared { "singleton" } else { "prototype" }),
        );
    }
    builder.definition(
        "lingering",
        BeanDefinition::of::<Lingering>()
            .with_arg(0, BeanValue::reference(name(rng.usize(..count)))),
    )
}

/// Returns how many look-ups were under way when the first close began.
fn play(rng: &mut Rng, count: usize, context: &ApplicationContext) -> usize {
    let poll = |task: &mut LocalBoxFuture<'_, ()>| {
        task.poll_unpin(&mut Context::from_waker(Waker::noop())).is_ready()
    };
    let (mut tasks, mut interrupted) = (Vec::<LocalBoxFuture<'_, ()>>::new(), None);
    let closes_from = rng.usize(..30);
    for turn in 0..40 {
        let (wanted, task) = (name(rng.usize(..count)), rng.choice(0..tasks.len()));
        match (rng.u8(..16), task) {
            (0..4, _) => {
                tasks.push(Box::pin(
                    async move { drop(context.get_named_async::<Part>(&wanted).await) },
                ))
            }
            (4, _) => drop(context.get_named::<Part>(&wanted)),
            (5, _) => tasks.push(Box::pin(context.get_async::<Lingering>().map(drop))),
            (6, Some(task)) => drop(tasks.remove(task)),
            (7 | 8, _) if turn >= closes_from => {
                interrupted.get_or_insert(tasks.len());
                if rng.bool() {
                    drop(context.close())
                } else {
                    tasks.push(Box::pin(context.close_async().map(drop)))
                }
            }
            (_, Some(task)) if poll(&mut tasks[task]) => drop(tasks.remove(task)),
            _ => {}
        }
    }
    tasks.push(Box::pin(context.close_async().map(drop)));
    tasks.push(Box::pin(context.wait_until_closed_async()));
    (0..200).for_each(|_| tasks.retain_mut(|task| !poll(task)));
    assert!(tasks.is_empty(), "a task never ends");
    interrupted.unwrap_or(0)
}

#[test]
fn no_hook_sees_a_destroyed_dependency() {
    let (mut interrupted, mut opened) = (0, 0);
    traced(|| {
        for seed in 0..SEEDS {
            let (mut rng, world) = (Rng::with_seed(seed), Arc::<World>::default());
            let count = rng.usize(1..8);
            let context = random_application(&mut rng, count, &world).build().unwrap();
            interrupted += u64::from(play(&mut rng, count, &context) > 0);
            assert_eq!(world.faults.take(), [""; 0], "seed {seed}");

            let parts = std::mem::take(&mut *world.parts.lock().unwrap());
            for (index, life) in parts.iter().enumerate() {
                assert!(
                    life.is_shut.load(SeqCst) || !life.is_shared,
                    "seed {seed}: `{}` was passed over",
                    life.name
                );
                assert!(
                    !parts[..index].iter().any(|other| Arc::ptr_eq(other, life)),
                    "seed {seed}: opened twice"
                );
            }
            opened += parts.len() as u64;
            drop(context);
            assert_eq!(Arc::strong_count(&world), 1, "seed {seed}: a bean leaked");
        }
    });
    assert!(interrupted > SEEDS / 4 && opened > SEEDS * 2, "{interrupted} {opened}");
}
