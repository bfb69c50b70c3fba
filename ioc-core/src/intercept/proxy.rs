//! The one proxy type. `#[interceptable]` implements its trait for every `Proxy` of that trait, so
//! a trait's proxy has the impls of its supertraits too.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::{Any, TypeId};
use std::fmt;
use std::ops::Deref;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use send_wrapper::SendWrapper;

use super::call::Typed;
use super::invocation::{Advice, Invocation};
use crate::metadata::MethodMetadata;
use crate::registry::inference::Probe;
use crate::registry::{Bean, Instance};
use crate::support::future::BoxFuture;

/// A method: its number in its trait, and that trait as `dyn Trait + Send + Sync`.
pub(super) type MethodKey = (usize, TypeId);

type AdviceList = Vec<(MethodKey, Arc<Advice>)>;

/// What a view says of its trait.
pub type Payload = Option<&'static (dyn Any + Sync)>;

pub struct Proxy<T: ?Sized> {
    pub target: Arc<T>,
    /// The intercepted methods, by their numbers.
    advice: AdviceList,
}

impl<T: ?Sized> Proxy<T> {
    #[inline]
    pub fn advice<Trait: ?Sized + 'static>(&self, number: usize) -> Option<&Arc<Advice>> {
        let from = self.advice.partition_point(|((other, _), _)| *other < number);
        let mut rivals = self.advice[from..].iter().take_while(|((other, _), _)| *other == number);
        rivals
            .find(|((_, of_trait), _)| *of_trait == TypeId::of::<Trait>())
            .map(|(_, advice)| advice)
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for Proxy<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.target.fmt(f)
    }
}

impl<T: ?Sized + fmt::Display> fmt::Display for Proxy<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.target.fmt(f)
    }
}

impl<T: ?Sized + std::error::Error> std::error::Error for Proxy<T> {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.target.source()
    }
}

/// Implemented for `dyn Trait + Send + Sync`.
pub trait Interceptable: Bean {
    const METHODS: &'static [MethodMetadata];
    /// The `Proxying` of each supertrait that has one.
    const SUPERTRAITS: &'static [Payload];

    fn erase(proxy: Arc<Proxy<Self>>) -> Arc<Self>;
}

/// The same, with its type erased.
pub(super) struct Proxying {
    pub(super) ty: TypeId,
    pub(super) methods: &'static [MethodMetadata],
    supertraits: &'static [Payload],
    pub(super) wrap: fn(&Instance, AdviceList) -> Instance,
}

impl<T: ?Sized + Interceptable> Probe<T> {
    pub const __IOC_PROXYING: Payload = Some(&Proxying {
        ty: TypeId::of::<T>(),
        methods: T::METHODS,
        supertraits: T::SUPERTRAITS,
        wrap: |target, mut advice| {
            advice.sort_by_key(|((number, _), _)| *number);
            Instance::new(T::erase(Arc::new(Proxy { target: target.cloned(), advice })))
        },
    });
}

impl Proxying {
    pub(super) fn of(payload: Payload) -> Option<&'static Self> {
        (payload? as &dyn Any).downcast_ref()
    }

    /// The trait, and then each of its supertraits once.
    pub(super) fn lineage(&'static self) -> Vec<&'static Self> {
        let (mut all, mut next) = (vec![self], 0);
        while let Some(&current) = all.get(next) {
            for supertrait in current.supertraits.iter().copied().filter_map(Self::of) {
                all.extend(all.iter().all(|known| known.ty != supertrait.ty).then_some(supertrait));
            }
            next += 1;
        }
        all
    }
}

#[inline]
pub fn call<C: Typed + Send>(advice: &Advice, mut call: C) -> C::Output {
    let verdict = {
        let mut invocation = Invocation::new(advice, 0, &mut call, false);
        let polled = invocation.invoke().as_mut().poll(&mut Context::from_waker(Waker::noop()));
        if let Poll::Ready(outcome) = polled {
            invocation.settle(outcome)
        } else {
            Err(advice.suspended())
        }
    };
    call.returns().finish(verdict)
}

#[diagnostic::on_unimplemented(
    message = "this async method cannot be intercepted, since its result is not `Send`",
    label = "an interceptor holds the result while it awaits",
    note = "return `Send` types, such as `BoxError` for `Box<dyn Error>`"
)]
pub trait Awaitable: Typed + Send {}

#[diagnostic::do_not_recommend]
impl<C: Typed + Send> Awaitable for C {}

#[inline]
pub fn call_async<'a, C: Awaitable + 'a>(
    advice: impl Deref<Target = Advice> + Send + 'a,
    mut call: C,
) -> BoxFuture<'a, C::Output> {
    Box::pin(async move {
        let verdict = {
            let mut invocation = Invocation::new(&advice, 0, &mut call, false);
            let outcome = invocation.invoke().await;
            invocation.settle(outcome)
        };
        call.returns().finish(verdict)
    })
}

/// For a method whose future is not `Send`, and so stays on its thread.
pub fn call_local<'a, C: Typed + 'a>(
    advice: impl Deref<Target = Advice> + Send + 'a,
    call: C,
) -> Pin<Box<dyn Future<Output = C::Output> + 'a>> {
    call_async(advice, SendWrapper::new(call))
}
