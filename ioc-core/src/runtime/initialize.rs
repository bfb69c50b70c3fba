//! From a bean's dependencies to the finished bean.

use std::fmt::Display;

use super::cell::Built;
use super::chain::ScopeChain;
use super::forwarding::Given;
use super::post_processor::{BeanInstance, BeanPostProcessor, Decoration};
use super::supply::EdgeSupply;
use super::timing::Watch;
use crate::error::wording::{self, with_causes};
use crate::error::{BoxError, Error, ErrorKind, Location, Problem};
use crate::plan::{BeanId, Index, Kind, PlannedBean, Recipe};
use crate::registry::{Instance, Receiver, Step};

type Result<T> = std::result::Result<T, Problem>;

/// A bean that has been through its hooks, and the wrappers that are to go around it.
pub(super) struct Made {
    instance: Instance,
    decorations: Vec<Decoration>,
    shared_hooks: u64,
}

/// Calls the constructor, and whatever else the bean has to go through.
#[inline(always)]
pub(super) fn make<'a>(
    chain: ScopeChain<'a>,
    id: BeanId,
    bean: &'a PlannedBean,
    prototypes: Vec<Instance>,
) -> Result<Step<'a, Made, Problem>> {
    let is_initialized = (!bean.life_cycle().is_empty()
        || chain.container.post_processors.get().is_some())
        && !bean.is_ready_made();
    let given = is_initialized.then(|| Given::new(chain, bean, &prototypes));
    let watch = Watch::start(chain.container.timings.as_ref(), id, bean);
    let mut supply = EdgeSupply::new(chain, bean, prototypes);
    let call = watch.during(|| match &bean.recipe {
        Recipe::Function(factory) => (factory.call)(&mut supply),
        Recipe::Supplier(supplier) => (supplier.call)(&mut supply),
        Recipe::Abstract | Recipe::Broken => unreachable!("refused when its build began"),
    });
    Ok(match call.map_err(|error| constructor_failed(bean, error))? {
        Step::Done(instance) if !is_initialized => {
            watch.stop();
            Step::Done(Made::plain(instance))
        }
        step => Step::Await(Box::pin(watch.until(async move {
            let mut made =
                Made::plain(step.finish().await.map_err(|error| constructor_failed(bean, error))?);
            if let Some(given) = given {
                initialize(chain, bean, &mut made, given, &mut supply).await?;
            }
            Ok(made)
        }))),
    })
}

/// Setters, post-processors, init hooks, and post-processors again.
async fn initialize(
    chain: ScopeChain<'_>,
    bean: &PlannedBean,
    made: &mut Made,
    given: Given,
    supply: &mut EdgeSupply<'_>,
) -> Result<()> {
    let (life_cycle, twins) = (bean.life_cycle(), given.twins_of(chain, bean, &made.instance));
    made.shared_hooks = twins.will_run(&life_cycle.destroy);
    let is_product = matches!(bean.kind, Kind::Product { .. });
    let before: Hook = |processor, bean| processor.before_initialization(bean);
    let after: Hook = |processor, bean| processor.after_initialization(bean);
    for (role, methods, hook) in [
        ("setter", &life_cycle.setters, (!is_product).then_some(before)),
        ("init hook", &life_cycle.init, Some(after)),
    ] {
        for method in methods.iter().filter(|method| !twins.have_run(method)) {
            let outcome =
                async { (method.call)(Receiver::New(&mut made.instance), supply)?.finish().await };
            outcome.await.map_err(|error| {
                failed(
                    bean,
                    format_args!("its {role} `{}`", method.name),
                    Some(method.location),
                    error,
                )
            })?;
        }
        hook.map_or(Ok(()), |hook| post_process(chain, bean, made, hook))?;
    }
    Ok(())
}

type Hook = fn(&dyn BeanPostProcessor, &mut BeanInstance<'_>) -> std::result::Result<(), BoxError>;

fn post_process(
    chain: ScopeChain<'_>,
    bean: &PlannedBean,
    made: &mut Made,
    hook: Hook,
) -> Result<()> {
    for (id, processor) in chain.container.post_processors.get().into_iter().flatten() {
        hook(&**processor, &mut BeanInstance::new(bean, &mut made.instance, &mut made.decorations))
            .map_err(|error| {
                let processor = chain.plan().bean(*id);
                failed(
                    bean,
                    format_args!("the post-processor `{}`", processor.name),
                    processor.definition.location(),
                    error,
                )
            })?;
    }
    Ok(())
}

#[cold]
fn constructor_failed(bean: &PlannedBean, error: BoxError) -> Problem {
    match bean.recipe {
        Recipe::Function(factory) if factory.name.is_empty() => {
            failed(bean, "filling in its fields", Some(factory.location), error)
        }
        Recipe::Function(factory) => failed(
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

impl Made {
    pub(super) fn plain(instance: Instance) -> Self {
        Self { instance, decorations: Vec::new(), shared_hooks: 0 }
    }

    pub(super) fn into_built(self, bean: &PlannedBean) -> Built {
        if bean.is_plain() && self.decorations.is_empty() {
            return Built { own: self.instance, others: Box::default(), shared_hooks: 0 };
        }
        self.with_views(bean)
    }

    fn with_views(self, bean: &PlannedBean) -> Built {
        let Self { instance, decorations, shared_hooks } = self;
        let mut all = vec![instance];
        for view in bean.views() {
            all.push((view.from_bean)(&all[0]));
        }
        if decorations.iter().any(|decoration| decoration.view == 0) {
            all.push(all[0].clone());
        }
        for Decoration { view, wrap } in decorations {
            let (view, ty) = (usize::from(view), bean.type_of(view).map(|ty| ty.id));
            all[view] = wrap(&all[view]);
            for (index, twin) in (1..)
                .zip(bean.views())
                .filter(|(index, other)| *index != view && Some(other.twin) == ty)
            {
                all[index] = (twin.from_twin)(&all[view]);
            }
        }
        Built { own: all.remove(0), others: all.into(), shared_hooks }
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
