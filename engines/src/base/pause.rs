//! Work that can pause and go on.
//!
//! An engine is an `async fn`, so that the compiler keeps its state between turns. There is no runtime, and nothing
//! ever wakes a future: whoever owns one calls [`resume`] when it shall have its next turn.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

/// Lets `work` go on until it pauses or ends.
pub(crate) fn resume<F: Future + ?Sized>(work: Pin<&mut F>) -> Poll<F::Output> {
    work.poll(&mut Context::from_waker(Waker::noop()))
}

/// Runs `work` to its end, through all its pauses.
pub fn finish<F: Future>(work: F) -> F::Output {
    let mut work = pin!(work);
    loop {
        if let Poll::Ready(result) = resume(work.as_mut()) {
            return result;
        }
    }
}

/// Pauses once if `is_due`. The next turn goes on from here in any case, so each turn makes some progress.
#[inline]
pub(crate) fn pause_if(mut is_due: bool) -> impl Future<Output = ()> {
    std::future::poll_fn(move |_| if std::mem::take(&mut is_due) { Poll::Pending } else { Poll::Ready(()) })
}

/// Ends the turn.
pub(crate) fn pause() -> impl Future<Output = ()> {
    pause_if(true)
}
