//! The end of a handler: its outcome as an event, and its failure as a plain 500.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::task::{Context, Poll};

use axum_core::response::{IntoResponse, Response};
use http::StatusCode;
use ioc_core::log_warning;

/// Published to the request's beans that exist, when the handler has ended and before the head of
/// the response is sent. This is where a unit of work commits.
///
/// A listener that fails turns the response into a 500, and later ones are not called. If the client
/// goes away first, there is no response, and so no event.
#[derive(Clone, Debug)]
pub struct ResponseReady {
    pub(super) status: StatusCode,
}

impl ResponseReady {
    /// The status that the response has so far.
    pub fn status(&self) -> StatusCode {
        self.status
    }
}

/// The reason goes to the log, and none of it to the client.
pub(crate) fn internal_error(reason: impl Display) -> Response {
    log_warning(format_args!("a request failed: {reason}"));
    (StatusCode::INTERNAL_SERVER_ERROR, "Internal Server Error").into_response()
}

/// Polls a future, and answers for it if it panics.
pub(crate) fn poll_or_500<F: Future + ?Sized>(
    future: Pin<&mut F>,
    cx: &mut Context<'_>,
) -> Poll<Result<F::Output, Response>> {
    match catch_unwind(AssertUnwindSafe(|| future.poll(cx))) {
        Ok(poll) => poll.map(Ok),
        // The panic hook has printed the message.
        Err(_) => Poll::Ready(Err(internal_error("it panicked"))),
    }
}
