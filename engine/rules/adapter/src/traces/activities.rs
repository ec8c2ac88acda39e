//! Follows the activities of the rules, for `$DIN` and for the log of their changes.

use std::collections::VecDeque;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::{Output, RunSettings};
use bindery_rules::{InfluenceMode, Model, RuleId, influence_file};
use bindery_sim::{ActivityTracker, State};
use bindery_trace::Header;
use bindery_trace::influence::{ActivityLog, Network};

use super::{INFLUENCE, append, warn_once, write_whole};

/// How many finished networks the Influence panel offers. All of them are written to files.
const MAX_KEPT_NETWORKS: usize = 20;
const LOG_BYTES_PER_WRITE: usize = 1 << 16;

/// An influence network that is being measured, or has been.
pub struct Measurement {
    /// The file that `$DIN` names. The measurement of the whole run has none.
    pub file: Option<String>,
    pub mode: InfluenceMode,
    pub network: Network,
}

pub struct Activities {
    pub running: Vec<Measurement>,
    /// The latest first.
    pub finished: VecDeque<Measurement>,
    log: Option<(String, ActivityLog)>,
    /// It is made when the activities are first read.
    tracker: Option<ActivityTracker>,
}

impl Activities {
    pub fn new(model: &Model, settings: &RunSettings) -> Self {
        let names = || Header::of_model(model).rules;
        let whole_run = settings.flag(INFLUENCE).then(|| Measurement {
            file: None,
            mode: InfluenceMode::Relative,
            network: Network::new(
                names(),
                settings.start_time.unwrap_or(model.settings.start_time),
            ),
        });
        Self {
            running: Vec::from_iter(whole_run),
            finished: VecDeque::new(),
            log: model
                .settings
                .activity_file
                .clone()
                .map(|name| (name, ActivityLog::new(&names()))),
            tracker: None,
        }
    }

    #[inline]
    pub fn is_active(&self) -> bool {
        !self.running.is_empty() || self.log.is_some()
    }

    /// Reads the current activities, without attributing their changes to any rule.
    pub fn refresh(&mut self, state: &State) {
        match &mut self.tracker {
            Some(tracker) => tracker.update(state),
            None => self.tracker = Some(ActivityTracker::new(state)),
        }
    }

    /// Attributes the changes of activity since the last call to the rule that has just fired.
    pub fn fired(&mut self, fired: RuleId, state: &State, output: &mut Output) {
        self.refresh(state);
        let Some(tracker) = &self.tracker else { return };
        for measurement in &mut self.running {
            measurement.network.record(fired, tracker.changes(), tracker.totals());
        }
        if let Some((name, log)) = &mut self.log {
            let mut changes = tracker.changes().to_vec();
            changes.sort_unstable_by_key(|change| change.rule);
            if log.record(fired, &changes) >= LOG_BYTES_PER_WRITE {
                append(output, name, log.take());
            }
        }
    }

    /// Starts a measurement, unless one for this file is already running.
    pub fn start(&mut self, file: String, mode: InfluenceMode, state: &State) {
        let file = Some(influence_file(file));
        if self.running.iter().all(|it| it.file != file) {
            let network = Network::new(Header::of_model(state.model()).rules, state.time());
            self.running.push(Measurement { file, mode, network });
            self.tracker = Some(ActivityTracker::new(state));
        }
    }

    /// Ends a measurement and writes its file.
    pub fn stop(&mut self, file: String, state: &State, output: &mut Output) {
        let name = influence_file(file);
        let Some(index) = self.running.iter().position(|it| it.file.as_ref() == Some(&name)) else {
            let message = format!("`$DIN` cannot stop `{name}`, because it is not being measured");
            return warn_once(output, Diagnostic::warning(None, message));
        };
        let mut measurement = self.running.remove(index);
        measurement.network.end = state.time();
        match measurement.network.file(&name, measurement.mode) {
            Ok(text) => write_whole(output, name, text, state),
            Err(warning) => warn_once(output, warning),
        }
        self.finished.push_front(measurement);
        self.finished.truncate(MAX_KEPT_NETWORKS);
    }

    /// Writes all open files. The measurement of the whole run stays open, in case the run is
    /// resumed.
    pub fn close(&mut self, state: &State, output: &mut Output) {
        let names: Vec<String> = self.running.iter().filter_map(|it| it.file.clone()).collect();
        names.into_iter().for_each(|name| self.stop(name, state, output));
        if let Some((name, log)) = self.log.take() {
            append(output, &name, log.finish());
        }
    }
}
