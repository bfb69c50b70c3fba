use std::any::{TypeId, type_name};
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use axum_core::extract::FromRequestParts;
use axum_core::response::{IntoResponse, Response};
use http::request::Parts;
use ioc_core::{Error, ErrorKind, Problem, Result, ScopedContext};

use super::response::internal_error;
use super::scope::OpenScope;

/// Extracts the bean of type `T`, of any scope, and builds it if need be.
pub struct Inject<T: ?Sized>(
    /// The bean.
    pub Arc<T>,
);

impl<T: ?Sized + Send + Sync + 'static, S: Sync> FromRequestParts<S> for Inject<T> {
    type Rejection = InjectRejection;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, InjectRejection> {
        let scope = parts
            .extensions
            .get::<ScopedContext>()
            .ok_or_else(|| no_scope(&format!("Inject<{}>", type_name::<T>())))?;
        if let Some(bean) = scope.existing().filter(|_| TypeId::of::<T>() != TypeId::of::<Parts>())
        {
            return Ok(Self(bean));
        }
        refreshed_scope(parts).map_err(InjectRejection)?;
        scope.get_async().await.map(Self).map_err(InjectRejection)
    }
}

/// The request's scope, in which new beans see what middleware has added to the request since.
pub(crate) fn refreshed_scope(parts: &Parts) -> Result<Option<&ScopedContext>> {
    OpenScope::of(parts).map_or(Ok(()), |open| open.provide(parts))?;
    Ok(parts.extensions.get())
}

fn no_scope(extractor: &str) -> InjectRejection {
    let problem = Problem::new(
        ErrorKind::ScopeNotActive,
        format_args!("`{extractor}` found no request scope"),
    );
    InjectRejection(problem.help("add `ContextLayer` to the router, after its routes").into())
}

/// Extracts the request's scope, and keeps it open for as long as it or a clone lives.
///
/// Move it into whatever outlasts the response, such as the handler of a WebSocket.
#[derive(Clone, Debug)]
pub struct RequestScope(Arc<OpenScope>);

impl<S: Sync> FromRequestParts<S> for RequestScope {
    type Rejection = InjectRejection;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, InjectRejection> {
        let open = OpenScope::of(parts).ok_or_else(|| no_scope("RequestScope"))?;
        open.provide(parts).map(|()| Self(open)).map_err(InjectRejection)
    }
}

impl Deref for RequestScope {
    type Target = ScopedContext;

    fn deref(&self) -> &ScopedContext {
        &self.0.scope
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
#[derive(Debug)]
pub struct InjectRejection(pub(super) Error);

impl fmt::Display for InjectRejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for InjectRejection {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source()
    }
}

impl InjectRejection {
    /// The container's error.
    pub fn error(&self) -> &Error {
        &self.0
    }
}

impl IntoResponse for InjectRejection {
    fn into_response(self) -> Response {
        internal_error(self.0)
    }
}
