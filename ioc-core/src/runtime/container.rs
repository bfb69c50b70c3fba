use std::sync::{Arc, OnceLock};

use super::attachments::Attachments;
use super::gate::{Gate, Impasse};
use super::home::Home;
use super::post_processor::BeanPostProcessor;
use super::shortcuts::Shortcuts;
use super::state::Phase;
use super::timing::Timings;
use super::trail::{self, Footprint};
use super::waits::{Mode, Waits};
use crate::definition::BeanDefinition;
use crate::env::Environment;
use crate::error::{Error, ErrorKind, Problem, wording};
use crate::graph::BeanGraph;
use crate::plan::{self, BeanId, Index, Plan, PlannedBean, Recipe, Weaver, hints};
use crate::registry::Factory;
use crate::support::sync::Mutex;
use crate::support::{Map, ToVec, TypeKey};

/// What all the handles on one context share.
pub(crate) struct Container {
    /// Unset while they are being built, and if there are none. They are dropped before the beans.
    pub(super) post_processors: OnceLock<Vec<(BeanId, Arc<dyn BeanPostProcessor>)>>,
    /// Of the singletons.
    pub(crate) home: Home,
    pub(crate) plan: Plan,
    pub(crate) environment: Arc<Environment>,
    /// For the definitions that are added later.
    weavers: &'static [Weaver],
    pub(crate) attachments: Attachments,
    pub(super) waits: Waits,
    pub(super) shortcuts: Shortcuts,
    /// What each bean's constructor has looked up, which the plan could not know.
    pub(super) look_ups: Mutex<Map<BeanId, Vec<BeanId>>>,
    pub(super) timings: Option<Timings>,
    /// The small containers that own the post-processors of definitions. They close last.
    pub(super) early: Vec<Arc<Container>>,
}

impl Container {
    /// One that has built nothing yet.
    pub(crate) fn new(
        plan: Plan,
        environment: Arc<Environment>,
        early: Vec<Arc<Self>>,
        weavers: &'static [Weaver],
        records_timings: bool,
    ) -> Arc<Self> {
        Arc::new(Self {
            post_processors: OnceLock::new(),
            home: Home::new(plan.initial_len(), Phase::Starting),
            plan,
            environment,
            weavers,
            attachments: Attachments::default(),
            waits: Waits::default(),
            shortcuts: Shortcuts::new(),
            look_ups: Mutex::default(),
            timings: records_timings.then(Timings::new),
            early,
        })
    }

    pub(crate) fn graph(&self) -> BeanGraph {
        BeanGraph::new(&self.plan, &self.timings.as_ref().map(Timings::so_far).unwrap_or_default())
    }

    /// Plans one more definition. `too_late` are the types that take effect only at the start.
    pub(crate) fn extend(
        &self,
        name: &str,
        definition: BeanDefinition,
        too_late: &[TypeKey],
    ) -> Result<(), Error> {
        self.shortcuts.bar();
        plan::extend(&self.plan, name, definition, &self.environment, too_late, self.weavers)
    }

    /// The function that is all there is to making a bean here, if it is that simple.
    #[inline]
    pub(super) fn simple_recipe(&self, bean: &PlannedBean) -> Option<&'static Factory> {
        match bean.recipe {
            Recipe::Function(factory) if bean.is_simple && self.post_processors.get().is_none() => {
                Some(factory)
            }
            _ => None,
        }
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    #[inline]
    pub(super) fn footprint(&self, key: usize, bean: Option<BeanId>) -> Footprint {
        Footprint { key, container: self.address(), bean }
    }

    /// If a constructor is asking for `target`, its bean is to be destroyed before that one.
    #[inline]
    pub(super) fn note_look_up(&self, target: BeanId) {
        if trail::len() > 0 {
            self.note_asker(target);
        }
    }

    #[cold]
    fn note_asker(&self, target: BeanId) {
        let asker = trail::find(|footprint| footprint.container == self.address());
        if let Some(asker) = asker.and_then(|footprint| footprint.bean) {
            let mut look_ups = self.look_ups.lock();
            let targets = look_ups.entry(asker).or_default();
            if let Err(position) = targets.binary_search(&target) {
                targets.insert(position, target);
            }
        }
    }

    /// Waits for whoever is building a bean.
    pub(super) async fn wait_at(&self, gate: &Gate, id: BeanId, mode: Mode) -> Result<(), Problem> {
        Box::pin(gate.wait(&self.waits, mode)).await.map_err(|impasse| match impasse {
            Impasse::Cycle(footprints) => self.cycle(&footprints),
            Impasse::Suspended => self.async_required(id, "is being built by an async task"),
        })
    }

    #[cold]
    pub(super) fn cycle(&self, footprints: &[Footprint]) -> Problem {
        let own = footprints.iter().filter(|footprint| footprint.container == self.address());
        let mut beans = own.filter_map(|footprint| footprint.bean).to_vec();
        // A `Lazy` and the prototype that it is resolving are one step.
        beans.dedup();
        let beans = beans.into_iter().map(|id| self.plan.bean(id)).to_vec();
        let chain = wording::chain(beans.iter().chain(beans.first()).map(|bean| &bean.name));
        let problem = Problem::new(
            ErrorKind::CircularDependency,
            format_args!("dependency cycle during construction: {chain}"),
        );
        let problem = beans.iter().fold(problem, |problem, bean| {
            problem.about(Some(&bean.name), bean.definition.location())
        });
        problem.facts(wording::abridged(beans.iter().map(|bean| hints::located(bean)))).help(
            "use a `Lazy`, `Provider` or `ContextRef` after \
             construction, not in a constructor or an init hook",
        )
    }

    #[cold]
    pub(super) fn async_required(&self, id: BeanId, reason: &str) -> Problem {
        let bean = self.plan.bean(id);
        Problem::new(ErrorKind::AsyncRequired, format_args!("`{}` {reason}", bean.name))
            .in_bean(&bean.name, bean.definition.location())
            .help("use `get_async`")
    }
}
