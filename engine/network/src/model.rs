//! The [`Model`] that every language with a network shares.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::language::{About, Model, Parameter, Run, RunOption};
use bindery_base::random::Random;
use bindery_base::run::{Limit, Method, RunDefaults, RunSettings, Sampling, Units};
use bindery_base::sampler::Sampler;
use bindery_base::source::{SourceFile, Span};
use bindery_base::view::{View, ViewInfo, ViewRequest};

use crate::coloured::ColouredNet;
use crate::formula::Term;
use crate::jump::{MIN_GAIN_OF_LEAPS, events_per_work};
use crate::network::Network;
use crate::ode::Tolerance;
use crate::run::{NetworkRun, Track};
use crate::solve::{self, Deterministic, Leaping, State};
use crate::trajectory::Trajectory;
use crate::{columns, export, panels};

const METHODS: [Method; 5] =
    [Method::Stochastic, Method::Ode, Method::Both, Method::Network, Method::Leap];

/// One of the networks that a text stands for.
pub struct Variation {
    /// What sets it apart from the others.
    pub label: String,
    pub network: Arc<Network>,
    pub coloured: Option<ColouredNet>,
}

impl From<Network> for Variation {
    fn from(network: Network) -> Self {
        Self { label: String::new(), network: Arc::new(network), coloured: None }
    }
}

/// Why a model has its default method.
pub struct MethodReason {
    /// A clause that can follow "because".
    pub clause: String,
    /// What a stochastic run warns of, if that would mistake the model's meaning.
    pub stochastic_warning: Option<Diagnostic>,
}

/// One or more networks, with the settings that their text asks for.
pub struct NetworkModel {
    pub(crate) variations: Vec<Variation>,
    /// The name of each file, and where its lines end.
    lines: Vec<(String, Vec<u32>)>,
    /// The method of a run that does not choose one.
    pub method: Method,
    /// If the method was worked out from the model, every run says which it uses and why.
    pub method_reason: Option<MethodReason>,
    pub defaults: RunDefaults,
    /// No row is written before this time.
    pub first_row: Option<f64>,
    pub tolerance: Tolerance,
    /// What every run starts by saying.
    pub warnings: Vec<Diagnostic>,
    /// The title and the notes of the source.
    pub about: About,
    /// The compiled ODEs, for the next run.
    rates: solve::RatesCache,
}

impl NetworkModel {
    /// The network of each variation.
    pub fn networks(&self) -> impl Iterator<Item = &Network> {
        self.variations.iter().map(|variation| &*variation.network)
    }

    /// `files` are those that the spans in the variations point into.
    pub fn new(mut variations: Vec<Variation>, files: &[SourceFile]) -> Self {
        if variations.is_empty() {
            variations.push(Network::default().into());
        }
        let line_ends = |file: &SourceFile| {
            (file.name.clone(), file.text.match_indices('\n').map(|(at, _)| at as u32).collect())
        };
        Self {
            variations,
            lines: files.iter().map(line_ends).collect(),
            method: Method::Stochastic,
            method_reason: None,
            defaults: RunDefaults::default(),
            first_row: None,
            tolerance: Tolerance::default(),
            warnings: Vec::new(),
            about: About::default(),
            rates: solve::RatesCache::default(),
        }
    }

    /// The line that a span starts on, with its file if there are several.
    pub(crate) fn place_of(&self, span: Span) -> String {
        let Some((name, ends)) = self.lines.get(span.file as usize) else { return String::new() };
        let line = ends.partition_point(|&end| end < span.start) + 1;
        if self.lines.len() > 1 { format!("{name}:{line}") } else { line.to_string() }
    }

    /// Numbers from 1, with their labels.
    pub(crate) fn variation_choices(&self) -> Vec<(String, String)> {
        let numbered = (1..).zip(&self.variations);
        numbered
            .map(|(number, it)| (format!("{number}"), format!("{number}: {}", it.label)))
            .collect()
    }

    /// The variations that a value of the option `variation` picks, with their numbers.
    pub(crate) fn picked(
        &self,
        choice: Option<&str>,
    ) -> Result<Vec<(usize, &Variation)>, Diagnostic> {
        let choice = choice.unwrap_or("1");
        let numbered = (1..).zip(&self.variations);
        let picked: Vec<_> = numbered
            .filter(|&(number, _)| choice == "all" || choice.parse() == Ok(number))
            .collect();
        if picked.is_empty() {
            return Err(Diagnostic::error(None, format!("there is no variation `{choice}`"))
                .hint(format!("give a number from 1 to {}, or `all`", self.variations.len())));
        }
        Ok(picked)
    }

    /// The state of a network at the start, under the parameters of `settings`.
    pub(crate) fn initial_state(
        &self,
        network: &Network,
        settings: &RunSettings,
    ) -> Result<State, Diagnostic> {
        let mut values: Vec<f64> = network.constants.iter().map(|it| it.value).collect();
        for (name, value) in &settings.parameters {
            let names = || network.constants.iter().map(|constant| constant.name.as_str());
            let Some(index) = names().position(|known| known == name) else {
                return Err(Diagnostic::error(None, format!("there is no parameter `{name}`"))
                    .hint("only a named constant that is given as a number can be set")
                    .suggest_name(name, names()));
            };
            values[index] = *value;
        }
        State::initial(network, values, settings.start_time.unwrap_or(0.0))
    }

    /// Whether the name of some species stands for its concentration.
    fn has_concentrations(&self) -> bool {
        self.variations[0].network.labels.values().any(|label| label.is_concentration)
    }

    /// The model's own method comes first.
    fn methods(&self) -> [Method; 5] {
        let mut methods = METHODS;
        methods.sort_by_key(|&method| method != self.method);
        methods
    }

    /// Which method a run uses and why, if the model has a reason to give.
    fn method_notes(&self, method: Method, is_chosen: bool) -> Vec<Diagnostic> {
        let Some(MethodReason { clause, stochastic_warning }) = &self.method_reason else {
            return Vec::new();
        };
        let (used, default) = (method.key(), self.method.key());
        let message = match (is_chosen, method == self.method) {
            (false, _) => format!("the method is `{used}`, because {clause}"),
            (true, true) => format!(
                "the method is `{used}`, as asked; it is also the default, because {clause}"
            ),
            (true, false) => format!(
                "the method is `{used}`, as asked; the default is `{default}`, because {clause}"
            ),
        };
        let warning = stochastic_warning.clone().filter(|_| method != Method::Ode);
        [Diagnostic::note(None, message)].into_iter().chain(warning).collect()
    }

    /// The first variation alone, with these initial amounts of its first species.
    pub fn starting_from(&self, amounts: &[f64]) -> Self {
        let mut network = Network::clone(&self.variations[0].network);
        for (species, &amount) in network.species.iter_mut().zip(amounts) {
            species.initial = Expr::Constant(amount);
        }
        Self {
            lines: self.lines.clone(),
            method: self.method,
            ..Self::new(vec![network.into()], &[])
        }
    }

    /// Starts the first variation from these amounts of its first species. The others have their own.
    pub fn trajectory(
        &self,
        amounts: &[f64],
        settings: &RunSettings,
    ) -> Result<Trajectory, Diagnostic> {
        let (method, mut warnings) = (settings.method(&self.methods())?, self.warnings.clone());
        let track = self.tracks(settings, method, amounts, &mut warnings)?.swap_remove(0);
        Ok(Trajectory { track, warnings, watcher: Default::default() })
    }

    /// Every variation gets the same random numbers, so that it runs alike alone and overlaid.
    /// `amounts` replace the initial amounts of as many species.
    fn tracks(
        &self,
        settings: &RunSettings,
        method: Method,
        amounts: &[f64],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Track>, Diagnostic> {
        let picked = self.picked(settings.option("variation"))?;
        let [relative, fixed_absolute] = settings.tolerances()?;
        let relative = relative.unwrap_or(self.tolerance.relative);
        let tolerance = Tolerance { relative, fixed_absolute, ..self.tolerance };
        // The order of events has random numbers of its own, which leave the reactions' alone.
        let order = Random::new(!settings.seed, settings.stream);
        let (mut tracks, units) = (Vec::new(), settings.units()?);
        for &(number, Variation { network, .. }) in &picked {
            let suffix =
                if picked.len() > 1 { format!(" (variation {number})") } else { "".into() };
            let mut state = self.initial_state(network, settings)?;
            state.amounts.iter_mut().zip(amounts).for_each(|(own, given)| *own = *given);
            let columns = columns::chosen(network, settings)?;
            let network = &network.with_constant_stoichiometry(state.point())?;
            if method != Method::Ode {
                let mut state = state.clone();
                solve::check_countable(network)?;
                let rounding = solve::whole_populations(network, &mut state)?;
                warnings.extend(rounding.filter(|warning| !warnings.contains(warning)));
                let random = Random::new(settings.seed, settings.stream);
                let start = if method == Method::Leap { Leaping::start } else { solve::stochastic };
                let solver = start(network.clone(), state, random, order.clone())?;
                let (network, suffix) = (network.clone(), suffix.clone());
                tracks.push(Track {
                    network,
                    columns: columns.clone(),
                    units,
                    solver,
                    is_stochastic: true,
                    is_approximate: method.is_approximate(),
                    suffix,
                });
            }
            if matches!(method, Method::Ode | Method::Both) {
                let solver = Deterministic::start(
                    network.with_fixed_stoichiometry(),
                    &self.rates,
                    state,
                    tolerance,
                    order.clone(),
                )?;
                let suffix = if method == Method::Both { suffix + " (ODE)" } else { suffix };
                tracks.push(Track {
                    network: network.clone(),
                    columns,
                    units,
                    solver,
                    is_stochastic: false,
                    is_approximate: false,
                    suffix,
                });
            }
        }
        Ok(tracks)
    }
}

impl Model for NetworkModel {
    fn parameters(&self) -> Vec<Parameter> {
        let constants = self.variations[0].network.constants.iter();
        let parameters = constants.map(|constant| Parameter {
            name: constant.name.clone(),
            value: constant.value,
            span: constant.span,
            is_integer: false,
        });
        parameters.collect()
    }

    fn defaults(&self) -> RunDefaults {
        self.defaults.clone()
    }

    fn options(&self) -> Vec<RunOption> {
        let help = "Simulate the Markov chain exactly or in leaps, solve the ODEs, or do both side by side";
        let mut options = vec![RunOption::method(&self.methods(), help)];
        if self.variations.len() > 1 {
            let mut choices = self.variation_choices();
            choices.push(("all".into(), "All, overlaid".into()));
            let help = "Which of the model's variations to run, by number, or all of them";
            options.push(RunOption::choice("variation", "Variation", help, choices));
        }
        let mut units =
            vec![(Units::Amount.key(), "Amounts"), (Units::Concentration.key(), "Concentrations")];
        units.extend(self.has_concentrations().then(|| (Units::Own.key(), "As in the model")));
        let help =
            "Plot the amount of each species, or that divided by the size of its compartment";
        options.push(RunOption::choice(Units::OPTION, "Units", help, units));
        options
    }

    fn about(&self) -> About {
        let mut about = self.about.clone();
        about.chooses_method = self.method_reason.is_some();
        // Variations may differ in their reactions.
        if let [only] = &self.variations[..] {
            about.extra_curves = columns::flux_names(&only.network);
        }
        // A stochastic model counts molecules, whatever its formulas read.
        if self.has_concentrations() && self.method == Method::Ode {
            about.plot_options.insert(Units::OPTION.into(), Units::Own.key().into());
        }
        about
    }

    fn scheduled_times(&self, settings: &RunSettings) -> Vec<f64> {
        let (network, mut times) = (&self.variations[0].network, Vec::new());
        let Ok(state) = self.initial_state(network, settings) else { return times };
        let constant = |&term: &Term| match term {
            Term::Constant(_) => Some(state.point().read(term)),
            _ => None,
        };
        let triggers = network.events.iter().map(|event| &event.trigger);
        let laws = network.reactions.iter().map(|reaction| reaction.law.formula());
        let drifts = network.species.iter().filter_map(|species| species.drift.as_ref());
        for formula in triggers.chain(laws).chain(drifts) {
            formula.thresholds(&|term| *term == Term::Time, &constant, &mut times);
        }
        times
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        let method = settings.method(&self.methods())?;
        if method == Method::Ode && matches!(settings.limit, Some(Limit::Events(_))) {
            return Err(Diagnostic::error(None, "the ODEs have no events to count up to a limit")
                .hint("give a time limit"));
        }
        let sampling = match settings.sampling {
            Sampling::Events(_) if method == Method::Ode => Sampling::Automatic,
            sampling => sampling,
        };
        let start = settings.start_time.unwrap_or(0.0);
        let first_row = self.first_row.map_or(start, |first_row| first_row.max(start));
        let sampler = match settings.has_row_times() {
            true => Sampler::of_run(start, settings),
            false => Sampler::new(first_row, sampling, settings.limit),
        };
        let mut warnings = self.method_notes(method, settings.option(Method::OPTION).is_some());
        warnings.extend(method.note());
        warnings.extend(self.warnings.iter().cloned());
        let tracks = self.tracks(settings, method, &[], &mut warnings)?;
        Ok(Box::new(NetworkRun::new(tracks, sampler, settings.limit, warnings)))
    }

    fn faster_methods(self: Arc<Self>, settings: &RunSettings) -> Vec<Method> {
        let is_exact =
            matches!(settings.method(&self.methods()), Ok(Method::Stochastic | Method::Network));
        let gains = || {
            let run = self.start(&settings.trial(Method::Leap));
            run.is_ok_and(|run| events_per_work(run) >= MIN_GAIN_OF_LEAPS)
        };
        Vec::from_iter((is_exact && gains()).then_some(Method::Leap))
    }

    fn views(&self) -> Vec<ViewInfo> {
        panels::list()
    }

    fn panel(&self, request: &ViewRequest) -> Option<View> {
        panels::view(self, request)
    }

    fn download(&self, request: &ViewRequest, name: &str) -> Option<Result<String, Diagnostic>> {
        panels::download(self, request, name)
    }

    fn export_formats(&self) -> Vec<&'static str> {
        export::formats(self.variations[0].coloured.is_some())
    }

    fn export(&self, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
        export::export(self, format, settings)
    }
}
