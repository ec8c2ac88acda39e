//! The rate of each rate class of a rule about whole complexes.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_rules::{Model, RateLaw};

use crate::program::Program;
use crate::program::case::{Case, Draw, RateClass};
use crate::state::values::Values;
use crate::state::{Folded, Input, Reader, State};

fn combined(operator: Binary, operands: impl IntoIterator<Item = Folded>) -> Folded {
    let combine = |left, right| Expr::binary(operator, left, right);
    operands.into_iter().reduce(combine).unwrap_or(Expr::Constant(1.0))
}

/// What a class's embeddings are multiplied by, if its rule has the `written` rate. For a class with
/// local functions it is the rate of one embedding, before the scale of its case.
pub fn rate_of(
    model: &Model,
    program: &Program,
    values: &Values,
    class: RateClass,
    written: Folded,
) -> Folded {
    let case = &program.cases[class.case.at()];
    let Some(details) = &model.rules[case.rule.at()].complexes else { return written };
    let Some(variant) = &case.variant else {
        if class.draw == Draw::Local {
            return written;
        }
        let embeddings = |case: &Case| {
            combined(
                Binary::Multiply,
                case.parts.iter().map(|it| Expr::Leaf(Input::Count(it.component))),
            )
        };
        let cases = program.cases[program.cases_of_rule[case.rule.at()].clone()].iter();
        return Expr::conditional(
            combined(Binary::Add, cases.map(embeddings)),
            written,
            Expr::Constant(0.0),
        );
    };
    let fold = |formula| values.fold(program, formula, &[]);
    let amount =
        |index: usize| variant.amounts.get(index).map_or(Expr::Constant(1.0), Values::fold_sum);
    // The flux at a greatest rate of 1, over the amount of the substrate.
    let saturation = |bound: Folded, half: Folded| {
        combined(Binary::Divide, [bound.clone(), combined(Binary::Add, [half, bound]), amount(0)])
    };
    let saturation = match &details.law {
        RateLaw::Saturating { half } => Some(saturation(amount(0), fold(half))),
        RateLaw::Hill { half, exponent } => {
            let [bound, half] =
                [amount(0), fold(half)].map(|it| combined(Binary::Power, [it, fold(exponent)]));
            Some(saturation(bound, half))
        }
        RateLaw::MichaelisMenten { half } => {
            Some(saturation(free_substrate(amount(0), amount(1), fold(half)), fold(half)))
        }
        _ => None,
    };
    let scale = variant.scale.substitute(&mut |&leaf| values.fold_leaf(program, leaf, &[]));
    let scale = Some(scale).filter(|scale| scale.as_constant() != Some(1.0));
    let rate = combined(Binary::Multiply, [written].into_iter().chain(saturation).chain(scale));
    rate.substitute(&mut |&input| Expr::Leaf(input))
}

/// The substrate that no enzyme holds: the root above 0 of F² - (S - K - E)F - KS.
fn free_substrate(substrate: Folded, enzyme: Folded, half: Folded) -> Folded {
    let excess = combined(Binary::Subtract, [substrate.clone(), half.clone(), enzyme]);
    let square = combined(Binary::Multiply, [excess.clone(), excess.clone()]);
    let product = combined(Binary::Multiply, [Expr::Constant(4.0), half, substrate]);
    let root = Expr::unary(Unary::Sqrt, combined(Binary::Add, [square, product]));
    combined(Binary::Divide, [combined(Binary::Add, [excess, root]), Expr::Constant(2.0)])
}

impl State {
    /// Works out the scale of each case, and makes each class with local functions follow the counts
    /// of its rule's components.
    pub(in crate::state) fn connect_complex_rules(&mut self) {
        let (program, values) = (&*self.program, &self.values);
        let scale = |case: &Case| {
            let leaf = |&leaf: &_| self.evaluate_folded(&values.fold_leaf(program, leaf, &[]));
            case.variant.as_ref().map_or(1.0, |variant| variant.scale.evaluate(&leaf))
        };
        self.complex_state.scales = program.cases.iter().map(scale).collect();
        for (class, index) in program.classes.iter().zip(0..).filter(|it| it.0.draw == Draw::Local)
        {
            let cases = program.cases_of_rule[program.cases[class.case.at()].rule.at()].clone();
            for part in program.cases[cases].iter().flat_map(|case| &case.parts) {
                let count = Expr::Leaf(Input::Count(part.component));
                self.readers.follow(values, &count, Some(Reader::Rate(index)));
            }
        }
    }
}
