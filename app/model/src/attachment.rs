//! A file that is kept with a project but is not text, such as a picture.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

/// The most that the attachments of a project hold together. They are written at every save, and
/// must fit in localStorage when IndexedDB refuses them.
pub const MAX_MEBIBYTES: usize = 2;

/// A name and its bytes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attachment {
    pub name: String,
    base64: Arc<str>,
}

impl Attachment {
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        Self { name: name.to_owned(), base64: STANDARD.encode(bytes).into() }
    }

    /// The content, which is empty if it is damaged.
    pub fn bytes(&self) -> Vec<u8> {
        STANDARD.decode(&*self.base64).unwrap_or_default()
    }

    /// The number of bytes.
    pub fn size(&self) -> usize {
        self.base64.trim_end_matches('=').len() * 3 / 4
    }
}
