//! Timers, random numbers, and asynchronous jobs that rerun when signals change.

use std::pin::pin;

use futures::StreamExt;
use futures::channel::mpsc;
use futures::future::{Either, select};
use leptos::prelude::*;
use leptos::task::spawn_local;

/// Calls `job` with the value of `source`, and again whenever a signal that `source` reads changes.
///
/// Jobs never overlap. Any changes during a job lead to one more job, with the newest value. No job
/// starts after the current Leptos owner is disposed, but one that is running does finish. So after
/// each `await`, a job must allow for the owner's signals being gone.
pub fn spawn_on_change<T: 'static>(
    source: impl Fn() -> T + 'static,
    job: impl AsyncFn(T) + 'static,
) {
    let (sender, receiver) = mpsc::unbounded();
    let owner_token = StoredValue::new(());
    Effect::new(move || drop(sender.unbounded_send(source())));
    spawn_local(async move {
        let mut waiting = receiver.ready_chunks(1024);
        while let Some(newest) = waiting.next().await.and_then(|mut values| values.pop()) {
            if owner_token.is_disposed() {
                break;
            }
            job(newest).await;
        }
    });
}

pub async fn sleep(milliseconds: f64) {
    gloo_timers::future::TimeoutFuture::new(milliseconds as u32).await;
}

/// Milliseconds since the page was opened.
pub fn now() -> f64 {
    window().performance().map_or(0.0, |performance| performance.now())
}

/// A random seed that is short enough to be read out to a class.
pub fn random_seed() -> u64 {
    random() % 1_000_000_000
}

pub fn random_id() -> String {
    format!("{:016x}", random())
}

fn random() -> u64 {
    getrandom::u64().unwrap_or_else(|_| js_sys::Date::now() as u64)
}

/// Waits for a task for at most this long. The task goes on if it was passed by reference.
pub async fn within<T>(milliseconds: f64, task: impl Future<Output = T>) -> Option<T> {
    match select(pin!(task), pin!(sleep(milliseconds))).await {
        Either::Left((value, _)) => Some(value),
        Either::Right(_) => None,
    }
}
