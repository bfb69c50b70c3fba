//! One intercepted call: its arguments, the method, and its result. It lives on the caller's stack.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::pin::Pin;
use std::task::{Context, Poll};

use send_wrapper::SendWrapper;

use super::arguments::Loan;
use super::arguments::{Arguments, Of};
use super::outcome::{Outcome, Returns};

/// A synchronous method is one whose future is ready.
pub struct Frame<Target, List: Arguments, Running: Future> {
    target: Target,
    arguments: List,
    method: fn(Target, List::Values) -> Running,
    running: Option<Running>,
    returns: Returns<Running::Output>,
}

/// The same, with its types erased.
pub trait Call {
    fn argument(&self, index: usize) -> Loan<'_>;
    fn uncloneable(&self) -> Option<usize>;
    /// Polls the method, and first calls it unless it is running: with clones if it `keeps` the arguments.
    fn poll(&mut self, keeps: bool, cx: &mut Context<'_>) -> Poll<()>;
    fn cancel(&mut self);
    fn has_result(&self) -> bool;
    fn outcome(&self) -> &dyn Outcome;
    fn outcome_mut(&mut self) -> &mut dyn Outcome;
}

/// A call that knows what it returns.
pub trait Typed: Call {
    type Output;

    fn returns(&mut self) -> &mut Returns<Self::Output>;
}

impl<Target: Clone, List: Arguments, Running: Future + Unpin> Frame<Target, List, Running> {
    pub fn new(
        target: Target,
        arguments: List,
        returns: Returns<Running::Output>,
        method: fn(Target, List::Values) -> Running,
    ) -> Self {
        Self { target, arguments, method, running: None, returns }
    }
}

impl<Target: Clone, List: Arguments, Running: Future + Unpin> Call
    for Frame<Target, List, Running>
{
    fn argument(&self, index: usize) -> Loan<'_> {
        self.arguments.lend(index)
    }

    fn uncloneable(&self) -> Option<usize> {
        self.arguments.uncloneable()
    }

    fn poll(&mut self, keeps: bool, cx: &mut Context<'_>) -> Poll<()> {
        let mut running = match self.running.take() {
            Some(running) => running,
            None => {
                self.returns.value = None;
                let Some(values) = self.arguments.take(keeps) else { return Poll::Ready(()) };
                (self.method)(self.target.clone(), values)
            }
        };
        let Poll::Ready(value) = Pin::new(&mut running).poll(cx) else {
            self.running = Some(running);
            return Poll::Pending;
        };
        self.returns.value = Some(value);
        Poll::Ready(())
    }

    fn has_result(&self) -> bool {
        self.returns.value.is_some()
    }

    fn cancel(&mut self) {
        self.running = None;
    }

    fn outcome(&self) -> &dyn Outcome {
        &self.returns
    }

    fn outcome_mut(&mut self) -> &mut dyn Outcome {
        &mut self.returns
    }
}

impl<Target: Clone, List: Arguments, Running: Future + Unpin> Typed
    for Frame<Target, List, Running>
{
    type Output = Running::Output;

    fn returns(&mut self) -> &mut Returns<Self::Output> {
        &mut self.returns
    }
}

/// An interceptor's future is `Send`, and so must be the call that it holds. One that is not, for
/// an `Rc` or a `Box<dyn Error>` in it, is driven to its end on the caller's thread.
impl<C: Call> Call for SendWrapper<C> {
    fn argument(&self, index: usize) -> Loan<'_> {
        (**self).argument(index)
    }

    fn uncloneable(&self) -> Option<usize> {
        (**self).uncloneable()
    }

    fn poll(&mut self, keeps: bool, cx: &mut Context<'_>) -> Poll<()> {
        (**self).poll(keeps, cx)
    }

    fn has_result(&self) -> bool {
        (**self).has_result()
    }

    fn cancel(&mut self) {
        (**self).cancel();
    }

    fn outcome(&self) -> &dyn Outcome {
        (**self).outcome()
    }

    fn outcome_mut(&mut self) -> &mut dyn Outcome {
        (**self).outcome_mut()
    }
}

impl<C: Typed> Typed for SendWrapper<C> {
    type Output = C::Output;

    fn returns(&mut self) -> &mut Returns<C::Output> {
        (**self).returns()
    }
}

pub trait Shareable<C> {
    fn __ioc_sendable(self, call: C) -> C;
}

impl<C: Send> Shareable<C> for &&Of<C> {
    fn __ioc_sendable(self, call: C) -> C {
        call
    }
}

pub trait Local<C> {
    fn __ioc_sendable(self, call: C) -> SendWrapper<C>;
}

impl<C> Local<C> for &Of<C> {
    fn __ioc_sendable(self, call: C) -> SendWrapper<C> {
        SendWrapper::new(call)
    }
}
