//! The little that is needed to drive futures without a runtime.

use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

use super::sync::{Mutex, thread};
use super::{PushAll, ToVec};

/// A boxed future that can move between threads.
pub(crate) type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// Runs a future that was told not to suspend.
#[inline]
pub(crate) fn now<F: Future + ?Sized>(future: Pin<&mut F>) -> F::Output {
    match future.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => unreachable!("a synchronous call never suspends"),
    }
}

/// Parks this thread until another one lets the future finish.
pub(crate) fn block_on<F: Future>(future: F) -> F::Output {
    struct Unpark(thread::Thread);
    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    let mut future = pin!(future);
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => return output,
            Poll::Pending => thread::park(),
        }
    }
}

/// The output of `work`, unless `deadline` comes first.
pub(crate) async fn unless<F: Future>(
    mut deadline: Option<BoxFuture<'_, ()>>,
    work: F,
) -> Option<F::Output> {
    let mut work = pin!(work);
    poll_fn(|cx| match (work.as_mut().poll(cx), &mut deadline) {
        (Poll::Pending, Some(deadline)) => deadline.as_mut().poll(cx).map(|()| None),
        (poll, _) => poll.map(Some),
    })
    .await
}

/// Turns a panic in the future into its message.
pub(crate) async fn catch_panic<F: Future>(future: F) -> Result<F::Output, String> {
    let mut future = pin!(future);
    poll_fn(|cx| match catch_unwind(AssertUnwindSafe(|| future.as_mut().poll(cx))) {
        Ok(poll) => poll.map(Ok),
        Err(payload) => Poll::Ready(Err(panic_message(&*payload).to_owned())),
    })
    .await
}

pub(crate) fn panic_message(payload: &(dyn std::any::Any + Send)) -> &str {
    let literal = payload.downcast_ref::<&str>().copied();
    literal.or(payload.downcast_ref::<String>().map(String::as_str)).unwrap_or("no message")
}

/// Runs all the tasks at once, started in order. The first error cancels the rest.
///
/// Only a task that was woken is polled again, so the work is linear in wake-ups.
pub(crate) async fn try_join_all<T, E>(
    tasks: Vec<BoxFuture<'_, Result<T, E>>>,
) -> Result<Vec<T>, E> {
    let woken = Arc::new(Mutex::<Woken>::default());
    woken.lock().tasks.push_all(0..tasks.len());
    let waker_for = |task| Waker::from(Arc::new(WakeTask { task, woken: Arc::clone(&woken) }));
    let mut running =
        tasks.into_iter().enumerate().map(|(index, task)| Some((task, waker_for(index)))).to_vec();
    let mut outputs = running.iter().map(|_| None).to_vec();
    let mut remaining = running.len();

    poll_fn(|cx| {
        let round = Woken { tasks: Vec::new(), parent: Some(cx.waker().clone()) };
        let round = std::mem::replace(&mut *woken.lock(), round);
        for index in round.tasks {
            let Some((task, waker)) = &mut running[index] else { continue };
            if let Poll::Ready(output) = task.as_mut().poll(&mut Context::from_waker(waker)) {
                outputs[index] = Some(output?);
                running[index] = None;
                remaining -= 1;
            }
        }
        if remaining == 0 { Poll::Ready(Ok(())) } else { Poll::Pending }
    })
    .await?;
    Ok(outputs.into_iter().flatten().to_vec())
}

#[derive(Default)]
struct Woken {
    tasks: Vec<usize>,
    parent: Option<Waker>,
}

struct WakeTask {
    task: usize,
    woken: Arc<Mutex<Woken>>,
}

impl Wake for WakeTask {
    fn wake(self: Arc<Self>) {
        let mut woken = self.woken.lock();
        woken.tasks.push(self.task);
        let parent = woken.parent.take();
        drop(woken);
        if let Some(parent) = parent {
            parent.wake();
        }
    }
}
