//! What a bean goes through after its constructor.

use super::chain::ScopeChain;
use super::construct::{constructor_failed, failed};
use super::forwarding::Given;
use super::made::Made;
use super::make::{Construction, Making};
use super::post_processor::{BeanInstance, BeanPostProcessor};
use super::supply::EdgeSupply;
use crate::error::{BoxError, Problem};
use crate::plan::{Index, Kind, PlannedBean};
use crate::registry::{Receiver, Step};

type Result<T> = std::result::Result<T, Problem>;

/// The constructor, and all that follows it.
pub(super) fn construct_and_initialize(mut construction: Construction<'_>) -> Making<'_> {
    let given = Given::new(construction.chain, construction.bean, &construction.supply.prototypes);
    let step = construction.call()?;
    let Construction { chain, bean, watch, mut supply } = construction;
    Ok(Step::Await(Box::pin(watch.until(async move {
        let mut made =
            Made::plain(step.finish().await.map_err(|error| constructor_failed(bean, error))?);
        initialize(chain, bean, &mut made, given, &mut supply).await?;
        Ok(made)
    }))))
}

/// Setters, post-processors, init hooks, and post-processors again.
async fn initialize(
    chain: ScopeChain<'_>,
    bean: &PlannedBean,
    made: &mut Made,
    given: Given,
    supply: &mut EdgeSupply<'_, '_>,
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
