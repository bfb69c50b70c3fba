use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use axum_core::extract::FromRequestParts;
use axum_core::response::{IntoResponse, Response};
use http::StatusCode;
use http::request::Parts;
use ioc_core::{Error, ErrorKind, Problem, Result, ScopedContext, log_warning};

/// Extracts the bean of type `T`, of any scope, and builds it if need be.
pub struct Inject<T: ?Sized>(
    /// The bean.
    pub Arc<T>,
);

impl<T: ?Sized + Send + Sync + 'static, S: Sync> FromRequestParts<S> for Inject<T> {
    type Rejection = InjectRejection;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, InjectRejection> {
        let scope = parts.extensions.get::<ScopedContext>().ok_or_else(|| {
            let summary =
                format!("`Inject<{}>` found no request scope", std::any::type_name::<T>());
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
pub struct InjectRejection(pub(super) Error);

impl InjectRejection {
    /// The container's error.
    pub fn error(&self) -> &Error {
        &self.0
    }
}

impl IntoResponse for InjectRejection {
    fn into_response(self) -> Response {
        log_warning(format_args!("a request failed: {}", self.0));
        (StatusCode::INTERNAL_SERVER_ERROR, "Internal Server Error").into_response()
    }
}
