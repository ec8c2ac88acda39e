//! All that the page knows. Each part lives as long as the page, and so is a `&'static`.

pub mod checker;
pub mod experiments;
pub mod library;
pub mod notices;
pub mod opening;
mod repeating;
pub mod runner;
pub mod workspace;

use leptos::prelude::Get;

use self::checker::Checker;
use self::experiments::Experiments;
use self::library::Library;
use self::notices::Notices;
use self::runner::Runner;
use self::workspace::Workspace;
use crate::content::Content;
use crate::glue;

pub struct App {
    pub content: &'static Content,
    pub notices: &'static Notices,
    pub workspace: &'static Workspace,
    pub library: &'static Library,
    pub checker: &'static Checker,
    pub runner: &'static Runner,
    pub experiments: &'static Experiments,
}

impl App {
    pub fn start() -> &'static Self {
        let notices = forever(Notices::default());
        let content = forever(notices.report(glue::from_js(glue::content())).unwrap_or_default());
        let workspace = forever(Workspace::new(notices));
        let app = forever(Self {
            content,
            notices,
            workspace,
            library: Library::start(workspace, notices),
            checker: Checker::start(workspace),
            runner: Runner::start(workspace),
            experiments: Experiments::start(workspace),
        });
        app.open_first();
        app
    }

    /// Whether the run on screen is of another model than the editor's.
    pub fn is_run_older(&self) -> bool {
        self.runner.origin.get().is_some_and(|origin| self.checker.is_older(&origin.sources))
    }
}

pub fn forever<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}
