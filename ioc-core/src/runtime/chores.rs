//! The chores of closing: which there are, and taking one.

use super::chain::ScopeChain;
use super::home::Chore;
use super::listeners::Event;
use super::supply::EdgeSupply;
use super::waits::Mode;
use crate::error::wording::with_causes;
use crate::error::{BoxError, ErrorKind, Problem, Result};
use crate::plan::{BeanId, Index, hints};
use crate::registry::{ContextClosed, Method, Receiver};
use crate::support::ToVec;
use crate::support::future::catch_panic;

pub(super) fn announcements(chain: ScopeChain<'_>) -> Vec<Chore> {
    let listeners = if chain.scope.is_none() {
        Event::new(&ContextClosed).existing_listeners(chain)
    } else {
        Vec::new()
    };
    listeners.into_iter().map(|(slot, listener)| Chore::Tell(slot, listener)).to_vec()
}

/// Less those that another bean runs on the same object.
pub(super) fn hooks_of(
    chain: ScopeChain<'_>,
    id: BeanId,
) -> impl DoubleEndedIterator<Item = Chore> {
    let shared = chain
        .home()
        .store
        .cell(id)
        .and_then(|cell| cell.built())
        .map_or(0, |built| built.shared_hooks);
    let hooks = chain.plan().bean(id).life_cycle().destroy.iter().enumerate();
    hooks
        .filter(move |(bit, _)| shared.unbounded_shr(*bit as u32) & 1 == 0)
        .map(move |(_, hook)| Chore::Hook(id, hook))
}

pub(super) fn awaits(chain: ScopeChain<'_>, chore: Chore) -> bool {
    match chore {
        Chore::Tell(_, listener) => listener.is_async,
        Chore::Hook(_, hook) => (hook.is_async)(),
        Chore::Drain => chain.home().state.now().has_suspending_builds(),
        Chore::Retire(_) => false,
    }
}

pub(super) fn refusal(chain: ScopeChain<'_>, chores: &[Chore]) -> Problem {
    const SUMMARY: &str = "closing would have to await";
    let culprits =
        chores.iter().filter(|chore| awaits(chain, **chore)).filter_map(|chore| match chore {
            Chore::Tell(slot, _) => Some(slot.bean),
            Chore::Hook(id, _) => Some(*id),
            Chore::Drain | Chore::Retire(_) => None,
        });
    let culprits = culprits.to_vec();
    if !culprits.is_empty() {
        return hints::must_await(chain.plan(), culprits, SUMMARY, "has an async hook");
    }
    let is_held =
        |id: &BeanId| chain.home().store.cell(*id).is_some_and(|cell| cell.gate.is_held());
    match (0..chain.plan().len()).filter(is_held).to_vec() {
        held if held.is_empty() => {
            Problem::new(ErrorKind::AsyncRequired, SUMMARY).fact("an async task is building a bean")
        }
        held => hints::must_await(chain.plan(), held, SUMMARY, "is being built"),
    }
}

/// Says that an async listener or hook did not reach its end.
pub(super) fn unfinished(chain: ScopeChain<'_>, chore: Chore, fate: &str) -> Option<Problem> {
    let (kind, role, id, name, location) = match chore {
        Chore::Tell(slot, listener) => {
            (ErrorKind::ListenerFailed, "listener", slot.bean, listener.name, listener.location)
        }
        Chore::Hook(id, hook) => {
            (ErrorKind::DestructionFailed, "destroy hook", id, hook.name, hook.location)
        }
        Chore::Drain | Chore::Retire(_) => return None,
    };
    let bean = &chain.plan().bean(id).name;
    let summary = format!("the async {role} `{name}` of `{bean}` ({location}) {fate}");
    Some(Problem::new(kind, summary).about(Some(bean), Some(location)))
}

/// A panic is a failure like any other, so that the remaining chores are still taken.
pub(super) async fn take(chain: ScopeChain<'_>, chore: Chore, mode: Mode) -> Result<(), Problem> {
    let caught = |outcome: Result<Result<(), BoxError>, String>| {
        outcome.unwrap_or_else(|message| Err(format!("it panicked: {message}").into()))
    };
    match chore {
        Chore::Tell(slot, listener) => {
            let Some(bean) = chain.ready(slot) else { return Ok(()) };
            let (event, name) = (Event::new(&ContextClosed), &chain.plan().bean(slot.bean).name);
            caught(catch_panic(event.tell(listener, bean)).await)
                .map_err(|error| event.failure(name, listener, error))
        }
        Chore::Hook(id, hook) => {
            caught(catch_panic(destroy(chain, id, hook)).await).map_err(|error| {
                let name = &chain.plan().bean(id).name;
                Problem::new(
                    ErrorKind::DestructionFailed,
                    format_args!("cannot destroy `{name}`: {}", with_causes(&*error)),
                )
                .about(Some(name), Some(hook.location))
                .fact(format_args!("in its destroy hook `{}`, at {}", hook.name, hook.location))
                .caused_by(error)
            })
        }
        Chore::Drain => {
            chain.home().state.wait(&chain.container.waits, mode, |now| !now.has_builds()).await;
            Ok(())
        }
        Chore::Retire(_) => Ok(()),
    }
}

async fn destroy(chain: ScopeChain<'_>, id: BeanId, hook: &Method) -> Result<(), BoxError> {
    let (home, bean) = (chain.home(), chain.plan().bean(id));
    let Some(built) = home.store.cell(id).and_then(|cell| cell.built()) else { return Ok(()) };
    if home.state.now().is_by_drop() {
        home.notes().destroyed_by_drop.insert(id, bean.name.clone());
    }
    let mut supply = EdgeSupply::new(chain, bean);
    let call = async {
        (hook.call)(Receiver::Published(built.original(bean.views().len())), &mut supply)?
            .finish()
            .await
    };
    #[cfg(feature = "tracing")]
    let call = tracing::Instrument::instrument(
        call,
        tracing::debug_span!(target: "ioc_core", "destroy", bean = &*bean.name, hook = hook.name),
    );
    call.await
}
