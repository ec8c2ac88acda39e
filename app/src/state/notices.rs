//! Short messages at the foot of the page.

use bindery::diagnostic::sentence;
use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::failure::{Failure, error_text};
use crate::tasks::sleep;

const MAX_SHOWN: usize = 4;

#[derive(Clone)]
pub struct Notice {
    pub id: u32,
    pub text: String,
    pub is_error: bool,
    pub offer: Option<NoticeButton>,
}

/// A button's label and what it does.
pub type NoticeButton = (&'static str, Arc<dyn Fn() + Send + Sync>);

#[derive(Default)]
pub struct Notices {
    pub shown: RwSignal<Vec<Notice>>,
    count: StoredValue<u32>,
}

impl Notices {
    /// Shows a message that disappears after a few seconds.
    pub fn inform(&'static self, text: &str) {
        let id = self.show(text, false, None);
        spawn_local(async move {
            sleep(8000.0).await;
            self.dismiss(id);
        });
    }

    /// Shows a message with a button.
    pub fn offer(
        &self,
        text: &str,
        label: &'static str,
        action: impl Fn() + Send + Sync + 'static,
    ) {
        self.show(text, false, Some((label, Arc::new(action))));
    }

    /// Shows an error that stays until it is dismissed.
    pub fn warn(&self, text: &str) {
        self.show(text, true, None);
    }

    /// Returns the value of a result, or else shows its error.
    pub fn report<T>(&self, result: Result<T, impl Into<Failure>>) -> Option<T> {
        let outcome = result.map_err(Into::into);
        if let Some(text) = error_text(&outcome) {
            self.warn(&sentence(&text));
        }
        outcome.ok()
    }

    pub fn dismiss(&self, id: u32) {
        self.shown.write().retain(|notice| notice.id != id);
    }

    fn show(&self, text: &str, is_error: bool, offer: Option<NoticeButton>) -> u32 {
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
