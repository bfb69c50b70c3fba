use tracing::Instrument;
use tracing::field::Empty;

use super::invocation::{Invocation, MethodInterceptor};
use crate::definition::BeanDefinition;
use crate::error::BoxError;
use crate::metadata::MethodMetadata;

/// Marks a method of an [`#[interceptable]`](macro@crate::interceptable) trait for a span around each call.
///
/// On a type or a `#[bean]` function, it marks every such method of the bean.
///
/// The span is named `call`, at the info level, with the target `ioc_core` and the fields `bean`,
/// `method` and `failed`. It stands outside every other interceptor, and records no argument.
///
/// ```
/// use ioc_core::prelude::*;
///
/// #[interceptable]
/// trait Payments: Send + Sync {
///     #[annotate(Traced)]
///     fn charge(&self, cents: u64) -> Result<(), BoxError>;
/// }
/// ```
#[derive(Clone, Copy, Debug, ioc_macros::Annotation)]
pub struct Traced;

/// It is no bean: a method that is marked needs nothing else.
pub(super) struct Tracer;

#[async_trait::async_trait]
impl MethodInterceptor for Tracer {
    fn applies_to(&self, method: &MethodMetadata, bean: &BeanDefinition) -> bool {
        let is_marked_whole = match bean.factory_method_metadata() {
            Some(function) => function.get::<Traced>().is_some(),
            None => bean.metadata().is_some_and(|ty| ty.get::<Traced>().is_some()),
        };
        is_marked_whole || method.get::<Traced>().is_some()
    }

    async fn invoke(&self, call: &mut Invocation<'_>) -> Result<(), BoxError> {
        let (bean, method) = (call.bean_name(), call.method().name());
        let span = tracing::info_span!(target: "ioc_core", "call", bean, method, failed = Empty);
        let outcome = call.proceed().instrument(span.clone()).await;
        span.record("failed", outcome.is_err() || call.is_err());
        Ok(outcome?)
    }
}
