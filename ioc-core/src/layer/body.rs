//! When a request's scope closes: at once if the body is whole, and otherwise when it ends.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use axum_core::body::Body;
use axum_core::response::Response;
use bytes::Bytes;
use http::StatusCode;
use http::header::CONTENT_LENGTH;
use http_body::{Body as _, Frame, SizeHint};

use super::scope::OpenScope;

type Item = Option<Result<Frame<Bytes>, axum_core::Error>>;

pub(super) async fn close_after(response: Response, scope: Arc<OpenScope>) -> Response {
    let (head, mut body) = response.into_parts();
    let declared = || head.headers.get(CONTENT_LENGTH)?.to_str().ok()?.parse().ok();
    let is_never_sent = head.status.is_informational()
        || matches!(head.status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
    let (exact, mut ahead) = (body.size_hint().exact(), None);
    let unsent = exact.or_else(declared);
    let mut is_whole = is_never_sent || body.is_end_stream() || unsent == Some(0);
    // A stream may know its length too. Only a whole body hands all of it over at the first poll.
    if !is_whole && exact.is_some() {
        match poll_fn(|cx| Poll::Ready(Pin::new(&mut body).poll_frame(cx))).await {
            Poll::Ready(Some(Ok(frame))) if frame.is_data() && body.is_end_stream() => {
                (body, is_whole) = (frame.into_data().unwrap_or_default().into(), true);
            }
            Poll::Ready(item) => ahead = Some(item),
            Poll::Pending => {}
        }
    }
    if is_whole {
        scope.release().await;
        return Response::from_parts(head, body);
    }
    Response::from_parts(
        head,
        Body::new(Streamed { body, ahead, unsent, stage: Stage::Open(scope) }),
    )
}

/// A server drops a body once it has the last frame, and a drop cannot await. So that frame is held
/// back until the scope has closed.
struct Streamed {
    /// Declared before the scope, so that it is dropped before its beans are destroyed.
    body: Body,
    /// What has been taken from the body and not yet passed on.
    ahead: Option<Item>,
    /// The bytes that are still to be passed on, if the length is known.
    unsent: Option<u64>,
    stage: Stage,
}

enum Stage {
    Open(Arc<OpenScope>),
    Closing(Pin<Box<dyn Future<Output = ()> + Send>>),
    Closed,
}

fn length(item: &Item) -> u64 {
    item.iter().flatten().filter_map(Frame::data_ref).map(|data| data.len() as u64).sum()
}

impl Streamed {
    fn is_last(&self, item: &Item) -> bool {
        let is_data = matches!(item, Some(Ok(frame)) if frame.is_data());
        !is_data
            || self.body.is_end_stream()
            || self.unsent.is_some_and(|unsent| unsent <= length(item))
    }
}

impl http_body::Body for Streamed {
    type Data = Bytes;
    type Error = axum_core::Error;

    fn poll_frame(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Item> {
        let this = self.get_mut();
        let item = match this.ahead.take() {
            Some(item) => item,
            None => ready!(Pin::new(&mut this.body).poll_frame(cx)),
        };
        this.stage = match std::mem::replace(&mut this.stage, Stage::Closed) {
            Stage::Open(scope) if this.is_last(&item) => Stage::Closing(Box::pin(scope.release())),
            stage => stage,
        };
        if let Stage::Closing(closing) = &mut this.stage {
            if closing.as_mut().poll(cx).is_pending() {
                this.ahead = Some(item);
                return Poll::Pending;
            }
            this.stage = Stage::Closed;
        }
        this.unsent = this.unsent.map(|unsent| unsent.saturating_sub(length(&item)));
        Poll::Ready(item)
    }

    fn is_end_stream(&self) -> bool {
        self.ahead.is_none() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        match self.body.size_hint().exact() {
            Some(rest) => SizeHint::with_exact(rest + self.ahead.as_ref().map_or(0, length)),
            None => SizeHint::new(),
        }
    }
}
