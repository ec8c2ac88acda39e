//! Two kinds of rounding: that of floats in a formula, and that of an amount to whole agents.

use std::collections::{BTreeMap, BTreeSet};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::fractional;
use bindery_base::rounding::Inexact;

use crate::{EffectKind, Formula, Initial, Leaf, Model, Notation, RuleId};

impl Model {
    /// The value of a formula with its rounding error. `read` gives the value of a leaf. Where it
    /// gives none for a variable, the variable's own formula is used.
    pub fn inexact(&self, formula: &Formula, read: impl Fn(Leaf) -> Option<Inexact>) -> Inexact {
        let (mut needed, mut unread) = (BTreeSet::new(), vec![formula]);
        while let Some(formula) = unread.pop() {
            formula.as_written().for_each_leaf(&mut |&leaf| {
                if let Leaf::Variable(variable) = leaf
                    && read(leaf).is_none()
                    && needed.insert(variable)
                {
                    unread.push(&self.variables[variable.at()].formula);
                }
            });
        }
        let evaluate = |formula: &Formula, variables: &BTreeMap<_, Inexact>| {
            Inexact::of(formula.as_written(), &|&leaf| match leaf {
                Leaf::Variable(variable) if needed.contains(&variable) => variables[&variable],
                _ => read(leaf).unwrap_or(Inexact::rounded(f64::NAN)),
            })
        };
        let mut variables = BTreeMap::new();
        for &variable in &needed {
            let value = evaluate(&self.variables[variable.at()].formula, &variables);
            variables.insert(variable, value);
        }
        evaluate(formula, &variables)
    }

    /// The amounts of `%init`, `$ADD`, `$DEL` and `$APPLY`, each with the rule that is applied so
    /// many times.
    pub fn whole_amounts(&self) -> impl Iterator<Item = (&Formula, RuleId)> {
        let initial = self.inits.iter().filter_map(|init| match init.what {
            Initial::Agents(rule) => Some((&init.amount, rule)),
            Initial::Token(_) => None,
        });
        let effects = self.interventions.iter().flat_map(|intervention| &intervention.effects);
        initial.chain(effects.filter_map(|effect| match &effect.kind {
            EffectKind::Apply { times, rule } => Some((times, *rule)),
            _ => None,
        }))
    }

    /// The number of copies of an initial complex. Kappa rounds an amount up. BNGL rounds it down,
    /// unless it only misses a whole number by the rounding of floats.
    pub fn copies(&self, amount: f64) -> f64 {
        match self.notation {
            Notation::Kappa => amount.max(0.0).ceil(),
            Notation::Bngl => (amount.max(0.0) * (1.0 + 1e-12)).floor(),
        }
    }

    /// A warning for each constant amount that is rounded up. With `parameters`, it leaves out the
    /// amounts that they do not change.
    pub fn rounding_warnings(&self, parameters: Option<&[(String, f64)]>) -> Vec<Diagnostic> {
        if self.notation != Notation::Kappa {
            return Vec::new();
        }
        let (own, changed) = (self.constants(&[]), parameters.map(|given| self.constants(given)));
        let warning = |(amount, _): (&Formula, RuleId)| {
            let value = amount.constant(changed.as_ref().unwrap_or(&own))?;
            let is_news = changed.is_none() || amount.constant(&own) != Some(value);
            (is_news && value > 0.0 && value.is_finite() && value.fract() != 0.0).then(|| {
                let (value, whole) = (fractional(value), value.ceil());
                let message = format!("this amount is {value}, which is rounded up to {whole}");
                Diagnostic::warning(amount.span, message).hint("write `[int] (...)` to round down")
            })
        };
        self.whole_amounts().filter_map(warning).collect()
    }
}
