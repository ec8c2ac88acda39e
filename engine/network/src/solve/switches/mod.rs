//! The places where a model's formulas jump while the time and the amounts move smoothly.
//!
//! A *switch* is a comparison, or a whole part such as `floor` or the one inside a remainder. Its
//! *level* is the sign of the difference that is compared, or the position among the whole numbers.
//! Formulas are rewritten to read the level, which is held fixed between two stops. So a solver only
//! ever sees smooth formulas, and [`search`] finds the time at which a level stops being true.
//!
//! An operand passes a boundary in two stops: one on it, where `==` and `>=` hold, and one a
//! rounding error later, where `>` holds.

mod level;
mod search;

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::source::Span;
use rustc_hash::FxHashMap;

use self::level::Kind;
use self::level::Switch;
pub(super) use self::search::Path;
use super::State;
use crate::formula::{self, Formula, Term};
use crate::network::SpeciesId;

/// The switches of one run. Their levels are further amounts at the end of its [`State`].
#[derive(Clone)]
pub(super) struct Switches {
    /// A switch comes after those that its operand reads.
    pub all: Vec<Switch>,
    /// For each amount that the state had at first, whether it changes between two stops.
    is_moving: Vec<bool>,
    /// The position of each switch by the text of its operand, so that equal ones are held once.
    known: FxHashMap<(Kind, String), usize>,
}

/// A formula that is being rewritten.
struct Held {
    formula: Formula,
    /// Whether it changes between two stops.
    moves: bool,
}

impl Switches {
    pub fn new(is_moving: Vec<bool>) -> Self {
        Self { all: Vec::new(), is_moving, known: FxHashMap::default() }
    }

    /// Whether a term changes between two stops.
    pub fn moves(&self, term: Term) -> bool {
        match term {
            Term::Amount(species) => self.is_moving.get(species.at()) == Some(&true),
            Term::Constant(_) => false,
            Term::Time => true,
        }
    }

    /// The formula with levels in place of its switches. `span` is what a warning points to.
    pub fn hold(&mut self, formula: &Formula, span: Option<Span>) -> Formula {
        self.rewrite(formula, span).formula
    }

    /// Like [`Switches::hold`], for a formula of which only the truth matters.
    pub fn hold_condition(&mut self, condition: &Formula, span: Option<Span>) -> Formula {
        let held = self.rewrite(condition, span);
        self.level(Kind::Sign, held, span)
    }

    /// Asks for a stop whenever a held formula changes its sign.
    pub fn watch_sign(&mut self, formula: Formula, span: Option<Span>) {
        self.switch(Kind::Sign, formula, span, false);
    }

    /// Brings the levels up to date at a stop, or at the start.
    pub fn arrive(&mut self, state: &mut State) {
        let placed = state.amounts.len() - self.is_moving.len();
        let values: Vec<f64> =
            self.all[..placed].iter().map(|it| state.point().value(&it.operand)).collect();
        let is_departure = self
            .all
            .iter()
            .zip(&values)
            .any(|(it, &value)| it.is_on_boundary() && it.has_left(value));
        state.amounts.resize(self.is_moving.len() + self.all.len(), f64::NAN);
        for (index, switch) in self.all.iter_mut().enumerate() {
            switch.arrive(state.point(), values.get(index).copied(), is_departure);
            state.amounts[switch.slot.at()] = switch.level;
        }
    }

    /// Notes that the time has moved and no level has changed, before amounts jump.
    pub fn pass_time(&mut self, state: &State) {
        self.all.iter_mut().for_each(|it| it.value = state.point().value(&it.operand));
    }

    /// Brings the levels up to date after amounts have jumped.
    pub fn follow_jump(&mut self, state: &mut State) {
        for switch in &mut self.all {
            switch.follow_jump(state.point());
            state.amounts[switch.slot.at()] = switch.level;
        }
    }

    fn rewrite(&mut self, formula: &Formula, span: Option<Span>) -> Held {
        match formula {
            Expr::Constant(_) => Held { formula: formula.clone(), moves: false },
            Expr::Leaf(term) => Held { formula: formula.clone(), moves: self.moves(*term) },
            Expr::Unary(operator, operand) => {
                let operand = self.rewrite(operand, span);
                self.unary(*operator, operand, span)
            }
            Expr::Chain(first, rest) => {
                rest.iter().fold(self.rewrite(first, span), |left, (operator, right)| {
                    let right = self.rewrite(right, span);
                    self.binary(*operator, left, right, span)
                })
            }
            Expr::If(parts) => {
                let condition = self.hold_condition(&parts[0], span);
                let (then, otherwise) =
                    (self.rewrite(&parts[1], span), self.rewrite(&parts[2], span));
                let moves = then.moves || otherwise.moves;
                Held {
                    formula: Expr::conditional(condition, then.formula, otherwise.formula),
                    moves,
                }
            }
        }
    }

    fn unary(&mut self, operator: Unary, operand: Held, span: Option<Span>) -> Held {
        let kind = match operator {
            Unary::Not => Kind::Sign,
            Unary::Floor | Unary::Ceil | Unary::Truncate => Kind::Whole,
            _ => {
                if operator == Unary::Abs && operand.moves {
                    self.watch_sign(operand.formula.clone(), span);
                }
                return Held { formula: Expr::unary(operator, operand.formula), ..operand };
            }
        };
        Held { formula: Expr::unary(operator, self.level(kind, operand, span)), moves: false }
    }

    fn binary(&mut self, operator: Binary, left: Held, right: Held, span: Option<Span>) -> Held {
        let moves = left.moves || right.moves;
        let join =
            |operator, left, right| Held { formula: Expr::binary(operator, left, right), moves };
        let formula = match operator {
            _ if !moves => Expr::binary(operator, left.formula, right.formula),
            Binary::And | Binary::Or => {
                let [left, right] = [left, right].map(|side| self.level(Kind::Sign, side, span));
                Expr::binary(operator, left, right)
            }
            _ if operator.is_logical() => {
                let gap = join(Binary::Subtract, left.formula, right.formula);
                Expr::binary(operator, self.level(Kind::Sign, gap, span), Expr::Constant(0.0))
            }
            Binary::Modulo => {
                let ratio = join(Binary::Divide, left.formula.clone(), right.formula.clone());
                let times = Expr::unary(Unary::Truncate, self.level(Kind::Whole, ratio, span));
                return join(
                    Binary::Subtract,
                    left.formula,
                    formula::product(right.formula, times),
                );
            }
            _ => {
                if matches!(operator, Binary::Min | Binary::Max) {
                    let gap = join(Binary::Subtract, left.formula.clone(), right.formula.clone());
                    self.watch_sign(gap.formula, span);
                }
                return join(operator, left.formula, right.formula);
            }
        };
        Held { formula, moves: false }
    }

    /// What stands for an operand. One that does not move is its own level.
    fn level(&mut self, kind: Kind, operand: Held, span: Option<Span>) -> Formula {
        match operand.moves {
            true => formula::amount(self.switch(kind, operand.formula, span, true)),
            false => operand.formula,
        }
    }

    fn switch(
        &mut self,
        kind: Kind,
        operand: Formula,
        span: Option<Span>,
        is_read: bool,
    ) -> SpeciesId {
        let count = self.all.len();
        let index = *self.known.entry((kind, format!("{operand:?}"))).or_insert(count);
        if index == count {
            let slot = SpeciesId::new(self.is_moving.len() + index);
            let reads_amounts = operand.any_leaf(|&term| term != Term::Time && self.moves(term));
            self.all.push(Switch::new(kind, operand, slot, reads_amounts, span));
        }
        self.all[index].is_read |= is_read;
        self.all[index].slot
    }
}
