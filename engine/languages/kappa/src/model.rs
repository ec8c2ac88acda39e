//! A checked Kappa model, as the page and the command line see it.

use std::sync::{Arc, OnceLock};

use crate::syntax::Parsed;
use bindery_analysis::{Analysis, report};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{
    Capabilities, CompileOptions, Model, Parameter, Report, Run, RunOption,
};
use bindery_base::run::{Method, RunDefaults, RunSettings};
use bindery_base::source::{Edit, SourceFile, apply_edits};
use bindery_base::view::{View, ViewInfo, ViewRequest};
use bindery_expand as network;
use bindery_picture::site_graph::FreshPlacements;
use bindery_rules::{self as core, RuleId};
use bindery_sim::Program;

use crate::check::alarm_edits;
use crate::run::KappaRun;
use crate::{panels, traces};

const METHODS: [Method; 2] = [Method::Stochastic, Method::Ode];

pub struct KappaModel {
    pub checked: Arc<core::Model>,
    pub options: CompileOptions,
    pub query_files: Vec<SourceFile>,
    /// Where the contact map puts the agents before any is edited or dragged.
    pub map_placements: FreshPlacements,
    /// For each file, the edits that turn it into Kappa 4.
    upgrades: Vec<Vec<Edit>>,
    /// Compiled when the first run starts, so that checking the text stays quick.
    program: OnceLock<Arc<Program>>,
    analysis: OnceLock<Analysis>,
}

impl KappaModel {
    pub fn new(
        checked: core::Model,
        parsed: Vec<Parsed>,
        query_files: Vec<SourceFile>,
        options: &CompileOptions,
    ) -> Self {
        let upgrades = parsed.into_iter().map(|file| file.upgrade).collect();
        Self {
            checked: Arc::new(checked),
            options: options.clone(),
            query_files,
            map_placements: FreshPlacements::default(),
            upgrades,
            program: OnceLock::new(),
            analysis: OnceLock::new(),
        }
    }

    pub fn program(&self) -> Arc<Program> {
        self.program.get_or_init(|| Arc::new(Program::new(&self.checked))).clone()
    }

    pub fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| Analysis::of(&self.checked))
    }

    /// The text of each file in Kappa 4, ending in a line break. The times of Kappa 3's alarms are
    /// those under `parameters`.
    pub fn kappa4_files(&self, parameters: &[(String, f64)]) -> impl Iterator<Item = String> {
        (0..).zip(self.checked.files.iter().zip(&self.upgrades)).map(|(index, (file, edits))| {
            let edits = [edits.clone(), alarm_edits(&self.checked, index, parameters)].concat();
            let text = apply_edits(&file.text, &edits);
            if text.ends_with('\n') { text } else { text + "\n" }
        })
    }

    /// One line for each rule that has a rate, reverse rules included.
    fn rules_text(&self) -> String {
        let model = &self.checked;
        let line = |(rule, id): (&core::Rule, u32)| {
            let label = rule.label.as_ref().map(|label| format!("'{label}' ")).unwrap_or_default();
            let rewrite = if rule.agent_count() == 0 {
                model.rule_name(RuleId(id))
            } else {
                rule.to_kappa(&model.signatures)
            };
            let unary = rule
                .unary
                .as_ref()
                .map(|unary| format!(" {{{}}}", unary.rate.span.text(&model.files)));
            // A Kappa 3 rule may have no rate in its text.
            let rate = Some(rule.rate.span.text(&model.files)).filter(|text| !text.is_empty());
            format!("{label}{rewrite} @ {}{}\n", rate.unwrap_or("0"), unary.unwrap_or_default())
        };
        model.kinetic_rules().iter().zip(0..).map(line).collect()
    }
}

impl Model for KappaModel {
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
                "Simulate the rules, or expand them to a network and solve its ODEs.",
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
        ];
        own.into_iter().chain(traces::options()).collect()
    }

    fn capabilities(&self) -> Capabilities {
        let mut all = Capabilities::default();
        (all.can_rescale, all.can_trace, all.can_interact) = (true, true, true);
        all
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        if settings.method(&METHODS)? == Method::Ode {
            return network::solve(&self.checked, settings);
        }
        Ok(Box::new(KappaRun::start(self, settings)?))
    }

    fn lint(&self) -> Vec<Diagnostic> {
        self.analysis().lint(&self.checked)
    }

    fn views(&self) -> Vec<ViewInfo> {
        panels::list()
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
            Report::NewestSyntax => Some(self.kappa4_files(&[]).collect()),
            _ => None,
        }
    }

    fn export_formats(&self) -> Vec<&'static str> {
        ["dot"].into_iter().chain(network::FORMATS).collect()
    }

    fn export(&self, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
        match format {
            "dot" => Ok(panels::contact_map::dot(&self.checked, self.analysis())),
            _ if network::FORMATS.contains(&format) => {
                network::export(&self.checked, format, settings)
            }
            _ => Report::exported_as(format).and_then(|report| self.report(report)).ok_or_else(
                || {
                    Diagnostic::error(
                        None,
                        format!("a Kappa model cannot be exported as `{format}`"),
                    )
                },
            ),
        }
    }
}
