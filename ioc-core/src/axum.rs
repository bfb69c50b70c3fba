//! A request scope for each [axum](https://docs.rs/axum) request, and an extractor for beans.
//!
//! ```standalone_crate
//! use axum::{Router, routing::get};
//! use ioc_core::axum::{ContextLayer, Inject};
//! use ioc_core::prelude::*;
//!
//! #[component]
//! #[scope("request")]
//! struct Caller(std::sync::Arc<axum::http::request::Parts>);
//!
//! async fn path(Inject(caller): Inject<Caller>) -> String {
//!     caller.0.uri.path().to_owned()
//! }
//!
//! let context = ApplicationContext::scan()?;
//! let app: Router = Router::new().route("/", get(path)).layer(ContextLayer::new(context));
//! # ioc_core::Result::<()>::Ok(())
//! ```

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum_core::extract::FromRequestParts;
use axum_core::response::{IntoResponse, Response};
use http::request::Parts;
use http::{Request, StatusCode};
use tower_layer::Layer;
use tower_service::Service;

use crate::context::{ApplicationContext, ScopedContext};
use crate::error::{Error, ErrorKind, Problem, Result, warn};
use crate::plan::REQUEST;
use crate::support::TypeKey;
use crate::support::future::BoxFuture;

/// Opens a `request` scope for each request, and closes it when the handler ends, panics or is
/// cancelled. A body that streams on after the handler has returned outlives the scope.
///
/// Beans of the scope can inject `Arc<http::request::Parts>`. The [`ScopedContext`] is among the
/// request's extensions. If outer middleware has put one there, such as a tenant's, the request
/// scope opens inside that one.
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

impl<S> ContextService<S> {
    fn enter(&self, parts: &mut Parts) -> Result<ScopedContext> {
        // Taken out before the parts are copied, or the scope would hold itself.
        let scope = match parts
            .extensions
            .remove::<ScopedContext>()
            .filter(|outer| outer.context().is_same(&self.context))
        {
            Some(outer) => outer.enter_scope(REQUEST)?,
            None => self.context.enter_scope(REQUEST)?,
        };
        if scope.declaration_of(const { &TypeKey::of::<Parts>() }).is_some() {
            scope.provide(Arc::new(parts.clone()))?;
        }
        parts.extensions.insert(scope.clone());
        Ok(scope)
    }
}

impl<S, B> Service<Request<B>> for ContextService<S>
where
    S: Service<Request<B>, Response: IntoResponse, Error: Send + 'static, Future: Send + 'static>,
{
    type Response = Response;
    type Error = S::Error;
    type Future = BoxFuture<'static, Result<Response, S::Error>>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let (mut parts, body) = request.into_parts();
        let scope = match self.enter(&mut parts) {
            Ok(scope) => CloseOnDrop(scope),
            Err(error) => return Box::pin(async { Ok(InjectRejection(error).into_response()) }),
        };
        let handling = self.inner.call(Request::from_parts(parts, body));
        Box::pin(async move {
            // Names the guard whole, so that the future owns it and not just its field.
            let scope = scope;
            let response = handling.await.map(IntoResponse::into_response);
            if let Err(error) = scope.0.close_async().await {
                warn(error);
            }
            response
        })
    }
}

/// Closes the scope of a handler that did not end, even if a clone of it has escaped.
struct CloseOnDrop(ScopedContext);

impl Drop for CloseOnDrop {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

/// Extracts the bean of type `T`, of any scope, and builds it if need be.
pub struct Inject<T: ?Sized>(
    /// The bean.
    pub Arc<T>,
);

impl<T: ?Sized + Send + Sync + 'static, S: Sync> FromRequestParts<S> for Inject<T> {
    type Rejection = InjectRejection;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, InjectRejection> {
        let scope = parts.extensions.get::<ScopedContext>().ok_or_else(|| {
            let summary = format!("`Inject<{}>` found no request scope", TypeKey::of::<T>());
            InjectRejection(
                Problem::new(ErrorKind::ScopeNotActive, summary)
                    .help("add `ContextLayer` to the router, after its routes")
                    .into(),
            )
        })?;
        scope.get_async().await.map(Self).map_err(InjectRejection)
    }
}

impl<T: ?Sized> Deref for Inject<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: ?Sized> Clone for Inject<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for Inject<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Inject").field(&self.0).finish()
    }
}

/// Why a bean could not be injected. As a response it is a plain 500, and the reason is logged.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct InjectRejection(Error);

impl InjectRejection {
    /// The container's error.
    pub fn error(&self) -> &Error {
        &self.0
    }
}

impl IntoResponse for InjectRejection {
    fn into_response(self) -> Response {
        warn(format_args!("a request failed: {}", self.0));
        (StatusCode::INTERNAL_SERVER_ERROR, "Internal Server Error").into_response()
    }
}
