//! Rules, and the mistakes that show in their constants before a run.

use bindery_base::diagnostic::{Diagnostic, Severity};

use super::Checker;
use super::expression::Place;
use crate::formula::{self, Formula};
use crate::grammar::{Branch, Rule, Species};
use crate::simulation::{checked_rate, founder_count, wrong_probabilities};
use crate::syntax::tree;

impl Checker<'_> {
    /// Checks a rule and gives it to its species.
    pub(super) fn rule(&mut self, written: &tree::Rule) {
        let Some(species) = self.find_species(&written.species) else { return };
        if let Some(first) = self.grammar.species[species.at()].rule.as_ref().map(|rule| rule.span)
        {
            let message = format!("`{}` has a second rule", written.species.text);
            let hint = "a species has one rule: add up the rates, and join the branches with `|`";
            return self.report_duplicate(written.species.span, first, message, hint);
        }
        if let Some(second) = written.branches.iter().filter(|it| it.probability.is_none()).nth(1) {
            let message = "only one branch can take the remaining probability".into();
            self.error(second.span, message, "give the others a probability, as in `{A,A}_0.5`");
        }
        let rate = self.formula(&written.rate, Place::Environment);
        let branches = written.branches.iter().map(|branch| Branch {
            children: branch.children.iter().filter_map(|it| self.child(species, it)).collect(),
            probability: branch.probability.as_ref().map(|it| self.formula(it, Place::Environment)),
            span: branch.span,
        });
        let rule = Rule { rate, branches: branches.collect(), span: written.span };
        self.grammar.species[species.at()].rule = Some(rule);
    }

    /// Checks the constant rates, probabilities and counts. A wrong rule is an error if its species
    /// is there from the start, and else a warning, because the rule of an absent species is never
    /// evaluated.
    pub(super) fn check_constants(&mut self) {
        let Ok(values) = self.grammar.parameter_values(&[]) else { return };
        let formulas = self.grammar.folded(&values);
        let mut has_founders = false;
        for species in &self.grammar.species {
            let founders =
                founder_count(&self.grammar, &formulas, species).unwrap_or_else(|error| {
                    self.diagnostics.push(error);
                    1.0
                });
            has_founders |= founders > 0.0;
            if let Some(mut problem) = self.wrong_constant(species, &formulas) {
                problem.severity = if founders > 0.0 { Severity::Error } else { Severity::Warning };
                self.diagnostics.push(problem);
            }
        }
        if let (false, Some(first)) = (has_founders, self.grammar.species.first()) {
            let warning = Diagnostic::warning(first.span, "nothing is alive at the start");
            self.diagnostics.push(warning.hint(format!("write `init {} 1`", first.name)));
        }
        self.note_misspelt_species();
        self.warn_of_words_for_nothing();
    }

    fn wrong_constant(&self, species: &Species, formulas: &[Formula]) -> Option<Diagnostic> {
        let rule = species.rule.as_ref()?;
        if let Some(rate) = formulas[rule.rate.at()].as_constant() {
            match checked_rate(&self.grammar, species, rule, rate) {
                Ok(0.0) => return None,
                Ok(_) => {}
                Err(error) => return Some(error),
            }
        }
        let constant = |branch: &Branch| match branch.probability {
            Some(id) => formulas[id.at()].as_constant().map(Some),
            None => Some(None),
        };
        let probabilities = rule.branches.iter().map(constant).collect::<Option<Vec<_>>>()?;
        let fault = formula::pick_outcome(probabilities.iter().copied(), 0.0).err()?;
        let error = wrong_probabilities(species, rule, &fault);
        let others = probabilities.split_last()?.1.iter().copied();
        let is_mended_by_ow = others.clone().all(|it| it.is_some())
            && formula::pick_outcome(others.chain([None]), 0.0).is_ok();
        Some(match rule.branches.last()?.probability.filter(|_| is_mended_by_ow) {
            Some(last) => error.guess("Change the last to ow", self.grammar.spans[last.at()], "ow"),
            None => error,
        })
    }
}
