//! Time, chance, and work that follows signals.

use futures::StreamExt;
use futures::channel::mpsc;
use leptos::prelude::*;
use leptos::task::spawn_local;

/// Calls `job` with what `source` gives, and again when a signal that `source` reads changes.
///
/// Jobs never overlap: changes during one lead to a single further job, on the newest value.
/// It stops with the current owner, but a job under way finishes, and so must expect that the
/// owner's signals are gone after each `await`.
pub fn follow<T: 'static>(source: impl Fn() -> T + 'static, job: impl AsyncFn(T) + 'static) {
    let (sender, receiver) = mpsc::unbounded();
    let owned = StoredValue::new(());
    Effect::new(move || drop(sender.unbounded_send(source())));
    spawn_local(async move {
        let mut waiting = receiver.ready_chunks(1024);
        while let Some(newest) = waiting.next().await.and_then(|mut values| values.pop()) {
            if owned.is_disposed() {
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

/// Short enough to be read out to a class.
pub fn random_seed() -> u64 {
    random() % 1_000_000_000
}

pub fn random_id() -> String {
    format!("{:016x}", random())
}

fn random() -> u64 {
    getrandom::u64().unwrap_or_else(|_| js_sys::Date::now() as u64)
}
