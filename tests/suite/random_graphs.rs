//! Seeded random applications, compared with a naive model of the container.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Poll;

use fastrand::Rng;
use futures::executor::block_on;

use crate::support::*;

const SEEDS: u64 = 3_000;
const QUALIFIERS: [&str; 2] = ["red", "blue"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Nothing,
    Fails(&'static str),
    Panics(&'static str),
}

/// The constructor of a bean, which decides what it asks for by type.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Maker {
    Plain,
    Awaiting,
    /// The one `Node`, or none.
    Choosing,
    /// The one `Node` that is `red`.
    Qualified,
    /// Every `Node` that is `blue`.
    Collecting,
}

#[derive(Clone, Debug)]
struct Spec {
    scope: &'static str,
    maker: Maker,
    is_lazy: bool,
    is_primary: bool,
    is_fallback: bool,
    qualifier: Option<&'static str>,
    order: i32,
    /// By number; one past the last names no bean.
    references: Vec<usize>,
    depends_on: Option<usize>,
    later: Option<usize>,
    fault: Fault,
}

fn random_specs(rng: &mut Rng) -> Vec<Spec> {
    let count = rng.usize(1..9);
    let spec = |own: usize| {
        // Mostly earlier beans, so that enough of the graphs are sound.
        let other = |rng: &mut Rng| {
            if rng.u8(..25) == 0 { Some(rng.usize(..=count)) } else { rng.choice(0..own) }
        };
        let step = rng.choice(["new", "open", "shut"]).unwrap();
        Spec {
            scope: ["request", "prototype", "prototype"]
                .get(rng.usize(..12))
                .unwrap_or(&"singleton"),
            maker: *[
                Maker::Choosing,
                Maker::Qualified,
                Maker::Collecting,
                Maker::Awaiting,
                Maker::Awaiting,
            ]
            .get(rng.usize(..14))
            .unwrap_or(&Maker::Plain),
            is_lazy: rng.u8(..4) == 0,
            is_primary: rng.u8(..6) == 0,
            is_fallback: rng.u8(..3) == 0,
            qualifier: QUALIFIERS.get(rng.usize(..5)).copied(),
            // Distinct, so that the order of a collection does not hang on the order of declaration.
            order: rng.i32(..) / 16 * 16 + own as i32,
            references: (0..rng.u8(..3)).filter_map(|_| other(rng)).collect(),
            depends_on: other(rng).filter(|_| rng.u8(..5) == 0),
            later: rng.choice(0..count).filter(|_| rng.u8(..5) == 0),
            fault: *[Fault::Fails(step), Fault::Panics(step)]
                .get(rng.usize(..24))
                .unwrap_or(&Fault::Nothing),
        }
    };
    (0..count).map(spec).collect()
}

#[derive(Default)]
struct World {
    specs: Vec<Spec>,
    /// Each step that succeeded, and each attempt to shut.
    events: Mutex<Vec<(&'static str, usize)>>,
}

impl World {
    fn step(&self, step: &'static str, bean: usize) -> Result<(), BoxError> {
        let fault = self.specs[bean].fault;
        let is_sound = fault != Fault::Fails(step) && fault != Fault::Panics(step);
        self.events.lock().unwrap().extend((is_sound || step == "shut").then_some((step, bean)));
        match fault {
            _ if is_sound => Ok(()),
            Fault::Fails(_) => Err("as planned".into()),
            _ => std::panic::resume_unwind(Box::new("as planned")),
        }
    }

    fn beans_at(&self, step: &str) -> Vec<usize> {
        self.events
            .lock()
            .unwrap()
            .iter()
            .filter(|(own, _)| *own == step)
            .map(|(_, bean)| *bean)
            .collect()
    }
}

struct Node {
    number: usize,
    world: Arc<World>,
    held: Vec<Arc<Node>>,
    later: Option<Lazy<Node>>,
}

#[injectable]
impl Node {
    #[autowired]
    fn plain(#[value] number: usize, world: Arc<World>) -> Result<Self, BoxError> {
        world.step("new", number).map(|()| Self { number, world, held: Vec::new(), later: None })
    }

    #[callable]
    async fn awaiting(#[value] number: usize, world: Arc<World>) -> Result<Self, BoxError> {
        let mut turns = 0..=number % 3;
        std::future::poll_fn(|cx| {
            turns.next().map_or(Poll::Ready(()), |_| {
                cx.waker().wake_by_ref();
                Poll::Pending
            })
        })
        .await;
        Self::plain(number, world)
    }

    #[callable]
    fn choosing(
        #[value] number: usize,
        world: Arc<World>,
        one: Option<Arc<Self>>,
    ) -> Result<Self, BoxError> {
        Self::collecting(number, world, one.into_iter().collect())
    }

    #[callable]
    fn qualified(
        #[value] number: usize,
        world: Arc<World>,
        #[qualifier("red")] one: Arc<Self>,
    ) -> Result<Self, BoxError> {
        Self::collecting(number, world, vec![one])
    }

    #[callable]
    fn collecting(
        #[value] number: usize,
        world: Arc<World>,
        #[qualifier("blue")] held: Vec<Arc<Self>>,
    ) -> Result<Self, BoxError> {
        Ok(Self { held, ..Self::plain(number, world)? })
    }

    #[autowired]
    fn set_references(&mut self, #[value] references: Vec<Arc<Self>>) {
        self.held.extend(references);
    }

    #[post_construct]
    fn open(&self) -> Result<(), BoxError> {
        self.world.step("open", self.number)
    }

    #[pre_destroy]
    fn shut(&self) -> Result<(), BoxError> {
        self.world.step("shut", self.number)
    }
}

/// Gives a `Node` a `Lazy`, through an inner bean.
#[injectable]
struct Later(#[value] Lazy<Node>);

#[injectable]
impl Node {
    #[autowired]
    fn set_later(&mut self, #[value(default)] later: Option<Arc<Later>>) {
        self.later = later.map(|later| later.0.clone());
    }
}

fn name(number: usize) -> String {
    format!("n{number}")
}

fn builder(world: &Arc<World>, declared: &[usize]) -> ContextBuilder {
    declared.iter().fold(empty().instance("world", Arc::clone(world)), |builder, &number| {
        let spec = &world.specs[number];
        let references =
            BeanValue::list(spec.references.iter().map(|&other| BeanValue::reference(name(other))));
        let mut definition = BeanDefinition::of::<Node>()
            .with_arg(0, number)
            .with_property("references", references)
            .with_scope(spec.scope);
        definition = definition
            .with_lazy(spec.is_lazy)
            .with_primary(spec.is_primary)
            .with_fallback(spec.is_fallback)
            .with_order(spec.order);
        definition.set_depends_on(spec.depends_on.map(name).as_slice());
        spec.qualifier.into_iter().for_each(|qualifier| definition.set_qualifier(qualifier));
        if let Some(later) = spec.later {
            definition.set_property(
                "later",
                BeanDefinition::of::<Later>().with_arg(0, BeanValue::reference(name(later))),
            );
        }
        if spec.maker != Maker::Plain {
            definition.set_factory_method(format!("{:?}", spec.maker));
        }
        builder.definition(name(number), definition)
    })
}

/// The rules, written for clarity alone.
struct Model<'a>(&'a [Spec]);

impl Model<'_> {
    /// What a bean is given, in order, if that can be told.
    fn held(&self, own: usize) -> Option<Vec<usize>> {
        let specs = self.0;
        let others = |qualifier: Option<&str>| -> Vec<_> {
            (0..specs.len())
                .filter(|&other| {
                    other != own && (qualifier.is_none() || specs[other].qualifier == qualifier)
                })
                .collect()
        };
        let pick = |candidates: Vec<usize>| {
            let those = |test: fn(&Spec) -> bool| {
                candidates.iter().copied().filter(|&other| test(&specs[other])).collect::<Vec<_>>()
            };
            let (primary, ordinary) =
                (those(|spec| spec.is_primary), those(|spec| !spec.is_fallback));
            match (candidates.len(), primary.len(), ordinary.len()) {
                (0 | 1, ..) => Some(candidates),
                (_, 1, _) => Some(primary),
                (_, 0, 1) => Some(ordinary),
                _ => None,
            }
        };
        let mut held = match specs[own].maker {
            Maker::Plain | Maker::Awaiting => Vec::new(),
            Maker::Choosing => pick(others(None))?,
            Maker::Qualified => pick(others(Some("red"))).filter(|one| !one.is_empty())?,
            Maker::Collecting => others(Some("blue")),
        };
        held.sort_by_key(|&other| specs[other].order);
        held.extend(&specs[own].references);
        held.iter().chain(&specs[own].depends_on).all(|&other| other < specs.len()).then_some(held)
    }

    fn needs(&self, own: usize) -> Vec<usize> {
        self.held(own).unwrap().into_iter().chain(self.0[own].depends_on).collect()
    }

    fn closure(&self, from: Vec<usize>, next: impl Fn(usize) -> Vec<usize>) -> BTreeSet<usize> {
        (0..self.0.len()).fold(from.into_iter().collect(), |known: BTreeSet<_>, _| {
            known.iter().flat_map(|&bean| next(bean)).chain(known.clone()).collect()
        })
    }

    fn all_needs(&self, own: usize) -> BTreeSet<usize> {
        self.closure(self.needs(own), |bean| self.needs(bean))
    }

    fn is_sound(&self) -> bool {
        let all = || 0..self.0.len();
        let reaches = |bean: usize| {
            self.needs(bean).into_iter().chain(self.0[bean].later).collect::<Vec<_>>()
        };
        let through_prototypes = |bean: usize| {
            if self.0[bean].scope == "prototype" { reaches(bean) } else { Vec::new() }
        };
        let captures = |own: usize| {
            self.closure(reaches(own), through_prototypes)
                .iter()
                .any(|&other| self.0[other].scope == "request")
        };
        all().all(|own| self.held(own).is_some())
            && !all().any(|own| {
                self.all_needs(own).contains(&own)
                    || (self.0[own].scope == "singleton" && captures(own))
            })
    }

    fn built_at_start(&self) -> BTreeSet<usize> {
        let eager = (0..self.0.len())
            .filter(|&own| self.0[own].scope == "singleton" && !self.0[own].is_lazy);
        self.closure(eager.collect(), |bean| self.needs(bean))
    }

    fn can_build(&self, beans: impl IntoIterator<Item = usize>) -> bool {
        beans.into_iter().all(|bean| {
            matches!(
                self.0[bean].fault,
                Fault::Nothing | Fault::Fails("shut") | Fault::Panics("shut")
            )
        })
    }
}

/// A failure and a panic are both `None`.
fn attempt<T>(work: impl Future<Output = ioc_core::Result<T>>) -> Option<T> {
    let outcome = catch_unwind(AssertUnwindSafe(|| block_on(work))).ok()?;
    outcome.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::CreationFailed, "{error}")).ok()
}

/// Starts a sound application, uses every bean, and closes it. Returns whether it started.
fn run(world: &Arc<World>, declared: &[usize], model: &Model<'_>, threads: usize) -> bool {
    let builder = || builder(world, declared).start_threads(threads);
    let at_start = model.built_at_start();
    let context = if at_start.iter().any(|&bean| world.specs[bean].maker == Maker::Awaiting) {
        fails(builder().build(), ErrorKind::AsyncRequired, &[]);
        attempt(builder().build_async())
    } else {
        attempt(async { builder().build() })
    };
    assert_eq!(context.is_some(), model.can_build(at_start.clone()));
    let Some(context) = context else { return false };
    assert_eq!(BTreeSet::from_iter(world.beans_at("open")), at_start);

    let scope = context.enter_scope("request").unwrap();
    for &number in declared {
        let node = attempt(scope.get_named_async::<Node>(&name(number)));
        assert_eq!(
            node.is_some(),
            model.can_build(model.all_needs(number).into_iter().chain([number]))
        );
        let Some(node) = node else { continue };
        assert_eq!(
            node.held.iter().map(|held| held.number).collect::<Vec<_>>(),
            model.held(number).unwrap()
        );
        if let Some(later) = node.later.as_ref().and_then(|later| attempt(later.get_async())) {
            assert_eq!(Some(later.number), world.specs[number].later);
        }
    }
    let failures = [scope.close(), context.close()]
        .into_iter()
        .filter_map(Result::err)
        .map(|error| error.problems().len())
        .sum::<usize>();
    assert_eq!(
        failures,
        world
            .beans_at("shut")
            .iter()
            .filter(|&&bean| world.specs[bean].fault != Fault::Nothing)
            .count()
    );
    true
}

fn check_life_cycles(world: &World, model: &Model<'_>) {
    let (opened, shut) = (world.beans_at("open"), world.beans_at("shut"));
    let is_shared = |bean: &usize| world.specs[*bean].scope != "prototype";
    let sorted = |beans: Vec<usize>| {
        BTreeSet::from_iter(beans.iter().copied())
            .into_iter()
            .map(|bean| (bean, beans.iter().filter(|&&other| other == bean).count()))
            .collect::<Vec<_>>()
    };
    let once_each = sorted(opened.iter().copied().filter(is_shared).collect());
    assert!(once_each.iter().all(|&(_, times)| times == 1));
    assert_eq!(sorted(shut.clone()), once_each);

    for (position, &bean) in opened.iter().enumerate() {
        assert!(model.needs(bean).iter().all(|need| opened[..position].contains(need)));
    }
    for (position, &bean) in shut.iter().enumerate() {
        assert!(model.all_needs(bean).iter().all(|need| !shut[..position].contains(need)));
    }
}

#[test]
fn the_container_agrees_with_the_model() {
    /// Says which application it was, should an assertion fail.
    struct Case(u64, Vec<Spec>);
    impl Drop for Case {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("seed {}: {:#?}", self.0, self.1);
            }
        }
    }

    let (_quiet, mut refused, mut failed, mut ran) = (without_warnings(), 0, 0, 0);
    for seed in 0..SEEDS {
        let mut rng = Rng::with_seed(seed);
        let case = Case(seed, random_specs(&mut rng));
        let (model, mut declared) = (Model(&case.1), Vec::from_iter(0..case.1.len()));
        let mut reported = Vec::new();
        // The model knows no order of declaration, so each shuffle must give what it says.
        for threads in [1, 3] {
            rng.shuffle(&mut declared);
            let world = Arc::new(World { specs: case.1.clone(), ..World::default() });
            let validated = builder(&world, &declared).validate();
            assert_eq!(validated.is_ok(), model.is_sound(), "{validated:?}");
            if let Err(error) = validated {
                assert_eq!(
                    builder(&world, &declared).build().unwrap_err().to_string(),
                    error.to_string()
                );
                assert!(world.events.lock().unwrap().is_empty());
                reported.push(BTreeSet::from_iter(
                    kinds(&error).iter().map(|kind| format!("{kind:?}")),
                ));
                refused += 1;
            } else {
                *if run(&world, &declared, &model, threads) { &mut ran } else { &mut failed } += 1;
                check_life_cycles(&world, &model);
            }
            assert_eq!(Arc::strong_count(&world), 1, "a bean leaked");
        }
        assert_eq!(reported.first(), reported.last());
    }
    assert!(
        [refused, failed, ran].iter().all(|&count| count > SEEDS / 10),
        "{refused} {failed} {ran}"
    );
}

#[test]
fn several_threads_end_a_start_as_one_does() {
    let (_quiet, mut failed) = (without_warnings(), 0);
    for seed in 0..SEEDS {
        let mut rng = Rng::with_seed(seed);
        let mut specs = random_specs(&mut rng);
        // Many faults, since it takes two for the threads to disagree.
        for spec in specs.iter_mut().filter(|_| rng.u8(..3) == 0) {
            spec.fault = Fault::Fails("new");
        }
        let mut declared = Vec::from_iter(0..specs.len());
        rng.shuffle(&mut declared);
        let [one, several] = [1, 4].map(|threads| {
            let world = Arc::new(World { specs: specs.clone(), ..World::default() });
            let builder = builder(&world, &declared).start_threads(threads);
            let outcome = catch_unwind(AssertUnwindSafe(|| builder.build())).ok()?;
            // What follows the first is about the hooks of what was built meanwhile.
            let outcome = outcome.map_err(|error| error.problems()[0].to_string());
            Some(outcome.map(|context| names(&context).join(" ")))
        });
        assert_eq!(one, several, "seed {seed}: {declared:?} of {specs:#?}");
        failed +=
            u64::from(one.is_some_and(|one| one.is_err_and(|text| text.contains("needed by"))));
    }
    assert!(failed > SEEDS / 30, "{failed}");
}
