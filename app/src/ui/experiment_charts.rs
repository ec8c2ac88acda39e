//! The pictures of an experiment: bands, histograms, dose-response curves and heat maps.

use bindery::chart::{Chart, Point, Viewport};
use bindery::number::significant;
use bindery_app_model::experiment::Outcome;
use bindery_app_model::readout::Readout;
use leptos::prelude::*;

use super::chart::{ChartSource, chart, log_toggles};
use super::experiments::outcome;
use super::widgets::{each, select, slider, text, toggle};
use crate::state::App;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Bands,
    Histogram,
    Response,
    HeatMap,
}

/// The person's choices of what to see of an experiment.
#[derive(Clone, Copy)]
struct Choices {
    app: &'static App,
    shows_histogram: RwSignal<bool>,
    shows_runs: RwSignal<bool>,
    observable: RwSignal<usize>,
    /// The times that the slider can pick.
    times: Memo<Vec<f64>>,
    /// An index into `times`. One that is too large stands for the last time.
    step: RwSignal<usize>,
}

/// The chart that suits the experiment, with its controls.
pub fn charts(app: &'static App) -> AnyView {
    let (shows_histogram, shows_runs, observable) = Default::default();
    let times = Memo::new(move |_| outcome(app, Outcome::times));
    let step = RwSignal::new(usize::MAX);
    let choices = Choices { app, shows_histogram, shows_runs, observable, times, step };
    let kind = move || {
        outcome(app, |outcome| {
            let kind = match outcome.plan.axes.len() {
                0 if shows_histogram.get() => Kind::Histogram,
                0 => Kind::Bands,
                1 => Kind::Response,
                _ => Kind::HeatMap,
            };
            vec![(kind, outcome.logarithmic())]
        })
    };
    each(kind, move |(kind, logarithmic)| choices.chart(kind, logarithmic))
}

impl Choices {
    fn chart(self, kind: Kind, logarithmic: [bool; 2]) -> AnyView {
        let app = self.app;
        let viewport = RwSignal::new(Viewport::default());
        viewport.write_untracked().logarithmic = logarithmic;
        let source = ChartSource::new(
            move || {
                app.experiments.outcome.track();
                self.shows_runs.track();
                self.observable.track();
                self.step.track();
            },
            move |viewport| outcome(app, |outcome| Some(self.build(kind, outcome, viewport))),
            move |place| outcome(app, |outcome| self.read(kind, outcome, place)),
            move || {
                outcome(app, |outcome| format!("experiment-seed-{}", outcome.plan.settings.seed))
            },
        );
        let switch = |label, signal: RwSignal<bool>| {
            toggle(label, move || signal.get(), move || *signal.write() ^= true)
        };
        let histogram = || switch("Histogram", self.shows_histogram);
        let (title, tools) = match kind {
            Kind::Bands => (
                "Mean and spread",
                vec![histogram(), switch("Single runs", self.shows_runs), log_toggles(viewport)],
            ),
            Kind::Histogram => {
                ("Histogram", vec![histogram(), self.observables(), self.time_slider()])
            }
            Kind::Response => {
                ("Dose-response curve", vec![self.time_slider(), log_toggles(viewport)])
            }
            Kind::HeatMap => ("Heat map", vec![self.observables(), self.time_slider()]),
        };
        chart(
            app,
            title,
            viewport,
            source,
            view! { {tools} <span class="gap" /> }.into_any(),
            Default::default(),
        )
    }

    fn build(self, kind: Kind, outcome: &Outcome, viewport: &Viewport) -> Chart {
        let observable =
            self.observable.get().min(outcome.results.observables.len().saturating_sub(1));
        match kind {
            Kind::Bands => outcome.results.chart(&outcome.plan, viewport, self.shows_runs.get()),
            Kind::Histogram => outcome.histogram(self.index(), observable),
            Kind::Response => outcome.response(self.time()),
            Kind::HeatMap => outcome.heat_map(self.time(), observable),
        }
    }

    fn read(self, kind: Kind, outcome: &Outcome, place: Point) -> Option<Readout> {
        match kind {
            Kind::Bands => outcome.bands_readout(place.0),
            Kind::Histogram => None,
            Kind::Response | Kind::HeatMap => outcome.sweep_readout(self.time(), place),
        }
    }

    fn last_index(self) -> usize {
        self.times.read().len().saturating_sub(1)
    }

    fn index(self) -> usize {
        self.step.get().min(self.last_index())
    }

    fn time(self) -> f64 {
        let index = self.index();
        self.times.read().get(index).copied().unwrap_or_default()
    }

    fn observables(self) -> AnyView {
        let names = move || {
            let names = outcome(self.app, |outcome| outcome.results.observables.clone());
            names.into_iter().enumerate().map(|(index, name)| (index.to_string(), name)).collect()
        };
        let choose = move |index: String| self.observable.set(index.parse().unwrap_or(0));
        select("Observable", names, move || self.observable.get().to_string(), choose)
    }

    fn time_slider(self) -> AnyView {
        let reading = move || format!("t = {}", significant(self.time(), 6));
        let (steps, position) = (move || self.last_index() as f64, move || self.index() as f64);
        let slider =
            slider("Time", steps, position, reading, move |step| self.step.set(step as usize));
        view! { <span class="field">{slider} {text(reading)}</span> }.into_any()
    }
}
