//! From a bean's dependencies to the finished bean.

use std::fmt::Display;

use super::cell::Built;
use super::chain::ScopeChain;
use super::post_processor::{BeanInstance, BeanPostProcessor, Decoration};
use super::supply::EdgeSupply;
use super::timing::Watch;
use crate::error::{BoxError, Error, ErrorKind, Location, Problem, wording};
use crate::plan::{BeanId, Index, Kind, LifeCycle, Maker, PlannedBean};
use crate::registry::{Instance, Method, Receiver, Step};
use crate::support::future::BoxFuture;

type Result<T> = std::result::Result<T, Problem>;

/// A bean that has been through its hooks, and the wrappers that are to go around it.
pub(super) struct Made {
    instance: Instance,
    decorations: Vec<Decoration>,
}

pub(super) enum Making<'a> {
    Done(Instance),
    Pending(BoxFuture<'a, Result<Made>>),
}

impl<'a> ScopeChain<'a> {
    /// Calls the constructor. Only a bean that has more to go through gets a future.
    #[inline(always)]
    pub(super) fn make(
        self,
        id: BeanId,
        bean: &'a PlannedBean,
        prototypes: Vec<Instance>,
    ) -> Result<Making<'a>> {
        let watch = Watch::start(self.container.timings.as_ref(), id, bean);
        let mut supply = EdgeSupply::new(self, bean, prototypes);
        let call = watch.during(|| match &bean.maker {
            Maker::Function(factory) => (factory.call)(&mut supply),
            Maker::Supplier(supplier) => (supplier.call)(&mut supply),
            Maker::Abstract | Maker::Broken => unreachable!("refused when it was opened"),
        });
        match call.map_err(|error| constructor_failed(bean, error))? {
            Step::Done(instance) if !self.initializes(bean) => {
                watch.stop();
                Ok(Making::Done(instance))
            }
            step => Ok(Making::Pending(self.complete(bean, step, supply, watch))),
        }
    }

    #[inline]
    fn initializes(self, bean: &PlannedBean) -> bool {
        let LifeCycle { setters, init, .. } = bean.life_cycle();
        let has_steps = !setters.is_empty() || !init.is_empty();
        (has_steps || self.container.post_processors.get().is_some()) && !bean.is_ready_made()
    }

    #[cold]
    fn complete(
        self,
        bean: &'a PlannedBean,
        step: Step<'static, Instance>,
        mut supply: EdgeSupply<'a>,
        watch: Watch<'a>,
    ) -> BoxFuture<'a, Result<Made>> {
        Box::pin(watch.until(async move {
            let mut made =
                Made::plain(step.finish().await.map_err(|error| constructor_failed(bean, error))?);
            if self.initializes(bean) {
                self.initialize(bean, &mut made, &mut supply).await?;
            }
            Ok(made)
        }))
    }

    /// Setters, post-processors, init hooks, and post-processors again.
    async fn initialize(
        self,
        bean: &PlannedBean,
        made: &mut Made,
        supply: &mut EdgeSupply<'_>,
    ) -> Result<()> {
        let life_cycle = bean.life_cycle();
        call_each(&life_cycle.setters, "setter", bean, made, supply).await?;
        if !matches!(bean.kind, Kind::Product { .. }) {
            self.post_process(bean, made, |processor, bean| processor.before_initialization(bean))?;
        }
        call_each(&life_cycle.init, "init hook", bean, made, supply).await?;
        self.post_process(bean, made, |processor, bean| processor.after_initialization(bean))
    }

    fn post_process(
        self,
        bean: &PlannedBean,
        made: &mut Made,
        step: fn(
            &dyn BeanPostProcessor,
            &mut BeanInstance<'_>,
        ) -> std::result::Result<(), BoxError>,
    ) -> Result<()> {
        self.container.post_processors.get().into_iter().flatten().try_for_each(
            |(id, processor)| {
                step(
                    &**processor,
                    &mut BeanInstance::new(bean, &mut made.instance, &mut made.decorations),
                )
                .map_err(|error| {
                    let processor = self.plan().bean(*id);
                    failed(
                        bean,
                        format_args!("the post-processor `{}`", processor.name),
                        processor.definition.location(),
                        error,
                    )
                })
            },
        )
    }
}

async fn call_each(
    methods: &[&Method],
    role: &str,
    bean: &PlannedBean,
    made: &mut Made,
    supply: &mut EdgeSupply<'_>,
) -> Result<()> {
    for method in methods {
        let outcome =
            async { (method.call)(Receiver::New(&mut made.instance), supply)?.finish().await };
        outcome.await.map_err(|error| {
            failed(bean, format_args!("its {role} `{}`", method.name), Some(method.location), error)
        })?;
    }
    Ok(())
}

#[cold]
fn constructor_failed(bean: &PlannedBean, error: BoxError) -> Problem {
    match bean.maker {
        Maker::Function(factory) if factory.name.is_empty() => {
            failed(bean, "filling in its fields", Some(factory.location), error)
        }
        Maker::Function(factory) => failed(
            bean,
            format_args!("the function `{}`", factory.name),
            Some(factory.location),
            error,
        ),
        _ => failed(bean, "its supplier", bean.definition.location(), error),
    }
}

#[cold]
fn failed(
    bean: &PlannedBean,
    step: impl Display,
    location: Option<Location<'_>>,
    error: BoxError,
) -> Problem {
    // A cycle stays a cycle, and a missing `await` stays one, through the constructors that pass it on.
    let passed_on = error.downcast_ref::<Error>().map(Error::kind);
    let kind = passed_on
        .filter(|kind| matches!(kind, ErrorKind::CircularDependency | ErrorKind::AsyncRequired));
    Problem::new(
        kind.unwrap_or(ErrorKind::CreationFailed),
        format_args!("cannot create `{}`: {}", bean.name, with_causes(&*error)),
    )
    .about(Some(&bean.name), location)
    .fact(format_args!("in {step}{}", wording::at(location)))
    .caused_by(error)
}

/// An error and those of its sources that it does not quote already.
pub(super) fn with_causes(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(error.source(), |cause| cause.source()).take(8);
    causes.map(ToString::to_string).fold(error.to_string(), |text, cause| {
        if text.contains(&cause) { text } else { format!("{text}: {cause}") }
    })
}

impl Made {
    #[inline]
    pub(super) fn plain(instance: Instance) -> Self {
        Self { instance, decorations: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn into_built(self, bean: &PlannedBean) -> Built {
        if bean.is_plain() && self.decorations.is_empty() {
            return Built { own: self.instance, others: Box::default() };
        }
        self.with_views(bean)
    }

    #[inline(never)]
    fn with_views(self, bean: &PlannedBean) -> Built {
        let Self { instance, decorations } = self;
        let mut all = vec![instance];
        for view in bean.views() {
            all.push((view.from_bean)(&all[0]));
        }
        if decorations.iter().any(|decoration| decoration.view == 0) {
            all.push(all[0].clone());
        }
        for Decoration { view, wrap } in decorations {
            let (view, ty) = (usize::from(view), bean.types().nth(view.into()).map(|ty| ty.id));
            all[view] = wrap(&all[view]);
            for (index, twin) in (1..)
                .zip(bean.views())
                .filter(|(index, other)| *index != view && Some(other.twin) == ty)
            {
                all[index] = (twin.from_twin)(&all[view]);
            }
        }
        Built { own: all.remove(0), others: all.into() }
    }

    #[inline(always)]
    pub(super) fn into_view(self, bean: &PlannedBean, view: u16) -> Instance {
        match usize::from(view).checked_sub(1) {
            _ if !self.decorations.is_empty() => self.with_views(bean).view(view).clone(),
            Some(index) => (bean.views()[index].from_bean)(&self.instance),
            None => self.instance,
        }
    }
}
