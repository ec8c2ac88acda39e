//! An expanded program as a [`Model`].
//!
//! [`NetworkModel`] does the work. This adds the warnings that depend on the method of a run.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::language::{About, Model, Parameter, Run, RunOption};
use bindery_base::number::significant;
use bindery_base::parameters;
use bindery_base::run::{Method, RunDefaults, RunSettings};
use bindery_base::source::SourceFile;
use bindery_base::view::{View, ViewInfo, ViewRequest};
use bindery_network::formula::{Formula, Term, amount};
use bindery_network::{Constraint, Law, Network, NetworkModel, Reaction, Variation};

use crate::check::{Expanded, Settings};

/// The networks of a program, with the settings of its directives.
pub struct LbsModel {
    /// Gives everything but runs.
    model: NetworkModel,
    /// The network of each variation.
    networks: Vec<Arc<Network>>,
    settings: Settings,
}

impl LbsModel {
    /// `files` are those that the program was read from.
    pub fn new(Expanded { variations, settings }: Expanded, files: &[SourceFile]) -> Self {
        let networks = variations.iter().map(|variation| variation.network.clone()).collect();
        Self { model: network_model(variations, files, &settings), networks, settings }
    }

    /// The networks with the warnings for the method of a run.
    fn for_run(&self, settings: &RunSettings) -> Arc<NetworkModel> {
        let method = settings.option(Method::OPTION).unwrap_or(self.model.method.key());
        let has_odes = [Method::Ode, Method::Both].iter().any(|it| method == it.key());
        let variations = self.networks.iter().map(|network| {
            let network =
                if has_odes { with_algebraic_rates_watched(network) } else { network.clone() };
            Variation { label: String::new(), network, coloured: None }
        });
        let mut model = network_model(variations.collect(), &[], &self.settings);
        if method != Method::Ode.key() {
            model.warnings.extend(self.rounded_event(settings));
        }
        Arc::new(model)
    }

    /// The warning for the first event that adds a fraction of a molecule in this run, if one does.
    fn rounded_event(&self, settings: &RunSettings) -> Option<Diagnostic> {
        let mut events = self.networks.iter().flat_map(|network| &network.events).peekable();
        events.peek()?;
        // A wrong parameter is reported when the run starts.
        let values = parameters::values(&self.parameters(), &settings.parameters, "").ok()?;
        events.find_map(|event| {
            let added = event.assignments[0].1.evaluate(&|term| match term {
                Term::Constant(constant) => values[constant.at()],
                _ => 0.0,
            });
            ((added - added.round()).abs() > 1e-9 * added.abs()).then(|| {
                let message = format!("this adds {}, no whole number", significant(added, 6));
                Diagnostic::warning(event.span, message)
                    .hint("a stochastic run rounds it; the method `ode` takes any amount")
            })
        })
    }
}

fn network_model(
    variations: Vec<Variation>,
    files: &[SourceFile],
    settings: &Settings,
) -> NetworkModel {
    let mut model = NetworkModel::new(variations, files);
    model.method = settings.method.unwrap_or(model.method);
    model.defaults = settings.defaults.clone();
    model.first_row = settings.first_row;
    model.tolerance = settings.tolerance;
    model
}

/// The network with warnings for where its ODEs do what a stochastic run cannot: an algebraic rate
/// turns negative, or takes a reactant that is not there.
fn with_algebraic_rates_watched(network: &Arc<Network>) -> Arc<Network> {
    let mut constraints = Vec::new();
    let is_algebraic = |reaction: &&Reaction| matches!(reaction.law, Law::Algebraic(_));
    for written in network.reactions.chunk_by(|left, right| left.span == right.span) {
        let reactions = || written.iter().filter(is_algebraic);
        let warning = |message, hint| Diagnostic::warning(written[0].span, message).hint(hint);
        constraints.extend(none_is_negative(reactions().map(Reaction::flux), || {
            let hint = "the reaction then runs backwards, and a stochastic run would end there";
            warning("the rate of this reaction turns negative", hint)
        }));
        let reactants = reactions().flat_map(|reaction| &reaction.reactants);
        constraints.extend(none_is_negative(reactants.map(|term| amount(term.0)), || {
            let hint = "the ODEs need a rate in square brackets that is 0 without its reactants";
            warning("a reactant of this reaction falls below 0", hint)
        }));
    }
    if constraints.is_empty() {
        return network.clone();
    }
    let mut watched = Network::clone(network);
    watched.constraints.extend(constraints);
    Arc::new(watched)
}

fn none_is_negative(
    values: impl Iterator<Item = Formula>,
    problem: impl FnOnce() -> Diagnostic,
) -> Option<Constraint> {
    let tests = values.map(|value| Expr::binary(Binary::Less, value, Expr::Constant(0.0)));
    let any = tests.reduce(|left, right| Expr::binary(Binary::Or, left, right))?;
    Some(Constraint { holds: Expr::unary(Unary::Not, any), problem: problem() })
}

impl Model for LbsModel {
    fn parameters(&self) -> Vec<Parameter> {
        self.model.parameters()
    }

    fn defaults(&self) -> RunDefaults {
        self.model.defaults()
    }

    fn options(&self) -> Vec<RunOption> {
        self.model.options()
    }

    fn about(&self) -> About {
        self.model.about()
    }

    fn scheduled_times(&self, settings: &RunSettings) -> Vec<f64> {
        self.model.scheduled_times(settings)
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        self.for_run(settings).start(settings)
    }

    fn faster_methods(self: Arc<Self>, settings: &RunSettings) -> Vec<Method> {
        self.for_run(settings).faster_methods(settings)
    }

    fn views(&self) -> Vec<ViewInfo> {
        self.model.views()
    }

    fn panel(&self, request: &ViewRequest) -> Option<View> {
        self.model.panel(request)
    }

    fn download(&self, request: &ViewRequest, name: &str) -> Option<Result<String, Diagnostic>> {
        self.model.download(request, name)
    }

    fn export_formats(&self) -> Vec<&'static str> {
        self.model.export_formats()
    }

    fn export(&self, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
        self.model.export(format, settings)
    }
}
