//! Save my copy, and the plots that go into a copy.

use bindery::chart::{Chart, Purpose, Viewport};
use bindery::exercise::Attempt;
use bindery_app_model::exercise::Plot;
use bindery_app_model::exercise::summary::summary;
use bindery_app_model::project::{Project, plain_name};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::glue;
use crate::state::App;
use crate::state::runner::Phase;
use crate::tasks::random_id;

/// The title of the chart of the run.
pub const PLOT: &str = "Plot";

/// Makes the chart of the run, with the viewport that the Plot tab has.
type BuildPlot = Box<dyn Fn() -> Option<(Chart, Viewport)>>;

/// The charts that the student has seen in this project.
#[derive(Default)]
pub struct Charts {
    /// The run may change while its tab is hidden, so its chart is made when it is needed.
    pub plot: StoredValue<Option<BuildPlot>, LocalStorage>,
    others: StoredValue<Vec<(&'static str, Chart, Viewport)>>,
}

impl Charts {
    /// Notes that a chart has been drawn.
    pub fn note(&self, title: &'static str, chart: Chart, viewport: Viewport) {
        let mut others = self.others.write_value();
        others.retain(|known| known.0 != title);
        others.extend((title != PLOT).then_some((title, chart, viewport)));
    }

    pub(super) fn forget(&self) {
        self.others.write_value().clear();
    }

    fn of_run(&self, title: &str) -> Option<Plot> {
        let (chart, viewport) = untrack(|| self.plot.read_value().as_ref()?())?;
        Some(draw(title, &chart, viewport))
    }
}

fn draw(title: &str, chart: &Chart, mut viewport: Viewport) -> Plot {
    viewport.size = Viewport::FILE_SIZE;
    let svg = chart.draw(&viewport, Purpose::File).svg.into();
    Plot { title: title.to_owned(), svg, seed: String::new() }
}

impl App {
    /// Keeps a plot for each task, as soon as the model that answers it has been run.
    pub(in crate::state) fn keep_plots_of_tasks(&'static self) {
        Effect::new(move || {
            let is_finished = matches!(*self.runner.phase.read(), Phase::Finished(_));
            let Some(attempt) = is_finished.then(|| self.plotted_attempt()).flatten() else {
                return;
            };
            for response in self.exercises.progress.get().responses {
                let is_kept = |plot: &Plot| plot.title == response.step;
                if response.attempt.as_ref() == Some(&attempt)
                    && !self.workspace.project.read_untracked().plots.iter().any(is_kept)
                    && let Some(plot) = self.exercises.charts.of_run(&response.step)
                {
                    self.workspace.change(|project| project.keep_plot(plot));
                }
            }
        });
    }

    /// The model whose run is on screen.
    pub(super) fn plotted_attempt(&self) -> Option<Attempt> {
        let origin = self.runner.origin.get()?;
        let parameters = origin.requested.parameters.clone().into_iter().collect();
        Some(Attempt::new(origin.sources.for_engine(), parameters))
    }

    /// The open project with the charts on screen, as a copy would hold it.
    pub fn project_for_copy(&self) -> Project {
        let (mut project, charts) = (self.workspace.current(), &self.exercises.charts);
        if let Some(mut plot) = charts.of_run(PLOT) {
            let is_finished = matches!(self.runner.phase.get_untracked(), Phase::Finished(_));
            if is_finished && untrack(|| self.plotted_attempt()) == Some(project.attempt()) {
                plot.seed = untrack(|| self.runner.seed()).unwrap_or_default().to_string();
            }
            project.keep_plot(plot);
        }
        for (title, chart, viewport) in &*charts.others.read_value() {
            project.keep_plot(draw(title, chart, viewport.clone()));
        }
        project
    }

    /// Downloads Bindery as one file, with the student's name and work in it.
    pub fn save_copy(&'static self, student: &str) {
        let mut project = self.project_for_copy();
        student.clone_into(&mut project.progress.student);
        self.exercises.student.set(student.to_owned());
        self.workspace.project.set(project.clone());
        let title = format!("{} - {student}", project.name);
        let name = plain_name(&format!("{}.html", title.replace(['/', '\\'], " ")));
        let (json, id) = (project.to_json(), self.library.id.get_untracked());
        let saving =
            glue::save_single_file(&name, &random_id(), Some(json), &title, &summary(&project));
        spawn_local(async move {
            if self.notices.report(glue::resolve(saving).await).is_some() {
                self.library.note_download(&id);
                self.notices.inform(&format!("“{name}” is in your downloads. Hand in that file."));
            }
        });
    }
}
