//! What it takes to host a context: to start and close it in steps, and to call its entry points.
//!
//! This and the public API are all that tasks, schedules and the server know of the container.

#![cfg_attr(not(feature = "web"), allow(dead_code, reason = "some of it is for routes alone"))]

use std::any::TypeId;
use std::sync::Arc;

use super::application::ApplicationContext;
use super::scoped::ScopedContext;
use crate::error::Result;
use crate::plan::Index;
pub(crate) use crate::plan::{Entry, Overview};
use crate::registry::{Supply, listeners_of};
use crate::runtime::create::obtain_in;
use crate::runtime::look_up::typed;
pub(crate) use crate::runtime::{Attachment, Manner, close::TimeLimit};
use crate::runtime::{Handle, Mode, build_eager_beans, close};
use crate::support::digraph;

/// Builds the eager beans of an unstarted context. If it fails, closing is left to the caller.
pub(crate) async fn start(context: &ApplicationContext, manner: Manner) -> Result<()> {
    build_eager_beans(context.chain(), manner.asynchronous()).await
}

pub(crate) async fn close_within(context: &ApplicationContext, limit: TimeLimit) -> Result<()> {
    close::close_async(context.chain(), Some(limit)).await
}

pub(crate) fn overview<T>(
    context: &ApplicationContext,
    look: impl FnOnce(&Overview<'_>) -> T,
) -> T {
    let plan = context.chain().plan();
    let has_bean = &|ty: TypeId| !plan.candidates(ty).is_empty();
    look(&Overview { environment: context.environment(), entries: Entry::all_of(plan), has_bean })
}

/// For each bean, by its number: whether the bean of an entry point may use it.
pub(crate) fn needs(context: &ApplicationContext, entry: &Entry) -> Vec<bool> {
    let plan = context.chain().plan();
    digraph::reachable(plan.initial_len(), plan.bean(entry.slot.bean).uses(), |id| {
        plan.bean(id).uses()
    })
}

pub(crate) fn is_open(context: &ApplicationContext) -> bool {
    context.chain().is_open()
}

/// Whether a bean outside all scopes listens for an `E`.
pub(crate) fn has_singleton_listener<E: 'static>(context: &ApplicationContext) -> bool {
    let plan = context.chain().plan();
    plan.candidates(listeners_of::<E>().id)
        .iter()
        .any(|slot| plan.bean(slot.bean).needed_scopes == 0)
}

/// The bean that has an entry point, which must be a `T`.
pub(crate) async fn receiver<T: ?Sized + 'static>(
    context: &ApplicationContext,
    scope: Option<&ScopedContext>,
    entry: &Entry,
) -> Result<Arc<T>> {
    let chain = scope.map_or_else(|| context.chain(), ScopedContext::chain);
    Ok(typed(obtain_in(chain, entry.slot, Mode::Async).await?))
}

/// Builds that bean, whatever its type.
pub(crate) async fn build_receiver(context: &ApplicationContext, entry: &Entry) -> Result<()> {
    Ok(obtain_in(context.chain(), entry.slot, Mode::Async).await.map(drop)?)
}

pub(crate) fn attachment<A: Attachment + Default>(context: &ApplicationContext) -> Arc<A> {
    context.0.attachments.get()
}

/// The same, for a form of bean whose need is a handle.
pub(crate) fn take_attachment<A: Attachment + Default>(supply: &mut dyn Supply) -> Arc<A> {
    Handle::take(supply)
        .container
        .upgrade()
        .map(|container| container.attachments.get())
        .unwrap_or_default()
}
