//! A checked Kappa model, as the page and the command line see it.

use std::sync::{Arc, OnceLock};

use crate::syntax::Parsed;
use bindery_analysis::{Analysis, report};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Model, Parameter, Run, RunOption};
use bindery_base::run::{RunDefaults, RunSettings};
use bindery_base::source::{Edit, SourceFile, apply_edits};
use bindery_base::view::{View, ViewInfo, ViewRequest};
use bindery_expand as network;
use bindery_rules::{self as core, RuleId};
use bindery_sim::Program;

use crate::run::KappaRun;
use crate::{panels, traces};

pub struct KappaModel {
    pub checked: Arc<core::Model>,
    pub options: CompileOptions,
    pub query_files: Vec<SourceFile>,
    /// By file, the edits that make it Kappa 4.
    upgrades: Vec<Vec<Edit>>,
    /// Compiled for the first run, and not for each check of the text.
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

    /// The text of each file in Kappa 4, ending in a line break.
    pub fn kappa4_files(&self) -> impl Iterator<Item = String> {
        self.checked.files.iter().zip(&self.upgrades).map(|(file, edits)| {
            let text = apply_edits(&file.text, edits);
            if text.ends_with('\n') { text } else { text + "\n" }
        })
    }

    /// One line for each rule that fires by itself, reverse rules included.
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
            format!(
                "{label}{rewrite} @ {}{}\n",
                rule.rate.span.text(&model.files),
                unary.unwrap_or_default()
            )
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
            network::method_option(),
            RunOption {
                key: "exact-time".into(),
                label: "Exact time".into(),
                help:
                    "Follow rates that read [T] between events too, where KaSim holds them fixed."
                        .into(),
                choices: Vec::new(),
            },
            RunOption {
                key: "symmetry".into(),
                label: "Symmetry".into(),
                help: "Divide each rate by the number of these symmetries.".into(),
                choices: conventions.map(|(value, label)| (value.into(), label.into())).into(),
            },
        ];
        own.into_iter().chain(traces::options()).collect()
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        if settings.option("method") == Some("ode") {
            return network::solve(&self.checked, settings);
        }
        Ok(Box::new(KappaRun::start(self, settings)?))
    }

    fn lint(&self) -> Vec<Diagnostic> {
        self.analysis().lint(&self.checked)
    }

    fn views(&self) -> Vec<ViewInfo> {
        panels::views()
    }

    fn view(&self, request: &ViewRequest) -> Option<View> {
        panels::of_model(self, request)
    }

    fn export_formats(&self) -> Vec<&'static str> {
        [["kappa4", "rules", "dot", "analysis", "analysis-json"], network::FORMATS].concat()
    }

    fn export(&self, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
        match format {
            "kappa4" => Ok(self.kappa4_files().collect()),
            "rules" => Ok(self.rules_text()),
            "dot" => Ok(panels::contact_map::dot(&self.checked, self.analysis())),
            "analysis" => Ok(report::text(&self.checked, self.analysis())),
            "analysis-json" => Ok(report::json(&self.checked, self.analysis())),
            _ if network::FORMATS.contains(&format) => {
                network::export(&self.checked, format, settings)
            }
            _ => Err(Diagnostic::error(
                None,
                format!("a Kappa model cannot be exported as `{format}`"),
            )),
        }
    }
}
