//! Offers another method when a run is slow, or too large to start.

use bindery::protocol::{Answer, Call};
use bindery::run::Method;
use bindery_app_model::project::Sources;
use bindery_app_model::settings::Settings;
use leptos::prelude::*;

use super::App;
use super::runner::Phase;
use crate::engine::{Engine, unexpected};
use crate::failure::{Failure, Outcome};
use crate::tasks::spawn_on_change;

/// A run is slow once it has computed for so many seconds.
const SLOW_SECONDS: f64 = 2.0;

/// Each method that can be offered, with its message and its button.
const OFFERS: [(Method, &str, &str); 3] = [
    (
        Method::Stochastic,
        "This model can run without a network, one molecule at a time. That method is exact.",
        "Run network-free",
    ),
    (
        Method::Network,
        "This model can run faster on its reaction network. That method is exact.",
        "Run on the network",
    ),
    (
        Method::Leap,
        "This model can run far faster by tau-leaping. That method is approximate.",
        "Run with leaps",
    ),
];

impl App {
    /// Asks for faster methods whenever a run turns out slow or fails, once for each text and
    /// settings. An offer is withdrawn when those change.
    pub(super) fn watch_speed(&'static self) {
        let App { runner, workspace, .. } = *self;
        let needs_another = Memo::new(move |_| match runner.phase.get() {
            Phase::Running => runner.progress.get().1 >= SLOW_SECONDS,
            Phase::Error(failure) => matches!(failure, Failure::Error(_)),
            _ => false,
        });
        let asked = StoredValue::new(None::<(Sources, Settings)>);
        let project = move || (workspace.sources.get(), workspace.settings.get());
        Effect::new(move || {
            if asked.get_value() != Some(project()) {
                asked.set_value(None);
                self.withdraw_offers();
            }
        });
        let engine = Engine::new();
        spawn_on_change(
            move || needs_another.get(),
            async move |is_needed: bool| {
                let (sources, settings) = untrack(project);
                let question = Some((sources.clone(), settings.clone()));
                // The other methods take neither a pause condition nor typed interventions.
                let is_steered = runner.has_interventions.get_value()
                    || !runner.pause_condition.get_untracked().trim().is_empty();
                if !is_needed || is_steered || asked.get_value() == question {
                    return;
                }
                asked.set_value(question.clone());
                let methods = faster_methods(engine, &sources, &settings).await;
                engine.stop();
                if asked.get_value() == question {
                    self.offer_methods(&methods.unwrap_or_default());
                }
            },
        );
    }

    fn offer_methods(&'static self, methods: &[Method]) {
        for (method, text, label) in OFFERS.into_iter().filter(|offer| methods.contains(&offer.0)) {
            self.notices.offer(text, label, move || {
                let (key, value) = (Method::OPTION.to_owned(), method.key().to_owned());
                self.workspace.change(|project| project.settings.options.insert(key, value));
                self.runner.run();
            });
        }
    }

    fn withdraw_offers(&self) {
        let is_ours = |label: &str| OFFERS.iter().any(|offer| offer.2 == label);
        let shown = self.notices.shown.get_untracked();
        for notice in shown.iter().filter(|it| it.offer.as_ref().is_some_and(|it| is_ours(it.0))) {
            self.notices.dismiss(notice.id);
        }
    }
}

/// The worker is not that of the run, which would have to wait for it.
async fn faster_methods(
    engine: Engine,
    sources: &Sources,
    settings: &Settings,
) -> Outcome<Vec<Method>> {
    let outline = engine.outline(sources).await?;
    let follows_actions = settings.follows_actions(&outline);
    let mut settings = settings.resolve(&outline, 0)?;
    if follows_actions {
        settings.set_follows_actions();
    }
    match engine.call(Call::FasterMethods(settings)).await? {
        Answer::FasterMethods(methods) => Ok(methods),
        _ => Err(unexpected()),
    }
}
