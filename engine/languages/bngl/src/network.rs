//! The network that the seeds of a file give within its own bounds.

use std::sync::{Arc, OnceLock};

use bindery_base::diagnostic::Diagnostic;
use bindery_expand::Expansion;
use bindery_rules::Model;

/// It is expanded when it is first needed, and then serves every slider's run and point of a sweep.
pub struct OwnNetwork {
    pub model: Arc<Model>,
    expansion: OnceLock<Result<Arc<Expansion>, Diagnostic>>,
}

impl OwnNetwork {
    pub fn new(model: Arc<Model>) -> Self {
        Self { model, expansion: OnceLock::new() }
    }

    /// The expansion, or why there is none.
    pub fn expansion(&self) -> Result<Arc<Expansion>, Diagnostic> {
        let expand = || Expansion::new(self.model.clone(), &self.model.settings.network_bounds);
        self.expansion.get_or_init(|| expand().map(Arc::new)).clone()
    }
}
