//! Short messages at the foot of the page.

use bindery::diagnostic::sentence;
use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::failure::{Failure, complaint};
use crate::tasks::sleep;

const MAX_SHOWN: usize = 4;

#[derive(Clone)]
pub struct Notice {
    pub id: u32,
    pub text: String,
    pub is_error: bool,
    pub offer: Option<Offer>,
}

/// A button's label and what it does.
pub type Offer = (&'static str, Arc<dyn Fn() + Send + Sync>);

#[derive(Default)]
pub struct Notices {
    pub shown: RwSignal<Vec<Notice>>,
    count: StoredValue<u32>,
}

impl Notices {
    /// Goes away by itself.
    pub fn tell(&'static self, text: &str) {
        let id = self.show(text, false, None);
        spawn_local(async move {
            sleep(8000.0).await;
            self.dismiss(id);
        });
    }

    pub fn offer(
        &self,
        text: &str,
        label: &'static str,
        action: impl Fn() + Send + Sync + 'static,
    ) {
        self.show(text, false, Some((label, Arc::new(action))));
    }

    pub fn warn(&self, text: &str) {
        self.show(text, true, None);
    }

    /// Shows the error, if there is one.
    pub fn report<T>(&self, result: Result<T, impl Into<Failure>>) -> Option<T> {
        let outcome = result.map_err(Into::into);
        if let Some(text) = complaint(&outcome) {
            self.warn(&sentence(&text));
        }
        outcome.ok()
    }

    pub fn dismiss(&self, id: u32) {
        self.shown.write().retain(|notice| notice.id != id);
    }

    fn show(&self, text: &str, is_error: bool, offer: Option<Offer>) -> u32 {
        *self.count.write_value() += 1;
        let id = self.count.get_value();
        let mut shown = self.shown.write();
        shown.retain(|notice| notice.text != text || notice.offer.is_some());
        shown.push(Notice { id, text: text.to_owned(), is_error, offer });
        if shown.len() > MAX_SHOWN {
            shown.remove(0);
        }
        id
    }
}
