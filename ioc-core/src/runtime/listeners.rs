//! Finding the listeners of an event, and telling one.

use std::any::{Any, TypeId, type_name};

use super::chain::ScopeChain;
use crate::error::wording::with_causes;
use crate::error::{BoxError, ErrorKind, Problem};
use crate::plan::{Index, Slot};
use crate::registry::{Instance, Listener, Receiver, listeners_of};
use crate::support::{Arrange, Set, ToVec, short_type_name};

#[derive(Clone, Copy)]
pub(crate) struct Event<'e> {
    value: &'e (dyn Any + Send + Sync),
    name: &'static str,
    listeners: TypeId,
}

impl<'e> Event<'e> {
    pub(crate) fn new<E: Send + Sync + 'static>(value: &'e E) -> Self {
        Self { value, name: type_name::<E>(), listeners: listeners_of::<E>().id }
    }

    /// Its listeners within reach, by `#[order]`, each with the slot of its bean.
    pub(super) fn listeners(self, chain: ScopeChain<'_>) -> Vec<(Slot, &'static Listener)> {
        let plan = chain.plan();
        let active = chain.scopes().fold(0, |bits, scope| bits | scope.id.bit());
        let within_reach = |slot: &Slot| {
            let bean = plan.bean(slot.bean);
            let listener = bean
                .listeners()
                .get(usize::from(slot.view))
                .copied()
                .filter(|_| bean.needed_scopes & !active == 0)?;
            Some((bean.slot(slot.bean, 0), listener))
        };
        let mut listeners =
            plan.candidates(self.listeners).iter().filter_map(within_reach).to_vec();
        listeners.arrange_by_key(|(slot, listener)| {
            listener.order.unwrap_or_else(|| plan.bean(slot.bean).rank())
        });
        listeners
    }

    /// Those of them whose beans exist. An object that is several beans hears it once.
    pub(super) fn existing_listeners(
        self,
        chain: ScopeChain<'_>,
    ) -> Vec<(Slot, &'static Listener)> {
        let (mut listeners, mut told) = (self.listeners(chain), Told::default());
        listeners.retain(|(slot, listener)| {
            chain.ready(*slot).is_some_and(|bean| told.is_new(listener, bean))
        });
        listeners
    }

    /// For an event that nobody hears: whether it is a pointer to one that somebody would.
    pub(super) fn needless_pointer(self, plan: &dyn Index) -> Option<Problem> {
        let pointee = match self.name.strip_suffix('>').and_then(|name| name.split_once('<')) {
            Some((path, inner)) if path.ends_with("::Arc") || path.ends_with("::Box") => inner,
            _ => self.name.strip_prefix('&')?,
        };
        let hears_it = |listener: &&&Listener| {
            let event = listener.event.name().split_once('<');
            event.and_then(|(_, rest)| rest.strip_suffix('>')) == Some(pointee)
        };
        let listener = plan.beans().flat_map(|(_, bean)| bean.listeners()).find(hears_it)?;
        let (event, pointee) = (short_type_name(self.name), short_type_name(pointee));
        plan.candidates(self.listeners).is_empty().then(|| {
            Problem::no_effect(format_args!("nobody hears the event `{event}`"))
                .fact(format_args!(
                    "the listener `{}`, at {}, takes `{pointee}`",
                    listener.name, listener.location
                ))
                .help("publish the value itself")
        })
    }

    pub(super) async fn tell(self, listener: &Listener, bean: &Instance) -> Result<(), BoxError> {
        (listener.call)(Receiver::Published(bean), self.value)?.finish().await
    }

    pub(super) fn failure(self, bean: &str, listener: &Listener, error: BoxError) -> Problem {
        let event = short_type_name(self.name);
        Problem::new(
            ErrorKind::ListenerFailed,
            format_args!("`{bean}` failed to handle `{event}`: {}", with_causes(&*error)),
        )
        .about(Some(bean), Some(listener.location))
        .fact(format_args!("in its listener `{}`, at {}", listener.name, listener.location))
        .caused_by(error)
    }
}

/// Which listener has been called on which object.
#[derive(Default)]
pub(super) struct Told(Set<(usize, usize)>);

impl Told {
    /// The object must outlive this, or another may get its address.
    pub(super) fn is_new(&mut self, listener: &Listener, bean: &Instance) -> bool {
        self.0.insert((std::ptr::from_ref(listener).addr(), bean.address()))
    }
}
