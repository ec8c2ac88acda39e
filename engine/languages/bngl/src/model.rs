//! A checked BNGL file, as the page and the command line see it: a rule-based model like any other,
//! and the actions that come with it.

use std::sync::Arc;

use bindery_adapter::{NoSyntax, RuleModel};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{
    About, Capabilities, CompileOptions, Model, Parameter, Report, Run, RunOption,
};
use bindery_base::run::{Method, RunDefaults, RunSettings};
use bindery_base::source::{Edit, SourceFile};
use bindery_base::view::{View, ViewInfo, ViewRequest};
use bindery_expand::NET_FORMAT;
use bindery_rules as rules;

use crate::actions::{ActionRun, SCAN_FILES, Script};
use crate::network::OwnNetwork;

const METHODS: [Method; 4] = [Method::Ode, Method::Network, Method::Leap, Method::Stochastic];

/// From this amount on, rounding a seed to a whole number changes it by under a thousandth.
const LEAST_ROUNDED: f64 = 1000.0;

/// A model with its actions.
pub struct BnglModel {
    rules: Arc<RuleModel>,
    script: Arc<Script>,
    network: Arc<OwnNetwork>,
    /// The method of a run that chooses none, and a clause that says why.
    method: (Method, &'static str),
}

impl BnglModel {
    /// The last three arguments are those of [`RuleModel::new`].
    pub fn new(
        mut model: rules::Model,
        script: Script,
        query_files: Vec<SourceFile>,
        options: &CompileOptions,
        numbers: &[Edit],
    ) -> Self {
        model.settings.run.seed = script.seed();
        model.settings.dump_if_deadlocked = false;
        model.settings.network_bounds = script.bounds().cloned().unwrap_or_default();
        let method = script.method().unwrap_or_else(|| method_for_seeds(&model));
        let rules = RuleModel::new(model, Arc::new(NoSyntax), query_files, options, numbers);
        let network = Arc::new(OwnNetwork::new(rules.checked.clone()));
        Self { rules: Arc::new(rules), script: Arc::new(script), network, method }
    }

    /// The methods, with the default first.
    fn methods(&self) -> [Method; 4] {
        let mut methods = METHODS;
        methods.sort_by_key(|&method| method != self.method.0);
        methods
    }

    /// The settings of an ordinary run, with its method filled in.
    fn with_method(&self, settings: &RunSettings) -> Result<RunSettings, Diagnostic> {
        let mut filled = settings.clone();
        filled.set_method(settings.method(&self.methods())?);
        Ok(filled)
    }

    /// Starts an ordinary run. ODEs that differ from the text's only in their constants are solved on
    /// the network that is kept. If that is endless, leaving out the rules of rate 0 may still end it.
    fn start_ordinary(&self, settings: RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        let is_plain = |(key, value): (&String, &String)| match key.as_str() {
            Method::OPTION => value == Method::Ode.key(),
            key => ["rtol", "atol", SCAN_FILES[0]].contains(&key),
        };
        let (model, constants) = (&self.network.model, self.network.model.constants(&[]));
        let is_constant =
            |name| model.variable_named(name).is_some_and(|it| constants[it.at()].is_some());
        if settings.options.iter().all(is_plain)
            && settings.parameters.iter().all(|(name, _)| is_constant(name))
            && let Ok(expansion) = self.network.expansion()
        {
            let parameters = expansion.solver_parameters(&settings.parameters);
            return expansion.solver(Method::Ode)?.start(&RunSettings { parameters, ..settings });
        }
        self.rules.clone().start(&settings)
    }

    fn method_option(&self) -> RunOption {
        let label = |method: Method| match method {
            Method::Stochastic => "Stochastic, network-free",
            method => method.label(),
        };
        let mut help = format!("The first is the default, because {}.", self.method.1);
        if self.script.has_runs() {
            help += " Another one also replaces the methods of the actions.";
        }
        let choices = self.methods().map(|method| (method.key(), label(method)));
        RunOption::choice(Method::OPTION, "Method", &help, choices)
    }
}

/// The method for a file whose actions point to none. Its network may be endless, so the ODEs are
/// only taken for seeds that cannot be counted one by one.
fn method_for_seeds(model: &rules::Model) -> (Method, &'static str) {
    let constants = model.constants(&[]);
    let mut amounts = model.inits.iter().filter_map(|init| init.amount.constant(&constants));
    if amounts.any(|it| it < LEAST_ROUNDED && (it - it.round()).abs() > 1e-9 * it.abs()) {
        (Method::Ode, "the file has no run, and its seeds are not whole numbers")
    } else if model.too_many_agents(&constants, 1.0).is_some() {
        (Method::Ode, "the file has no run, and too many molecules to follow each")
    } else {
        (Method::Stochastic, "the file has no run, and its seeds are numbers of molecules")
    }
}

impl Model for BnglModel {
    fn parameters(&self) -> Vec<Parameter> {
        self.rules.parameters()
    }

    fn defaults(&self) -> RunDefaults {
        self.rules.defaults()
    }

    fn options(&self) -> Vec<RunOption> {
        let shared = self.rules.options().into_iter().filter(|option| option.key != Method::OPTION);
        let scan_files = self.script.has_scans().then(|| {
            let help =
                "Besides its table, a scan among the actions can write the files of each run.";
            let choices = [("all", "Of every run"), (SCAN_FILES[1], "Only the table")];
            RunOption::choice(SCAN_FILES[0], "Files of scans", help, choices)
        });
        [self.method_option()].into_iter().chain(shared).chain(scan_files).collect()
    }

    fn capabilities(&self) -> Capabilities {
        self.rules.capabilities()
    }

    fn about(&self) -> About {
        let mut about = self.rules.about();
        (about.chooses_method, about.method_reason) = (true, self.method.1.to_owned());
        (about.has_actions, about.has_runs) = (self.script.writes_files(), self.script.has_runs());
        about.has_random_runs = self.script.has_random_runs();
        about.action_tables = self.script.tables(&self.rules.checked);
        if self.script.has_scans() {
            about.plot_options.insert(SCAN_FILES[0].into(), SCAN_FILES[1].into());
        }
        about
    }

    fn scheduled_times(&self, settings: &RunSettings) -> Vec<f64> {
        self.rules.scheduled_times(settings)
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        if !settings.follows_actions() {
            return self.start_ordinary(self.with_method(settings)?);
        }
        let method =
            settings.option(Method::OPTION).map(|_| settings.method(&METHODS)).transpose()?;
        let (network, script) = (self.network.clone(), self.script.clone());
        Ok(Box::new(ActionRun::start(network, script, settings, method, self.views())?))
    }

    /// The network-free method is named for a model that has no network to run on.
    fn faster_methods(self: Arc<Self>, settings: &RunSettings) -> Vec<Method> {
        let Ok(filled) = self.with_method(settings) else { return Vec::new() };
        let is_free = filled.option(Method::OPTION) == Some(Method::Stochastic.key());
        if !is_free && self.network.expansion().is_err() {
            Vec::from_iter(self.rules.size_error(&filled).is_none().then_some(Method::Stochastic))
        } else if settings.follows_actions() {
            Vec::new()
        } else {
            self.rules.clone().faster_methods(&filled)
        }
    }

    fn lint(&self) -> Vec<Diagnostic> {
        self.rules.lint()
    }

    fn views(&self) -> Vec<ViewInfo> {
        self.rules.views()
    }

    fn panel(&self, request: &ViewRequest) -> Option<View> {
        self.rules.panel(request)
    }

    fn download(&self, request: &ViewRequest, name: &str) -> Option<Result<String, Diagnostic>> {
        self.rules.download(request, name)
    }

    fn report(&self, report: Report) -> Option<String> {
        self.rules.report(report)
    }

    fn export_formats(&self) -> Vec<&'static str> {
        [self.rules.export_formats(), vec![NET_FORMAT]].concat()
    }

    fn export(&self, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
        match format {
            NET_FORMAT => bindery_expand::export(&self.rules.checked, format, settings),
            _ => self.rules.export(format, settings),
        }
    }
}
