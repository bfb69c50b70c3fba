//! What the glue of a mapping calls.

#![allow(missing_docs, reason = "support for generated code")]

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::{
    ConnectInfo, Form, FromRequest, FromRequestParts, Json, Path, Query, RawQuery, Request,
};
use axum::response::{IntoResponse, Response};
pub use axum::routing::MethodFilter;
use http::request::Parts;
use http::{HeaderMap, Method, Uri};
use serde::de::DeserializeOwned;

use super::captures::misfit;
pub use super::handler::{Route, RouteCall};
use super::router::RouterCustomizer;
use crate::layer::Inject;
use crate::layer::response::internal_error;
use crate::registry::inference::{CalledImpl, Misfit, Probe};
use crate::registry::{Need, Part, Shape};
use crate::support::TypeKey;
use crate::support::future::BoxFuture;

/// Boxed, so that a type which is no extractor is one error, and not another where it is awaited.
pub type Extraction<'a, T> = BoxFuture<'a, Result<T, Response>>;

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be extracted from the head of a request",
    label = "not an extractor, or one that must come last",
    note = "a parameter is one of axum's extractors, such as `Path<T>`, or `Inject<T>` for a bean; one that reads the body, such as `Json<T>`, comes last"
)]
pub trait FromHead: Sized {
    fn extract(parts: &mut Parts) -> Extraction<'_, Self>;
}

#[diagnostic::do_not_recommend]
impl<T: FromRequestParts<()> + 'static> FromHead for T {
    fn extract(parts: &mut Parts) -> Extraction<'_, Self> {
        Box::pin(extracted(T::from_request_parts(parts, &())))
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be extracted from a request",
    label = "not an extractor",
    note = "a parameter is one of axum's extractors, such as `Path<T>` or `Json<T>` where `T: Deserialize`, or `Inject<T>` for a bean"
)]
pub trait FromWhole<Way>: Sized {
    fn extract(parts: Parts, body: Body) -> Extraction<'static, Self>;
}

#[diagnostic::do_not_recommend]
impl<T: FromRequest<(), Way> + 'static, Way: 'static> FromWhole<Way> for T {
    fn extract(parts: Parts, body: Body) -> Extraction<'static, Self> {
        Box::pin(extracted(T::from_request(Request::from_parts(parts, body), &())))
    }
}

async fn extracted<T>(
    extraction: impl Future<Output = Result<T, impl IntoResponse>>,
) -> Result<T, Response> {
    let rejection = match extraction.await {
        Ok(extracted) => return Ok(extracted),
        Err(rejection) => rejection.into_response(),
    };
    Err(Box::pin(censor(rejection)).await)
}

/// axum explains a mistake of the program's, such as a missing extension, in the body of its 500.
async fn censor(rejection: Response) -> Response {
    const PLAIN: &str = "Internal Server Error";
    let is_text = rejection
        .headers()
        .get(http::header::CONTENT_TYPE)
        .is_some_and(|it| it.as_bytes().starts_with(b"text/plain"));
    if rejection.status() != http::StatusCode::INTERNAL_SERVER_ERROR || !is_text {
        return rejection;
    }
    let (head, body) = rejection.into_parts();
    match to_bytes(body, 1 << 16).await.unwrap_or_default() {
        reason if reason == PLAIN => Response::from_parts(head, PLAIN.into()),
        reason => internal_error(String::from_utf8_lossy(&reason)),
    }
}

#[diagnostic::on_unimplemented(
    message = "a mapping cannot return `{Self}`",
    note = "return what implements axum's `IntoResponse`, such as `String`, `Json<T>` where `T: Serialize`, or a `Result` of two such types"
)]
pub trait Reply {
    fn reply(self) -> Result<Response, Response>;
}

#[diagnostic::do_not_recommend]
impl<T: IntoResponse> Reply for T {
    fn reply(self) -> Result<Response, Response> {
        Ok(self.into_response())
    }
}

impl<T: ?Sized + 'static> Probe<Inject<T>> {
    pub const __IOC_EXTRACTS: Need = Need::Beans(Shape::One, TypeKey::of::<T>());
}

impl<T: DeserializeOwned> Probe<Path<T>> {
    pub const __IOC_MISFIT: Option<Misfit> = Some(misfit::<T>);
}

macro_rules! plain_extractors {
    ($($name:ident $(<$parameter:ident>)?),+) => {$(
        impl<$($parameter)?> Probe<$name<$($parameter)?>> {
            pub const __IOC_IS_PLAIN: bool = true;
        }
    )+};
}

plain_extractors! {
    Path<T>, Query<T>, Json<T>, Form<T>, ConnectInfo<T>, String, Bytes, Body, HeaderMap, Method, Uri, RawQuery
}

impl<T: RouterCustomizer + 'static> Probe<T> {
    pub const __IOC_AS_CUSTOMIZER: Option<Part> = CalledImpl::part::<T, dyn RouterCustomizer>();
}
