//! Builds the prototype of a `Lazy` once, however many ask.

use std::sync::Arc;

use super::admission::Admission;
use super::chain::ScopeChain;
use super::create::{mode_for, obtain_in};
use super::handle::Handle;
use super::home::Pinned;
use super::trail;
use super::waits::Mode;
use crate::error::Result;
use crate::plan::Index;
use crate::registry::Instance;
use crate::support::future::now;

pub(crate) fn resolve(handle: &Handle, pinned: &Arc<Pinned>) -> Result<Instance> {
    let _trail = trail::Restore::here();
    now(std::pin::pin!(resolve_in(handle, pinned, Mode::Sync)))
}

pub(crate) async fn resolve_async(handle: &Handle, pinned: &Arc<Pinned>) -> Result<Instance> {
    trail::carried(resolve_in(handle, pinned, Mode::Async)).await
}

async fn resolve_in(handle: &Handle, pinned: &Arc<Pinned>, mode: Mode) -> Result<Instance> {
    let (place, slot) = handle.upgrade_to_target()?;
    let (chain, container) = (place.chain(), place.chain().container);
    let bean = container.plan.bean(slot.bean);
    let own_mode = mode_for(chain, bean, mode);
    container.note_look_up(slot.bean);
    let resolved = || pinned.instance.lock().clone();
    let pass = loop {
        if let Some(instance) = resolved() {
            return Ok(instance);
        }
        match pinned.gate.try_enter(&container.waits, own_mode) {
            Some(pass) if resolved().is_none() => break pass,
            Some(_) => {}
            None => container.wait_at(&pinned.gate, slot.bean, mode).await?,
        }
    };
    // It lasts until the instance is pinned, so that closing cannot miss that.
    let admission = Admission::everywhere(chain, own_mode)?;
    trail::push(container.footprint(pinned.gate.key(), Some(slot.bean)));
    let instance = obtain_in(chain, slot, own_mode).await.map(|instance| instance.into_owned());
    trail::pop();
    // A `Lazy` whose bean needs no scope outlives its own, and must give the same bean then.
    let keeper = if bean.needed_scopes == 0 { ScopeChain::of(container) } else { chain };
    instance.iter().for_each(|instance| keeper.home().pin(pinned, instance));
    drop(pass);
    if mode == Mode::Async {
        admission.end().await
    } else {
        drop(admission)
    }
    Ok(instance?)
}
