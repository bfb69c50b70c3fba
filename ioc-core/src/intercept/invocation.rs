//! What an interceptor is, and what it is given.

use std::any::{Any, type_name};
use std::fmt::{self, Display};
use std::future::poll_fn;
use std::sync::Arc;

use super::arguments::{Argument, Lent, Loan};
use super::call::Call;
use crate::definition::BeanDefinition;
use crate::error::wording::{self, with_causes};
use crate::error::{BoxError, Error, ErrorKind, Problem, Result};
use crate::metadata::MethodMetadata;
use crate::support::future::BoxFuture;
use crate::support::{AppendMap, Text, short_type_name};

/// A bean that stands between callers and the methods of [`#[interceptable]`](macro@crate::interceptable) traits.
///
/// Put `#[component]` and `#[async_trait]` on the impl. Interceptors run by `#[order]`, the lowest
/// outermost, and outside the decorators. They see only the calls that go through the trait object,
/// and none is applied to a bean that it needs.
///
/// ```standalone_crate
/// use async_trait::async_trait;
/// use ioc_core::prelude::*;
///
/// #[interceptable]
/// trait Door: Send + Sync { fn open(&self, user: &str) -> Result<(), BoxError>; }
///
/// #[component(provides(dyn Door))]
/// struct Vault;
/// impl Door for Vault { fn open(&self, _: &str) -> Result<(), BoxError> { Ok(()) } }
///
/// #[component]
/// struct Guard;
///
/// #[component]
/// #[async_trait]
/// impl MethodInterceptor for Guard {
///     fn applies_to(&self, method: &MethodMetadata, _: &BeanDefinition) -> bool { method.name() == "open" }
///
///     async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
///         if call.argument::<str>(0) != Some("kim") {
///             return Err("not allowed".into());
///         }
///         Ok(call.proceed().await?)
///     }
/// }
///
/// let context = ApplicationContext::scan()?;
/// let door = context.get::<dyn Door>()?;
/// assert!(door.open("kim").is_ok() && door.open("sam").is_err());
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[async_trait::async_trait]
pub trait MethodInterceptor: Send + Sync {
    /// Whether it stands before that method of that bean. It is asked once for each.
    ///
    /// If this is in an annotated impl and does not use `self`, it is asked while planning, so
    /// `validate()` knows the answers. Otherwise it is asked when the interceptor has been built.
    fn applies_to(&self, method: &MethodMetadata, bean: &BeanDefinition) -> bool;

    /// Handles one call. It must leave a result: by [`proceed`](Invocation::proceed),
    /// [`attempt`](Invocation::attempt) or [`set_result`](Invocation::set_result). In a synchronous
    /// method it must not suspend.
    ///
    /// # Errors
    ///
    /// Any error is `InterceptionFailed`, and so is breaking those rules. A method whose error type
    /// converts from [`Error`] returns that, and any other panics with its text.
    async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError>;
}

/// The interceptors of one method of one bean, the outermost first.
#[doc(hidden)]
#[allow(missing_debug_implementations, reason = "support for generated code")]
pub struct Advice {
    pub(super) bean: Text,
    pub(super) method: Arc<MethodMetadata>,
    pub(super) interceptors: Vec<(Text, Arc<dyn MethodInterceptor>)>,
}

impl Advice {
    #[cold]
    pub(super) fn suspended(&self) -> Error {
        let names = wording::list(self.interceptors.iter().map(|(name, _)| name));
        let culprit = if self.interceptors.len() == 1 {
            "the interceptor"
        } else {
            "one of the interceptors"
        };
        self.problem(format_args!("{culprit} {names} suspended in the synchronous method {self}"))
            .help("make the method `async`, or have the interceptor await nothing but the call")
            .into()
    }

    fn problem(&self, summary: impl Display) -> Problem {
        Problem::new(ErrorKind::InterceptionFailed, summary)
            .about(Some(&self.bean), None)
            .at(self.method.location())
    }
}

impl Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` of `{}`", self.method.name(), self.bean)
    }
}

/// One call of a method, as a [`MethodInterceptor`] sees it.
pub struct Invocation<'a> {
    advice: &'a Advice,
    position: usize,
    call: &'a mut (dyn Call + Send),
    /// Whether an interceptor further out may repeat the call, so that the arguments must stay.
    keeps: bool,
    is_spent: bool,
    copies: AppendMap<usize, Box<dyn Any + Send + Sync>>,
}

impl<'a> Invocation<'a> {
    /// The call as the interceptor at that position sees it.
    #[inline]
    pub(super) fn new(
        advice: &'a Advice,
        position: usize,
        call: &'a mut (dyn Call + Send),
        keeps: bool,
    ) -> Self {
        Self { advice, position, call, keeps, is_spent: false, copies: AppendMap::default() }
    }

    /// Hands it to its interceptor. What that returns goes to [`Self::settle`].
    #[inline]
    pub(super) fn invoke(&mut self) -> BoxFuture<'_, Result<(), BoxError>> {
        self.advice.interceptors[self.position].1.invoke(self)
    }

    #[inline]
    pub(super) fn settle(&mut self, outcome: Result<(), BoxError>) -> Result<()> {
        match outcome {
            Ok(()) if self.call.has_result() => Ok(()),
            outcome => Err(self.failure(outcome.err())),
        }
    }

    /// The method, with its annotations from the impl and from the trait.
    pub fn method(&self) -> &'a MethodMetadata {
        &self.advice.method
    }

    /// The name of the bean that is called.
    pub fn bean_name(&self) -> &'a str {
        &self.advice.bean
    }

    /// The argument at that index, counted from 0 after `self`, if it is a `T` or a reference to one.
    ///
    /// A `String` is a `str` too, and a `Vec` a slice. One that borrows in any other way cannot be
    /// read, nor can one that [`proceed`](Self::proceed) has moved into the method.
    pub fn argument<T: Argument + ?Sized>(&self, index: usize) -> Option<&T> {
        T::find(match self.call.argument(index) {
            Loan::Lent(lent) => lent,
            Loan::Copy(copy) => Lent::Any(&**self.copies.get_or_insert_with(index, || copy)),
            Loan::Nothing => return None,
        })
    }

    /// Calls the next interceptor, or else the method. The method's own `Err` is the call's
    /// [result](Self::result), and no error of this function.
    ///
    /// Dropping the future cancels the method, and a panic in the method passes through.
    ///
    /// # Errors
    ///
    /// `InterceptionFailed` if a later interceptor fails, or if the call has proceeded before.
    pub fn proceed(&mut self) -> impl Future<Output = Result<()>> + Send {
        self.go_on(false)
    }

    /// Like [`proceed`](Self::proceed), on clones of the arguments, so that it can be repeated.
    ///
    /// # Errors
    ///
    /// The same, and if an argument is not `Clone`.
    pub fn attempt(&mut self) -> impl Future<Output = Result<()>> + Send {
        self.go_on(true)
    }

    /// Whether there is a result, and it is an `Err`.
    pub fn is_err(&self) -> bool {
        self.call.outcome().is_err()
    }

    /// The result so far, if `R` is the method's whole return type, and that borrows nothing.
    pub fn result<R: 'static>(&self) -> Option<&R> {
        self.call.outcome().lend()?.downcast_ref()
    }

    /// Sets what the caller gets, in place of any result so far.
    ///
    /// # Errors
    ///
    /// `InterceptionFailed` unless `R` is the method's whole return type. For a method that returns
    /// a `&T`, that is `&'static T`.
    pub fn set_result<R: 'static>(&mut self, result: R) -> Result<()> {
        if self.call.outcome_mut().set(&mut Some(result)) {
            return Ok(());
        }
        let [given, wanted] =
            [type_name::<R>(), self.call.outcome().type_name()].map(short_type_name);
        let problem = self
            .misuse(format_args!("gave a `{given}` for {}, which returns `{wanted}`", self.advice));
        Err(if given == wanted {
            problem.note("a result that borrows cannot be set")
        } else {
            problem
        }
        .into())
    }

    #[inline]
    async fn go_on(&mut self, is_attempt: bool) -> Result<()> {
        /// The method's future lives in the call, which outlasts this one.
        struct Running<'c> {
            call: &'c mut (dyn Call + Send),
            is_suspended: bool,
        }

        impl Drop for Running<'_> {
            #[inline]
            fn drop(&mut self) {
                if self.is_suspended {
                    self.call.cancel();
                }
            }
        }

        if self.is_spent || (is_attempt && self.call.uncloneable().is_some()) {
            return Err(self.refusal());
        }
        self.is_spent = !is_attempt;
        let keeps = self.keeps || is_attempt;
        if self.position + 1 < self.advice.interceptors.len() {
            self.call.outcome_mut().clear();
            let mut next = Invocation::new(self.advice, self.position + 1, self.call, keeps);
            let outcome = next.invoke().await;
            return next.settle(outcome);
        }
        let mut running = Running { call: self.call, is_suspended: false };
        poll_fn(move |cx| {
            let running = &mut running;
            let poll = running.call.poll(keeps, cx);
            running.is_suspended = poll.is_pending();
            poll
        })
        .await;
        Ok(())
    }

    #[cold]
    fn refusal(&self) -> Error {
        let problem = match self.call.uncloneable().filter(|_| !self.is_spent) {
            Some(index) => self
                .misuse(format_args!("cannot attempt {}: its argument {index} is not `Clone`", self.advice))
                .help("take it as `&T`, or make it `Clone`; a generic one needs that bound in the trait"),
            None => self
                .misuse(format_args!("called {} again after `proceed`", self.advice))
                .help("use `attempt`, which keeps the arguments"),
        };
        problem.into()
    }

    #[cold]
    fn misuse(&self, fault: impl Display) -> Problem {
        self.advice.problem(format_args!(
            "the interceptor `{}` {fault}",
            self.advice.interceptors[self.position].0
        ))
    }

    /// With no error, it has left no result.
    #[cold]
    fn failure(&mut self, error: Option<BoxError>) -> Error {
        self.call.outcome_mut().clear();
        let Some(error) = error else {
            let problem = self.misuse(format_args!("left no result for {}", self.advice));
            return problem.help("call `proceed`, `attempt` or `set_result`").into();
        };
        // What `?` passes on from a later interceptor names its culprit already.
        let error = match error.downcast::<Error>() {
            Ok(own) if own.kind() == ErrorKind::InterceptionFailed => return *own,
            Ok(own) => own,
            Err(other) => other,
        };
        self.misuse(format_args!("failed {}: {}", self.advice, with_causes(&*error)))
            .caused_by(error)
            .into()
    }
}

/// Shows no argument, since any may be a secret.
impl fmt::Debug for Invocation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Invocation")
            .field("bean", &self.bean_name())
            .field("method", &self.method().name())
            .finish_non_exhaustive()
    }
}
