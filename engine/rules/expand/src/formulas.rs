//! Rewrites a model's expressions over the species of the network. Variables are written out.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::rounding::Inexact;
use bindery_base::source::Span;
use bindery_network::SpeciesId;
use bindery_network::formula::{self, Formula, Term};
use bindery_rules::{self as kappa, Builtin, Leaf};

use crate::rates::without_noise;

pub const MAX_TERMS: usize = 5_000_000;
const MAX_DEPTH: usize = 400;

/// What the leaves of a model's expressions stand for in the network.
pub struct Formulas {
    /// What each pattern counts.
    pub counts: Vec<Formula>,
    /// The formula of each variable. One that cannot be rewritten is an error only where it is
    /// used.
    pub variables: Vec<Result<Formula, Diagnostic>>,
    /// The value of each variable that is constant throughout the run.
    pub values: Vec<Option<Inexact>>,
    pub first_token: usize,
    pub time_limit: f64,
    /// The terms that may still be written out.
    pub terms_left: usize,
}

impl Formulas {
    /// The species that holds the amount of a token.
    pub fn token(&self, token: kappa::TokenId) -> SpeciesId {
        SpeciesId::new(self.first_token + token.at())
    }

    /// A copy that counts toward the limits.
    pub fn copy(&mut self, formula: &Formula, span: Span) -> Result<Formula, Diagnostic> {
        let (terms, depth) = formula::measure(formula);
        let is_too_large = terms > self.terms_left;
        self.terms_left = self.terms_left.saturating_sub(terms);
        if is_too_large || depth > MAX_DEPTH {
            let message = format!(
                "written out over all species, the expressions pass the limit of {MAX_TERMS} terms or {MAX_DEPTH} levels"
            );
            return Err(Diagnostic::error(span, message).hint("simulate the model stochastically"));
        }
        Ok(formula.clone())
    }

    /// Replaces the leaves for which `replace` has something, within the limits.
    pub fn substitute<'a>(
        &mut self,
        formula: &Formula,
        span: Span,
        replace: impl Fn(Term) -> Option<&'a Formula>,
    ) -> Result<Formula, Diagnostic> {
        try_substitute(formula, |&term| {
            replace(term).map_or(Ok(Expr::Leaf(term)), |it| self.copy(it, span))
        })
    }

    /// [`without_noise`] for a formula of the model.
    pub fn cleaned(
        &self,
        source: &kappa::Formula,
        counters: &[i32],
    ) -> (Expr<Leaf>, Option<Inexact>) {
        without_noise(source.as_written(), &|leaf| match leaf {
            Leaf::Variable(variable) => self.values[variable.at()],
            Leaf::Counter(index) | Leaf::Local(index) => {
                counters.get(index as usize).map(|&it| Inexact::rounded(it.into()))
            }
            _ => None,
        })
    }

    /// The network's formula for one of the model. `counters` are the values of the counters or the
    /// local counts that a rule reads.
    pub fn translate(
        &mut self,
        source: &kappa::Formula,
        counters: &[i32],
    ) -> Result<Formula, Diagnostic> {
        let span = source.span;
        try_substitute(&self.cleaned(source, counters).0, |leaf| match *leaf {
            Leaf::Variable(variable) => self.copy(&self.variables[variable.at()].clone()?, span),
            Leaf::Count(pattern) => self.copy(&self.counts[pattern.at()].clone(), span),
            Leaf::Token(token) => Ok(formula::amount(self.token(token))),
            Leaf::Counter(index) | Leaf::Local(index) => {
                Ok(Expr::Constant(counters.get(index as usize).map_or(0.0, |&it| it.into())))
            }
            Leaf::Builtin(Builtin::Time) => Ok(Expr::Leaf(Term::Time)),
            Leaf::Builtin(Builtin::TimeLimit) => Ok(Expr::Constant(self.time_limit)),
            Leaf::Builtin(builtin) => {
                let name = Builtin::ALL.iter().find(|(_, it)| *it == builtin).map_or("", |it| it.0);
                Err(Diagnostic::error(span, format!("`[{name}]` has no value in a network"))
                    .hint("use `[T]`, or the method `stochastic` or `network`"))
            }
        })
    }
}

/// Stops replacing at the first error.
pub fn try_substitute<L, M>(
    formula: &Expr<L>,
    mut replace: impl FnMut(&L) -> Result<Expr<M>, Diagnostic>,
) -> Result<Expr<M>, Diagnostic> {
    let mut error = None;
    let result = formula.substitute(&mut |leaf| {
        let value =
            if error.is_none() { replace(leaf).map_err(|it| error = Some(it)).ok() } else { None };
        value.unwrap_or(Expr::Constant(f64::NAN))
    });
    error.map_or(Ok(result), Err)
}
