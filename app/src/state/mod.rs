//! The state of the page. Each part lives as long as the page, and so is a `&'static`.

pub mod checker;
pub mod data;
pub mod disk;
pub mod exercise;
pub mod experiments;
mod faster;
pub mod fitting;
pub mod library;
pub mod notices;
mod opening;
mod presenting;
pub mod projects;
pub mod rerun;
pub mod runner;
pub mod screen;
mod still_scene;
pub mod workspace;

use leptos::prelude::Get;

use self::checker::Checker;
use self::data::Data;
use self::disk::Disk;
use self::exercise::Exercises;
use self::experiments::Experiments;
use self::fitting::Fitting;
use self::library::Library;
use self::notices::Notices;
use self::runner::Runner;
use self::screen::Screen;
use self::workspace::Workspace;
use crate::content::Content;
use crate::glue;

pub struct App {
    pub content: &'static Content,
    pub notices: &'static Notices,
    pub workspace: &'static Workspace,
    pub library: &'static Library,
    pub disk: &'static Disk,
    pub checker: &'static Checker,
    pub runner: &'static Runner,
    pub screen: &'static Screen,
    pub exercises: &'static Exercises,
    pub experiments: &'static Experiments,
    pub data: &'static Data,
    pub fitting: &'static Fitting,
}

impl App {
    pub fn start() -> &'static Self {
        let notices = leak(Notices::default());
        let content = leak(notices.report(glue::from_js(glue::content())).unwrap_or_default());
        let workspace = leak(Workspace::new(notices));
        let library = Library::start(workspace, notices);
        let (checker, runner) = (Checker::start(workspace), Runner::start(workspace));
        let (experiments, data) = (Experiments::start(workspace), Data::start(workspace, checker));
        let app = leak(Self {
            content,
            notices,
            workspace,
            library,
            disk: leak(Disk::new()),
            checker,
            runner,
            screen: Screen::start(workspace, runner),
            exercises: Exercises::start(workspace),
            experiments,
            data,
            fitting: Fitting::start(workspace, data, experiments.pool.len()),
        });
        app.watch_speed();
        app.keep_scene();
        app.keep_plots_of_tasks();
        app.open_first();
        app
    }

    /// Whether the model has been edited since the run on screen was started.
    pub fn is_run_stale(&self) -> bool {
        self.runner.origin.get().is_some_and(|origin| self.checker.is_stale(&origin.sources))
    }
}

/// Keeps a value for as long as the page is open.
pub fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}
