//! From a type or a name to a bean, the same in a context and in a scope.

use std::any::TypeId;
use std::borrow::Cow;
use std::sync::Arc;

use super::admission::Admission;
use super::chain::ScopeChain;
use super::create::{Obtained, obtain, obtain_for};
use super::made::Made;
use super::supply::Destination;
use super::trail;
use super::waits::Mode;
use crate::error::{ErrorKind, Problem, Result};
use crate::plan::{Find, Index, Lifetime, Slot, hints};
use crate::registry::Instance;
use crate::support::TypeKey;
use crate::support::future::now;

pub(crate) fn typed<T: ?Sized + 'static>(obtained: Obtained<'_>) -> Arc<T> {
    match obtained {
        Cow::Borrowed(shared) => shared.cloned(),
        Cow::Owned(prototype) => prototype.into_arc(),
    }
}

pub(crate) fn key<T: ?Sized + 'static>() -> &'static TypeKey {
    const { &TypeKey::of::<T>() }
}

/// The whole of a look-up, for a singleton that has been looked up before.
#[inline(always)]
pub(crate) fn by_shortcut<T: ?Sized + 'static>(chain: ScopeChain<'_>) -> Option<&Arc<T>> {
    // What a constructor looks up has to be noted.
    if trail::len() > 0 || (chain.scope.is_some() && !chain.is_open()) {
        return None;
    }
    let (bean, view) = chain.container.shortcuts.get(TypeId::of::<T>());
    chain.container.home.store.initial_cells().get(bean as usize)?.built()?.view(view).downcast()
}

/// The bean of a type, if it is built and no constructor is asking.
pub(crate) fn existing<'a>(chain: ScopeChain<'a>, ty: &TypeKey) -> Option<&'a Instance> {
    chain.ready(chain.plan().chosen(ty.id)?).filter(|_| trail::len() == 0 && chain.is_open())
}

#[inline(always)]
pub(crate) fn by_type(chain: ScopeChain<'_>, ty: &TypeKey) -> Result<Slot> {
    chain.check_open()?;
    let slot = match chain.plan().chosen(ty.id) {
        Some(slot) => slot,
        None => chain.plan().look_up(ty)?,
    };
    if slot.lifetime == Lifetime::Singleton {
        chain.container.shortcuts.offer(ty.id, slot);
    }
    Ok(slot)
}

pub(crate) fn by_name(chain: ScopeChain<'_>, name: &str, ty: &TypeKey) -> Result<Slot> {
    chain.check_open()?;
    let plan = chain.plan();
    Ok(plan.outermost(plan.slot_of(plan.require(name)?, ty)?))
}

pub(crate) fn all_of(chain: ScopeChain<'_>, ty: &TypeKey) -> Result<Vec<Slot>> {
    chain.check_open()?;
    Ok(chain.plan().ranked(ty.id))
}

#[inline(never)]
pub(crate) fn fetch<T: ?Sized + Send + Sync + 'static>(chain: ScopeChain<'_>) -> Result<Arc<T>> {
    let mut prototype = None;
    let obtained = fetch_for(chain, key::<T>(), Some(&mut prototype))?;
    Ok(match prototype {
        Some(prototype) => prototype,
        None => typed(obtained),
    })
}

fn fetch_for<'a>(
    chain: ScopeChain<'a>,
    ty: &TypeKey,
    destination: Destination<'_>,
) -> Result<Obtained<'a>> {
    Ok(obtain_for(chain, by_type(chain, ty)?, destination)?)
}

pub(crate) fn lend<'a>(chain: ScopeChain<'a>, ty: &TypeKey) -> Result<&'a Instance> {
    let slot = by_type(chain, ty)?;
    if slot.lifetime != Lifetime::Prototype
        && let Cow::Borrowed(shared) = obtain(chain, slot)?
    {
        return Ok(shared);
    }
    let bean = chain.plan().bean(slot.bean);
    let summary =
        format!("{} is a prototype, so the context has none to lend", hints::located(bean));
    let problem = Problem::new(ErrorKind::ScopeMismatch, summary)
        .about(Some(&bean.name), bean.definition.location());
    Err(problem.help("use `get`").into())
}

/// Puts a value into the innermost scope. False if it has one already, and that is to stay.
pub(crate) fn provide(
    chain: ScopeChain<'_>,
    slot: Slot,
    value: Instance,
    is_anew: bool,
) -> Result<bool> {
    let (container, bean, store) =
        (chain.container, chain.plan().bean(slot.bean), &chain.home().store);
    let _admission = Admission::for_bean(chain, bean, Mode::Sync)?;
    let cell = store.cell_or_new(slot.bean);
    // A look-up holds this gate only for as long as it takes to refuse.
    let _pass = loop {
        match cell.gate.try_enter(&container.waits, Mode::Sync) {
            Some(pass) => break pass,
            None => now(std::pin::pin!(container.wait_at(&cell.gate, slot.bean, Mode::Sync)))?,
        }
    };
    let built = Made::plain(value).into_built(bean);
    match chain.scope.filter(|_| cell.built().is_some()) {
        None => _ = store.publish(slot.bean, cell, built),
        Some(scope) if is_anew => scope.revise(slot.bean, built),
        Some(_) => return Ok(false),
    }
    Ok(true)
}
