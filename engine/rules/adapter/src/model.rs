//! A checked rule-based model, as the page and the command line see it.

use std::sync::{Arc, OnceLock};

use bindery_analysis::{Analysis, report};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{
    About, Capabilities, CompileOptions, Model, Parameter, Report, Run, RunOption,
};
use bindery_base::run::{Method, RunDefaults, RunSettings};
use bindery_base::source::{Edit, SourceFile, Span, apply_edits};
use bindery_base::view::{View, ViewInfo, ViewRequest};
use bindery_convert::{convert, format_for};
use bindery_expand as network;
use bindery_picture::site_graph::FreshPlacements;
use bindery_rules::{self as core, Notation, RuleId};
use bindery_sim::Program;

use crate::run::RuleRun;
use crate::{Syntax, panels, traces};

const METHODS: [Method; 4] = [Method::Stochastic, Method::Ode, Method::Network, Method::Leap];

/// The option that chooses the columns, and its value for the model's agents.
const OBSERVE: &str = "observe";
const AGENTS: &str = "agents";

/// A rule-based model with all that its runs and panels share.
pub struct RuleModel {
    /// The model itself.
    pub checked: Arc<core::Model>,
    /// What it was compiled with.
    pub options: CompileOptions,
    pub(crate) syntax: Arc<dyn Syntax>,
    pub(crate) query_files: Vec<SourceFile>,
    /// Where the contact map puts the agents before any is edited or dragged.
    pub(crate) map_placements: FreshPlacements,
    /// The networks that the methods `network` and `leap` have needed.
    pub expansions: network::Expansions,
    /// The network that the method `ode` has needed.
    odes: network::Odes,
    /// The plain numbers of the text that have been given other values.
    numbers: Vec<Edit>,
    /// The same model with its agents plotted, made when a run first asks for that.
    with_agents: OnceLock<Arc<Self>>,
    /// Compiled when the first run starts, so that checking the text stays quick.
    program: OnceLock<Arc<Program>>,
    analysis: OnceLock<Analysis>,
}

impl RuleModel {
    /// `query_files` come from [`crate::split_query_files`], and `numbers` are the edits that would
    /// write the values given to plain numbers into the text.
    pub fn new(
        checked: core::Model,
        syntax: Arc<dyn Syntax>,
        query_files: Vec<SourceFile>,
        options: &CompileOptions,
        numbers: &[Edit],
    ) -> Self {
        Self {
            checked: Arc::new(checked),
            options: options.clone(),
            query_files,
            map_placements: FreshPlacements::default(),
            expansions: network::Expansions::default(),
            odes: network::Odes::default(),
            syntax,
            numbers: numbers.to_vec(),
            with_agents: OnceLock::new(),
            program: OnceLock::new(),
            analysis: OnceLock::new(),
        }
    }

    /// The model with the columns that the settings ask for.
    fn observing(self: Arc<Self>, settings: &RunSettings) -> Arc<Self> {
        if settings.option(OBSERVE) != Some(AGENTS) {
            return self;
        }
        let make = || {
            let (checked, syntax) = (self.checked.with_agents_plotted(), self.syntax.clone());
            let queries = self.query_files.clone();
            Arc::new(Self::new(checked, syntax, queries, &self.options, &self.numbers))
        };
        self.with_agents.get_or_init(make).clone()
    }

    /// The edits that write the given numbers into this part of the text.
    pub fn numbers_in(&self, span: Span) -> impl Iterator<Item = &Edit> {
        self.numbers.iter().filter(move |edit| covers(span, edit.span))
    }

    /// The text of a formula, with the value that a number in it has been given.
    fn formula_text(&self, span: Span) -> String {
        let local = |Edit { span: inner, text }: &Edit| Edit {
            span: Span { start: inner.start - span.start, end: inner.end - span.start, ..span },
            text: text.clone(),
        };
        let edits: Vec<Edit> = self.numbers_in(span).map(local).collect();
        apply_edits(span.text(&self.checked.files), &edits)
    }

    /// The model as the simulator needs it.
    pub fn program(&self) -> Arc<Program> {
        self.program.get_or_init(|| Arc::new(Program::new(&self.checked))).clone()
    }

    /// What the model can and cannot reach.
    pub fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| Analysis::of(&self.checked))
    }

    /// One line for each rule that has a rate, reverse rules included.
    fn rules_text(&self) -> String {
        let model = &self.checked;
        let line = |(rule, id): (&core::Rule, u32)| {
            if model.notation == Notation::Bngl {
                let label =
                    rule.label.as_ref().map(|label| format!("{label}: ")).unwrap_or_default();
                let (rate, modifiers) =
                    (self.formula_text(rule.rate.span), model.bngl_modifiers(rule));
                return format!("{label}{} {rate}{modifiers}\n", model.rule_text(rule));
            }
            let label = rule.label.as_ref().map(|label| format!("'{label}' ")).unwrap_or_default();
            let rewrite = if rule.agent_count() == 0 {
                model.rule_name(RuleId(id))
            } else {
                model.rule_text(rule)
            };
            let unary = rule
                .unary
                .as_ref()
                .map(|unary| format!(" {{{}}}", self.formula_text(unary.rate.span)));
            // A Kappa 3 rule may have no rate in its text.
            let rate = Some(self.formula_text(rule.rate.span)).filter(|text| !text.is_empty());
            format!(
                "{label}{rewrite} @ {}{}\n",
                rate.as_deref().unwrap_or("0"),
                unary.unwrap_or_default()
            )
        };
        model.kinetic_rules().iter().zip(0..).map(line).collect()
    }
}

fn covers(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

impl Model for RuleModel {
    fn parameters(&self) -> Vec<Parameter> {
        let parameter = |variable: &core::Variable| {
            let value = variable.formula.value.as_constant().filter(|value| value.is_finite())?;
            // A rate that happens to be whole can still take any value.
            Some(Parameter {
                name: variable.name.clone(),
                value,
                span: variable.formula.span,
                is_integer: false,
            })
        };
        self.checked.variables.iter().filter_map(parameter).collect()
    }

    fn defaults(&self) -> RunDefaults {
        self.checked.settings.run.clone()
    }

    fn options(&self) -> Vec<RunOption> {
        let conventions = [
            ("none", "None, as in KaSim"),
            ("pattern", "Of the left side"),
            ("rule", "Of the whole rule"),
        ];
        let own = [
            RunOption::method(
                &METHODS,
                "Simulate the rules, or expand them to a network for ODEs, exact events or leaps.",
            ),
            RunOption::flag(
                "exact-time",
                "Exact time",
                "Follow rates that read [T] between events too, where KaSim holds them fixed.",
            ),
            RunOption::choice(
                "symmetry",
                "Symmetry",
                "Divide each rate by the number of these symmetries.",
                conventions,
            ),
            RunOption::choice(
                OBSERVE,
                "Observe",
                "Plot the model's observables, or its agents with their states and bonds.",
                [("observables", "The observables"), (AGENTS, "The agents")],
            ),
        ];
        // BNGL itself says how symmetries count, and that the time is followed exactly.
        let is_kappas = |option: &RunOption| matches!(&*option.key, "exact-time" | "symmetry");
        let own =
            own.into_iter().filter(|it| self.checked.notation == Notation::Kappa || !is_kappas(it));
        own.chain(traces::options()).collect()
    }

    fn capabilities(&self) -> Capabilities {
        let mut all = Capabilities::default();
        (all.can_rescale, all.can_trace) = (true, true);
        all.can_interact = self.syntax.typed_input().is_some();
        all
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        let model = self.observing(settings);
        match settings.method(&METHODS)? {
            Method::Ode => model.odes.solve(&model.checked, settings),
            method @ (Method::Network | Method::Leap) => model.start_on_network(method, settings),
            _ => match model.size_error(settings) {
                Some(error) => Err(error),
                None => Ok(Box::new(RuleRun::start(model, settings)?)),
            },
        }
    }

    fn faster_methods(self: Arc<Self>, settings: &RunSettings) -> Vec<Method> {
        let faster = |method| self.observing(settings).methods_faster_than(method, settings);
        settings.method(&METHODS).map(faster).unwrap_or_default()
    }

    fn about(&self) -> About {
        let mut about = About::default();
        about.extra_curves = self.checked.rule_plots().into_iter().map(|plot| plot.name).collect();
        about.has_fixed_stop = self.checked.has_fixed_stop();
        if !self.checked.has_observables() {
            about.plot_options.insert(OBSERVE.into(), AGENTS.into());
            about.plot_remark = "The model has no observables, so its agents are plotted.".into();
        }
        about
    }

    fn scheduled_times(&self, settings: &RunSettings) -> Vec<f64> {
        self.checked.scheduled_times(&settings.parameters)
    }

    fn lint(&self) -> Vec<Diagnostic> {
        self.analysis().lint(&self.checked)
    }

    fn views(&self) -> Vec<ViewInfo> {
        panels::list(self.checked.notation)
    }

    fn panel(&self, request: &ViewRequest) -> Option<View> {
        panels::of_model(self, request)
    }

    fn download(&self, request: &ViewRequest, _name: &str) -> Option<Result<String, Diagnostic>> {
        (request.id == panels::ANALYSIS).then(|| Ok(report::text(&self.checked, self.analysis())))
    }

    fn report(&self, report: Report) -> Option<String> {
        match report {
            Report::Analysis => Some(report::text(&self.checked, self.analysis())),
            Report::AnalysisJson => Some(report::json(&self.checked, self.analysis())),
            Report::Rules => Some(self.rules_text()),
            Report::NewestSyntax => self.syntax.newest_text(self),
            _ => None,
        }
    }

    fn export_formats(&self) -> Vec<&'static str> {
        ["dot", format_for(self.checked.notation)].into_iter().chain(network::FORMATS).collect()
    }

    fn export(&self, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
        match format {
            "dot" => Ok(panels::contact_map::dot(&self.checked, self.analysis())),
            _ if format == format_for(self.checked.notation) => {
                convert(&self.checked, self.analysis(), settings)
            }
            _ if network::FORMATS.contains(&format) => {
                network::export(&self.checked, format, settings)
            }
            _ => Report::exported_as(format).and_then(|report| self.report(report)).ok_or_else(
                || {
                    Diagnostic::error(
                        None,
                        format!(
                            "a {} model cannot be exported as `{format}`",
                            self.checked.notation.name()
                        ),
                    )
                },
            ),
        }
    }
}
