//! A network that is found once, and then solved with any parameters and from any amounts.

use std::sync::{Arc, OnceLock};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::RunSettings;
use bindery_network::{Method, NetworkModel};
use bindery_rules::{Model, NetworkBounds, Pattern, Symmetry};

use crate::budget::Capacity;
use crate::explore::{Explored, Plan, RateSummary};
use crate::laws::RateLaws;
use crate::net_file;
use crate::translate::{Purpose, Translator};

/// The species and reactions that all the rules make from all the seeds, whatever their rates and
/// amounts. A species is an index into [`Self::species`], where the seeds come first.
///
/// Where a method takes `parameters`, they are new values by name. Parameters that depend on them
/// follow.
pub struct Expansion {
    model: Arc<Model>,
    explored: Explored,
    is_fixed: Vec<bool>,
    /// For the ODEs, and for stochastic runs.
    solvers: [OnceLock<Result<Arc<NetworkModel>, Diagnostic>>; 2],
}

impl Expansion {
    /// Expands a model that has no interventions and no unary rates. Without a bound on the rounds
    /// it goes on to the end, and an endless network is an error.
    pub fn new(model: Arc<Model>, bounds: &NetworkBounds) -> Result<Self, Diagnostic> {
        let summaries = &vec![RateSummary::ALWAYS; model.kinetic_rules().len()];
        let steps = Capacity::of(&model).steps;
        let explored =
            Explored::new(&model, &Plan { summaries, bounds, steps, keeps_overflows: false })?;
        Ok(Self { is_fixed: explored.fixed(&model), model, explored, solvers: Default::default() })
    }

    /// Each species, with every state and link given.
    pub fn species(&self) -> &[Pattern] {
        &self.explored.species.graphs
    }

    /// The species that a complex is, if the network has it. Every state and link must be given.
    pub fn find(&self, complex: &Pattern) -> Option<usize> {
        self.explored.species.find(&self.model, complex).map(|species| species.at())
    }

    /// Whether no rule changes the amount of a species.
    pub fn is_fixed(&self, species: usize) -> bool {
        self.is_fixed[species]
    }

    /// The amount of each species that the seeds give.
    pub fn initial_amounts(&self, parameters: &[(String, f64)]) -> Vec<f64> {
        self.explored.seed_amounts(&self.model, parameters)
    }

    /// The number of reactions. Those of the same species with the same law are one.
    pub fn reaction_count(&self) -> usize {
        RateLaws::new(&self.model, Symmetry::None).merged(&self.explored.firings).len()
    }

    /// Whether the bound on rounds left some species without their reactions.
    pub fn is_cut_short(&self) -> bool {
        self.explored.is_cut_short
    }

    /// The network for runs with a method. It is built once, and its species are these. Its columns
    /// are the model's plots. Each constant is a parameter of its own, so a run needs
    /// [`Self::solver_parameters`].
    pub fn solver(&self, method: Method) -> Result<Arc<NetworkModel>, Diagnostic> {
        let is_stochastic = method != Method::Ode;
        let build = || {
            let (settings, purpose) =
                (RunSettings::default(), Purpose { is_stochastic, keeps_parameters: true });
            let network = Translator::network(&self.model, &self.explored, &settings, purpose)?;
            let mut solver = NetworkModel::new(vec![network.into()], &self.model.files);
            solver.method = if is_stochastic { Method::Stochastic } else { Method::Ode };
            Ok(Arc::new(solver))
        };
        self.solvers[usize::from(is_stochastic)].get_or_init(build).clone()
    }

    /// The parameters for a run of a [`Self::solver`]: all the constants that differ from the text's.
    pub fn solver_parameters(&self, parameters: &[(String, f64)]) -> Vec<(String, f64)> {
        changed_constants(&self.model, parameters)
    }

    /// The network in BioNetGen's `.net` format. Without `amounts`, it has those of the seeds.
    pub fn net_file(
        &self,
        parameters: &[(String, f64)],
        amounts: Option<&[f64]>,
    ) -> Result<String, Diagnostic> {
        net_file::write(&self.model, &self.explored, parameters, amounts)
    }
}

/// All the constants that differ from the text's under these parameters.
pub fn changed_constants(model: &Model, parameters: &[(String, f64)]) -> Vec<(String, f64)> {
    let values = model.constants(&[]).into_iter().zip(model.constants(parameters));
    let changed = values.zip(&model.variables).filter_map(|((own, new), variable)| {
        let (own, new) = own.zip(new)?;
        (own.to_bits() != new.to_bits()).then(|| (variable.name.clone(), new))
    });
    changed.collect()
}
