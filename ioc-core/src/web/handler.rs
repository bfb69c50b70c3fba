//! A mapped function as an axum handler.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::body::Body;
use axum::extract::Request;
use axum::handler::Handler;
use axum::response::Response;
use axum::routing::MethodFilter;
use http::request::Parts;

use crate::context::ApplicationContext;
use crate::context::host::{self, Entry};
use crate::layer::refreshed_scope;
use crate::layer::response::{internal_error, poll_or_500};
use crate::registry::inference::Misfit;
use crate::support::future::BoxFuture;

/// The payload of an entry point.
pub struct Route {
    pub verb: (&'static str, MethodFilter),
    /// Whether none of its extractors can have a use for a request scope.
    pub is_plain: bool,
    /// One for each parameter, which is `None` but for a `Path`.
    pub misfits: &'static [Option<Misfit>],
    /// The error is a response too: a rejection.
    pub call: fn(RouteCall) -> BoxFuture<'static, Result<Response, Response>>,
}

/// What generated code makes one call from.
pub struct RouteCall {
    handler: Mapped,
    pub parts: Parts,
    pub body: Body,
}

#[derive(Clone)]
pub(super) struct Mapped(pub(super) Arc<(ApplicationContext, Entry, &'static Route)>);

impl RouteCall {
    pub async fn receiver<T: ?Sized + 'static>(&mut self) -> Result<Arc<T>, Response> {
        let (context, entry, _) = &*self.handler.0;
        let scope = if entry.is_of_a_singleton() {
            None
        } else {
            refreshed_scope(&self.parts).map_err(internal_error)?
        };
        // Middleware may have put a scope of another context there.
        let scope = scope
            .filter(|scope| std::ptr::eq(scope.context().environment(), context.environment()));
        host::receiver(context, scope, entry).await.map_err(internal_error)
    }
}

impl Handler<(), ()> for Mapped {
    type Future = Handling;

    fn call(self, request: Request, (): ()) -> Handling {
        let ((parts, body), call) = (request.into_parts(), self.0.2.call);
        Handling(call(RouteCall { handler: self, parts, body }))
    }
}

pub(super) struct Handling(BoxFuture<'static, Result<Response, Response>>);

impl Future for Handling {
    type Output = Response;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Response> {
        poll_or_500(self.0.as_mut(), cx)
            .map(|outcome| outcome.flatten().unwrap_or_else(|refusal| refusal))
    }
}
