use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum_core::response::{IntoResponse, Response};
use http::request::Parts;
use http::{Method, Request};
use ioc_core::{ApplicationContext, Result, ScopedContext};
use tower_layer::Layer;
use tower_service::Service;

use super::body::{OpenScope, close_after};
use super::inject::InjectRejection;

const REQUEST: &str = "request";

/// Opens a `request` scope for each request.
///
/// The scope closes when the handler ends, panics or is cancelled. If the body is a stream, it lasts
/// until that ends or is dropped.
///
/// Beans of the scope can inject `Arc<http::request::Parts>`. The [`ScopedContext`] is among the
/// request's extensions. If outer middleware has put one there, such as a tenant's, the request
/// scope opens inside that one. Two of these layers on one request share one scope.
#[derive(Clone, Debug)]
pub struct ContextLayer(Arc<ApplicationContext>);

impl ContextLayer {
    /// A layer that keeps the context open for as long as the router lives.
    pub fn new(context: ApplicationContext) -> Self {
        Self(Arc::new(context))
    }
}

impl<S> Layer<S> for ContextLayer {
    type Service = ContextService<S>;

    fn layer(&self, inner: S) -> ContextService<S> {
        ContextService { context: Arc::clone(&self.0), inner }
    }
}

/// The service that [`ContextLayer`] makes.
#[derive(Clone, Debug)]
pub struct ContextService<S> {
    // axum clones a service for every request, and an `Arc` is the cheaper to clone.
    context: Arc<ApplicationContext>,
    inner: S,
}

/// Among the extensions of a request whose scope a layer has opened, and will close.
#[derive(Clone, Copy)]
struct Opened;

impl<S> ContextService<S> {
    /// `None` if an outer layer has opened the scope.
    fn enter(&self, parts: &mut Parts) -> Result<Option<OpenScope>> {
        // Taken out before the parts are copied, or the scope would hold itself.
        let outer = parts.extensions.remove::<ScopedContext>();
        let is_ours = |outer: &ScopedContext| {
            std::ptr::eq(outer.context().environment(), self.context.environment())
        };
        let scope = match outer.filter(is_ours) {
            Some(outer)
                if outer.name() == REQUEST && parts.extensions.get::<Opened>().is_some() =>
            {
                parts.extensions.insert(outer);
                return Ok(None);
            }
            Some(outer) => outer.enter_scope(REQUEST)?,
            None => self.context.enter_scope(REQUEST)?,
        };
        if scope.takes::<Parts>() {
            scope.provide(Arc::new(parts.clone()))?;
        }
        parts.extensions.insert(scope.clone());
        parts.extensions.insert(Opened);
        Ok(Some(OpenScope::new(scope)))
    }
}

impl<S, B> Service<Request<B>> for ContextService<S>
where
    S: Service<Request<B>, Response: IntoResponse, Error: Send + 'static, Future: Send + 'static>,
{
    type Response = Response;
    type Error = S::Error;
    type Future = Pin<Box<dyn Future<Output = Result<Response, S::Error>> + Send>>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let (mut parts, body) = request.into_parts();
        let scope = match self.enter(&mut parts) {
            Ok(scope) => scope,
            Err(error) => return Box::pin(async { Ok(InjectRejection(error).into_response()) }),
        };
        let wants_body = parts.method != Method::HEAD;
        let handling = self.inner.call(Request::from_parts(parts, body));
        Box::pin(async move {
            match (handling.await.map(IntoResponse::into_response), scope) {
                (outcome, None) => outcome,
                (Ok(response), Some(scope)) if wants_body => Ok(close_after(response, scope).await),
                (outcome, Some(scope)) => {
                    scope.close().await;
                    outcome
                }
            }
        })
    }
}
