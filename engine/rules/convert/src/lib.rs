//! Writes a BNGL model as Kappa and a Kappa model as BNGL, as the same Markov chain or not at all.
//!
//! One rule may become several, for cases that exclude each other. Where the other language cannot
//! say a condition, the static analysis must prove that it makes no difference. Such a proof holds
//! for all amounts and rates, but only for the model's own rules and initial species.

mod cases;
mod formula;
mod names;
mod to_bngl;
mod to_kappa;

use bindery_analysis::{Analysis, Shapes};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::run::RunSettings;
use bindery_base::source::{Span, base_name};
use bindery_rules::{Model, Notation, RuleId};

/// The name of the format that a model of this language is converted to.
pub fn format_for(notation: Notation) -> &'static str {
    match notation {
        Notation::Kappa => "bngl",
        Notation::Bngl => "kappa",
    }
}

/// The model in the other language, under the parameters and options of `settings`. The error is
/// at the first part of the text that has no counterpart there.
pub fn convert(
    model: &Model,
    analysis: &Analysis,
    settings: &RunSettings,
) -> Result<String, Diagnostic> {
    let mut model = model.clone();
    for (name, value) in &settings.parameters {
        let unknown = || Diagnostic::error(None, format!("there is no variable `{name}` to set"));
        let variable = model.variable_named(name).ok_or_else(unknown)?;
        model.variables[variable.at()].formula.value = Expr::Constant(*value);
    }
    let (model, scale) = (&model, settings.rescale()?.unwrap_or(1.0));
    let (shapes, constants) = (analysis.shapes(model), model.constants(&[]));
    let source = Source { model, analysis, shapes, constants, scale, settings };
    match model.notation {
        Notation::Kappa => to_bngl::write(&source),
        Notation::Bngl => to_kappa::write(&source),
    }
}

/// The model that is converted, with what is known about it.
struct Source<'a> {
    model: &'a Model,
    analysis: &'a Analysis,
    shapes: Shapes<'a>,
    /// See [`Model::constants`].
    constants: Vec<Option<f64>>,
    /// The factor of the initial amounts.
    scale: f64,
    settings: &'a RunSettings,
}

/// Why something has no counterpart: a clause, and advice that may be empty.
#[derive(Clone, Debug)]
struct Obstacle {
    reason: String,
    hint: &'static str,
}

type Converted<T> = Result<T, Obstacle>;

fn obstacle<T>(reason: impl Into<String>, hint: &'static str) -> Converted<T> {
    Err(Obstacle { reason: reason.into(), hint })
}

impl Source<'_> {
    /// The error for a part of the text. `subject` names it, as in "the observable `a`".
    fn error(&self, subject: &str, span: Span, Obstacle { reason, hint }: Obstacle) -> Diagnostic {
        let target =
            if self.model.notation == Notation::Kappa { Notation::Bngl } else { Notation::Kappa };
        let message = format!("{subject} cannot be written in {}: {reason}", target.name());
        let error = Diagnostic::error(span, message);
        if hint.is_empty() { error } else { error.hint(hint) }
    }

    fn rule_error(&self, rule: RuleId, obstacle: Obstacle) -> Diagnostic {
        let subject = format!("the rule `{}`", self.model.rule_name(rule));
        self.error(&subject, self.model.rules[rule.at()].span, obstacle)
    }

    /// The comment at the top of the new text. `mark` starts a comment.
    fn heading(&self, mark: &str) -> String {
        let files = self.model.files.iter().filter(|file| !file.text.is_empty());
        let names = Vec::from_iter(files.map(|file| base_name(&file.name))).join(", ");
        format!(
            "{mark} Converted from {} ({}) by Bindery {}.\n\
             {mark} It has the same meaning for any rates and amounts. After other changes, convert it again.\n",
            self.model.notation.name(),
            names.replace(char::is_control, " "),
            env!("CARGO_PKG_VERSION"),
        )
    }
}
