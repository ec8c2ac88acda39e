//! Runs on the model's network, and the choice of a method that would be faster.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Run;
use bindery_base::run::{Method, RunSettings};
use bindery_expand::{MIN_GAIN_OF_LEAPS, NEEDS_AGENTS, events_per_work, left_out, simulate};

use crate::model::RuleModel;
use crate::run::rule_plots;
use crate::traces;

/// An event of the method `stochastic` takes as long as about ten units of work on a network. So from
/// this many events for each unit, the method `network` is several times as fast.
const MIN_EVENTS_PER_WORK: f64 = 0.4;

impl RuleModel {
    /// Starts a run with the method `network` or `leap`.
    pub fn start_on_network(
        &self,
        method: Method,
        settings: &RunSettings,
    ) -> Result<Box<dyn Run>, Diagnostic> {
        let mut warnings = Vec::from_iter(method.note());
        warnings.extend(self.left_out(settings));
        if !settings.parameters.is_empty() {
            warnings.extend(self.checked.rounding_warnings(Some(&settings.parameters)));
        }
        let plots = rule_plots(&self.checked, settings)?;
        simulate(&self.checked, &self.expansions, settings, plots, warnings)
    }

    /// A warning for each part of the text and each option that a run on the network does not follow.
    fn left_out(&self, settings: &RunSettings) -> Vec<Diagnostic> {
        let options = traces::options().into_iter().filter(|option| settings.flag(&option.key));
        let options = options.map(|option| {
            let message = format!("a run on the network leaves out the option `{}`", option.key);
            Diagnostic::warning(None, message).hint(NEEDS_AGENTS)
        });
        left_out(&self.checked).into_iter().chain(options).collect()
    }

    /// The error for a run that has more agents than the method `stochastic` can hold.
    pub fn size_error(&self, settings: &RunSettings) -> Option<Diagnostic> {
        let scale = settings.rescale().ok()?.unwrap_or(1.0);
        self.checked.too_many_agents(&self.checked.constants(&settings.parameters), scale)
    }

    /// See [`bindery_base::language::Model::faster_methods`]. A method that would leave something out
    /// is only named if the present one cannot run at all.
    pub fn methods_faster_than(&self, method: Method, settings: &RunSettings) -> Vec<Method> {
        let is_stochastic = method == Method::Stochastic;
        let is_too_large = is_stochastic && self.size_error(settings).is_some();
        let loses = is_stochastic && !is_too_large && !self.left_out(settings).is_empty();
        if !(is_stochastic || method == Method::Network)
            || loses
            || !self.expansions.is_quick(&self.checked, settings)
        {
            return Vec::new();
        }
        let speed = |method| {
            self.start_on_network(method, &settings.trial(method)).ok().map(events_per_work)
        };
        let Some(leaping) = speed(Method::Leap) else { return Vec::new() };
        let leaps_gain = leaping >= MIN_GAIN_OF_LEAPS;
        let network_gains = match is_too_large {
            // Where leaps gain, so many molecules have too many events to take one at a time.
            true => !leaps_gain,
            false => is_stochastic && speed(Method::Network) >= Some(MIN_EVENTS_PER_WORK),
        };
        let methods = [(Method::Network, network_gains), (Method::Leap, leaps_gain)];
        methods.into_iter().filter(|it| it.1).map(|it| it.0).collect()
    }
}
