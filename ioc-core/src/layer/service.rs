use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};

use axum_core::response::{IntoResponse, Response};
use http::request::Parts;
use http::{Method, Request};
use ioc_core::{ApplicationContext, ContextRef, Result, ScopedContext};
use tower_layer::Layer;
use tower_service::Service;

use super::body::close_after;
use super::response::{ResponseReady, internal_error, poll_or_500};
use super::scope::{OpenScope, Opened};

const REQUEST: &str = "request";

/// Opens a `request` scope for each request, and publishes [`ResponseReady`] in it.
///
/// The scope closes when the handler ends, panics or is cancelled. If the body is a stream, it lasts
/// until that ends or is dropped.
///
/// Beans of the scope can inject `Arc<http::request::Parts>`. The [`ScopedContext`] is among the
/// request's extensions. If outer middleware has put one there, such as a tenant's, the request
/// scope opens inside that one. Two of these layers on one request share one scope.
#[derive(Clone, Debug)]
pub struct ContextLayer(Arc<Source>);

#[derive(Debug)]
enum Source {
    Strong(ApplicationContext),
    Weak(ContextRef),
    /// Of the context's own router: a panic is a 500, and the server can wait for the scopes.
    #[cfg(feature = "web")]
    Hosted(ApplicationContext, tokio_util::task::TaskTracker),
}

impl ContextLayer {
    /// A layer that keeps the context open for as long as the router lives.
    pub fn new(context: ApplicationContext) -> Self {
        Self(Arc::new(Source::Strong(context)))
    }

    /// A layer for a router that is itself a bean, and so must not keep its context alive. Once
    /// that has closed, every request gets a 500.
    pub fn weak(context: ContextRef) -> Self {
        Self(Arc::new(Source::Weak(context)))
    }

    #[cfg(feature = "web")]
    pub(crate) fn hosted(
        context: ApplicationContext,
        scopes: tokio_util::task::TaskTracker,
    ) -> Self {
        Self(Arc::new(Source::Hosted(context, scopes)))
    }

    /// `None` if an outer layer has opened the scope.
    fn enter(&self, parts: &mut Parts) -> Result<Option<Arc<OpenScope>>> {
        let context = match &*self.0 {
            Source::Strong(context) => context,
            Source::Weak(context) => &context.upgrade()?,
            #[cfg(feature = "web")]
            Source::Hosted(context, _) => context,
        };
        let is_ours = |scope: &ScopedContext| {
            std::ptr::eq(scope.context().environment(), context.environment())
        };
        let scope = match parts.extensions.get().filter(|outer| is_ours(outer)) {
            Some(outer) => match OpenScope::of(parts)
                .filter(|open| is_ours(&open.scope) && outer.name() == REQUEST)
            {
                Some(open) => return open.provide(parts).map(|()| None),
                None => outer.enter_scope(REQUEST)?,
            },
            None => context.enter_scope(REQUEST)?,
        };
        let open = Arc::new(OpenScope {
            scope,
            #[cfg(feature = "web")]
            token: if let Source::Hosted(_, scopes) = &*self.0 {
                Some(scopes.token())
            } else {
                None
            },
            is_closed: false,
        });
        open.provide(parts)?;
        parts.extensions.insert(open.scope.clone());
        parts.extensions.insert(Opened(Arc::downgrade(&open)));
        Ok(Some(open))
    }
}

impl<S> Layer<S> for ContextLayer {
    type Service = ContextService<S>;

    fn layer(&self, inner: S) -> ContextService<S> {
        ContextService { layer: self.clone(), inner }
    }
}

/// The service that [`ContextLayer`] makes.
#[derive(Clone, Debug)]
pub struct ContextService<S> {
    layer: ContextLayer,
    inner: S,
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
        let open = match self.layer.enter(&mut parts) {
            Ok(open) => open,
            Err(error) => return Box::pin(async { Ok(internal_error(error)) }),
        };
        let passes_panics_on = matches!(*self.layer.0, Source::Strong(_) | Source::Weak(_));
        let wants_body = parts.method != Method::HEAD;
        let handling = self.inner.call(Request::from_parts(parts, body));
        Box::pin(async move {
            let handling = async { handling.await.map(IntoResponse::into_response) };
            let outcome = if passes_panics_on {
                handling.await
            } else {
                or_500(handling).await.unwrap_or_else(Ok)
            };
            let Some(open) = open else { return outcome };
            let outcome = match outcome {
                Ok(response) => Ok(announce(&open.scope, response).await),
                failure => failure,
            };
            match outcome {
                Ok(response) if wants_body => Ok(close_after(response, open).await),
                outcome => {
                    open.release().await;
                    outcome
                }
            }
        })
    }
}

async fn announce(scope: &ScopedContext, response: Response) -> Response {
    match or_500(scope.publish_to_existing(ResponseReady { status: response.status() })).await {
        Ok(Ok(())) => response,
        Ok(Err(error)) => internal_error(error),
        Err(failure) => failure,
    }
}

async fn or_500<F: Future>(future: F) -> Result<F::Output, Response> {
    let mut future = pin!(future);
    poll_fn(|cx| poll_or_500(future.as_mut(), cx)).await
}
