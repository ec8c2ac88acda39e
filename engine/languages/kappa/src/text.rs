//! What a running model needs of Kappa's syntax: typed interventions, and its text in Kappa 4.

use bindery_adapter::{RuleModel, RuleRun, Syntax, TypedInput};
use bindery_base::source::{Edit, Span, apply_edits};

use crate::check::{alarm_edits, typed_condition, typed_effects};
use crate::replay::replay;
use crate::syntax::Parsed;

/// The syntax of one model's files.
pub struct KappaText {
    /// For each file, the edits that turn it into Kappa 4.
    upgrades: Vec<Vec<Edit>>,
}

impl KappaText {
    pub fn new(parsed: Vec<Parsed>) -> Self {
        Self { upgrades: parsed.into_iter().map(|file| file.upgrade).collect() }
    }

    /// The text of each file in Kappa 4, ending in a line break. The times of Kappa 3's alarms are
    /// those under `parameters`.
    pub fn kappa4_files(
        &self,
        model: &RuleModel,
        parameters: &[(String, f64)],
    ) -> impl Iterator<Item = String> {
        (0..).zip(model.checked.files.iter().zip(&self.upgrades)).map(|(index, (file, edits))| {
            let mut edits =
                [edits.clone(), alarm_edits(&model.checked, index, parameters)].concat();
            for Edit { span, text } in model.numbers_in(Span::new(index, 0..file.text.len())) {
                edits.retain(|edit| edit.span.start < span.start || span.end < edit.span.end);
                // A Kappa 3 rule may have no rate in its text.
                let sign = if span.range().is_empty() { " @ " } else { "" };
                edits.push(Edit { span: *span, text: format!("{sign}{text}") });
            }
            let text = apply_edits(&file.text, &edits);
            if text.ends_with('\n') { text } else { text + "\n" }
        })
    }
}

impl Syntax for KappaText {
    fn typed_input(&self) -> Option<TypedInput> {
        Some(TypedInput { effects: typed_effects, condition: typed_condition, always: "[true]" })
    }

    fn replay(&self, run: &RuleRun) -> Option<String> {
        Some(replay(run, self))
    }

    fn newest_text(&self, model: &RuleModel) -> Option<String> {
        Some(self.kappa4_files(model, &[]).collect())
    }
}
