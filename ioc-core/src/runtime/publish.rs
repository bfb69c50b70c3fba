//! Delivers an event.

use super::chain::ScopeChain;
use super::create::obtain_in;
pub(crate) use super::listeners::Event;
use super::listeners::Told;
use super::waits::Mode;
use crate::error::{ErrorKind, Problem, Result, log_warning};
use crate::plan::Index;
use crate::support::PushAll;

/// Builds the beans that are to hear it, and stops at the first listener that fails.
pub(crate) async fn publish(chain: ScopeChain<'_>, event: Event<'_>, mode: Mode) -> Result<()> {
    chain.check_open()?;
    let listeners = event.listeners(chain);
    if listeners.is_empty() {
        event.needless_pointer(chain.plan()).into_iter().for_each(log_warning);
    }
    if let Some((slot, listener)) =
        listeners.iter().find(|(_, listener)| listener.is_async && mode == Mode::Sync)
    {
        let bean = &chain.plan().bean(slot.bean).name;
        let summary = format!("the listener `{}` of `{bean}` is async", listener.name);
        let problem = Problem::new(ErrorKind::AsyncRequired, summary)
            .about(Some(bean), None)
            .at(listener.location);
        return Err(problem.help("use `publish_async`; no listener has been called").into());
    }
    let (is_alone, mut told, mut kept) = (listeners.len() == 1, Told::default(), Vec::new());
    for (slot, listener) in listeners {
        let bean = obtain_in(chain, slot, mode).await?;
        if is_alone || told.is_new(listener, &bean) {
            let name = &chain.plan().bean(slot.bean).name;
            event
                .tell(listener, &bean)
                .await
                .map_err(|error| event.failure(name, listener, error))?;
        }
        // While it lives, no other listener gets its address.
        kept.push_all((!is_alone).then_some(bean));
    }
    Ok(())
}

/// Builds no bean, and stops at the first listener that fails.
pub(crate) async fn publish_to_existing(chain: ScopeChain<'_>, event: Event<'_>) -> Result<()> {
    for (slot, listener) in event.existing_listeners(chain) {
        let (Some(bean), name) = (chain.ready(slot), &chain.plan().bean(slot.bean).name) else {
            continue;
        };
        event.tell(listener, bean).await.map_err(|error| event.failure(name, listener, error))?;
    }
    Ok(())
}
