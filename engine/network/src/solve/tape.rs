//! Formulas and their derivatives, compiled to flat lists of instructions on numbered registers.
//!
//! A part that several formulas share is computed once. One that reads neither an unknown nor the
//! time is computed only when the integration starts. The values of the constants are not compiled
//! in, so a tape serves every run of its network.

use bindery_base::expr::{Binary, Expr, Unary};
use rustc_hash::FxHashMap;

use crate::derivative::{of_operation, slope};
use crate::formula::{Formula, Point, Term};
use crate::network::SpeciesId;

/// The position of a number. The unknowns come first, and then the time.
pub(super) type Register = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    /// Has three factors, so that most laws of mass action are one instruction.
    Product([Register; 3]),
    Add(Register, Register),
    Subtract(Register, Register),
    Divide(Register, Register),
    Unary(Unary, Register),
    Binary(Binary, Register, Register),
    /// A condition, the value if it holds, and the value if not.
    Choice([Register; 3]),
}

impl Operation {
    #[inline]
    fn value(self, registers: &[f64]) -> f64 {
        let read = |register: Register| registers[register as usize];
        match self {
            Self::Product([first, second, third]) => read(first) * read(second) * read(third),
            Self::Add(left, right) => read(left) + read(right),
            Self::Subtract(left, right) => read(left) - read(right),
            Self::Divide(left, right) => read(left) / read(right),
            Self::Unary(operator, operand) => apply_unary(operator, read(operand)),
            Self::Binary(operator, left, right) => apply_binary(operator, read(left), read(right)),
            Self::Choice([condition, then, otherwise]) => {
                read(if read(condition) != 0.0 { then } else { otherwise })
            }
        }
    }

    /// The registers that it reads. Some may be there twice.
    fn operands(self) -> [Register; 3] {
        match self {
            Self::Product(all) | Self::Choice(all) => all,
            Self::Unary(_, operand) => [operand; 3],
            Self::Add(left, right)
            | Self::Subtract(left, right)
            | Self::Divide(left, right)
            | Self::Binary(_, left, right) => [left, right, right],
        }
    }
}

/// Is kept out of the loop over instructions, which the many functions would slow.
#[inline(never)]
fn apply_unary(operator: Unary, operand: f64) -> f64 {
    operator.apply(operand)
}

/// Like [`apply_unary`]. Small whole powers are multiplied out, which is many times quicker.
#[inline(never)]
fn apply_binary(operator: Binary, left: f64, right: f64) -> f64 {
    match (operator, right) {
        (Binary::Power, 1.0) => left,
        (Binary::Power, 2.0) => left * left,
        (Binary::Power, 3.0) => left * left * left,
        (Binary::Power, 4.0) => (left * left) * (left * left),
        _ => operator.apply(left, right),
    }
}

/// Operations in order, each with the register for its result.
type Instructions = Vec<(Operation, Register)>;

fn run(instructions: &Instructions, registers: &mut [f64]) {
    for &(operation, result) in instructions {
        registers[result as usize] = operation.value(registers);
    }
}

/// Compiled formulas. The registers that they work on belong to a run.
#[derive(Default)]
pub(super) struct Tape {
    /// The registers before anything is loaded, which hold the plain numbers.
    numbers: Vec<f64>,
    /// The constants, and the amounts that are no unknowns.
    inputs: Vec<(Term, Register)>,
    fixed: Instructions,
    values: Instructions,
    slopes: Instructions,
}

impl Tape {
    /// Makes the registers, and computes all that stays as it is at `point`.
    pub fn load(&self, point: Point<'_>, registers: &mut Vec<f64>) {
        registers.clone_from(&self.numbers);
        self.inputs.iter().for_each(|&(term, at)| registers[at as usize] = point.read(term));
        run(&self.fixed, registers);
    }

    /// Computes the formulas, in registers that have been loaded.
    pub fn compute_values(&self, time: f64, unknowns: &[f64], registers: &mut [f64]) {
        registers[..unknowns.len()].copy_from_slice(unknowns);
        registers[unknowns.len()] = time;
        run(&self.values, registers);
    }

    /// Computes the derivatives at the point of the last values.
    pub fn compute_slopes(&self, registers: &mut [f64]) {
        run(&self.slopes, registers);
    }

    /// The number of instructions in [`Self::compute_values`].
    pub fn length(&self) -> usize {
        self.values.len()
    }
}

/// Where the number in a register comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// The bits of a plain number.
    Number(u64),
    Term(Term),
    Operation(Operation),
}

/// The most changeable thing that a register depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    Nothing,
    Time,
    Unknown,
}

/// Writes a tape: first every formula, and then their derivatives.
pub(super) struct Compiler {
    tape: Tape,
    registers: Vec<(Source, Dependence)>,
    known: FxHashMap<Source, Register>,
    one: Register,
    is_differentiating: bool,
}

impl Compiler {
    /// Starts a tape for a system whose unknowns are the amounts of these species.
    pub fn new(unknowns: &[SpeciesId]) -> Self {
        let mut compiler = Self {
            tape: Tape::default(),
            registers: Vec::new(),
            known: FxHashMap::default(),
            one: 0,
            is_differentiating: false,
        };
        for &species in unknowns {
            compiler.register(Source::Term(Term::Amount(species)), Dependence::Unknown);
        }
        compiler.register(Source::Term(Term::Time), Dependence::Time);
        compiler.one = compiler.number(1.0);
        compiler
    }

    pub fn finish(self) -> Tape {
        self.tape
    }

    /// The register that will hold the value of a formula.
    pub fn formula(&mut self, formula: &Formula) -> Register {
        self.compile(formula, &|compiler, term| {
            compiler.register(Source::Term(term), Dependence::Nothing)
        })
    }

    /// Each unknown that a formula reads, in order, with the register of the derivative by it. A
    /// derivative that has no formula is NaN.
    ///
    /// The chain rule is followed from the result down, so the cost grows with the size of the
    /// formula and not with the number of its unknowns.
    pub fn gradient(&mut self, formula: Register) -> Vec<(u32, Register)> {
        self.is_differentiating = true;
        // Parts of the formula, each with the derivative of the whole by that part.
        let (mut parts, mut gradient) = (vec![(formula, self.one)], Vec::new());
        while let Some((part, outer)) = parts.pop() {
            match self.registers[part as usize] {
                (Source::Term(_), Dependence::Unknown) => gradient.push((part, outer)),
                (Source::Operation(operation), Dependence::Unknown) => {
                    for (position, operand) in operation.operands().into_iter().enumerate() {
                        if self.registers[operand as usize].1 == Dependence::Unknown {
                            let inner = self.chain_rule(operation, position, outer);
                            parts.extend(inner.map(|inner| (operand, inner)));
                        }
                    }
                }
                _ => {}
            }
        }
        gradient.sort_unstable();
        gradient.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 = self.emit(Operation::Add(earlier.1, later.1));
            }
            is_same
        });
        gradient
    }

    /// `outer` times the derivative of an operation by one of its operands, unless that is 0.
    fn chain_rule(
        &mut self,
        operation: Operation,
        position: usize,
        outer: Register,
    ) -> Option<Register> {
        let [first, second, _] = operation.operands().map(Expr::Leaf);
        let is_at = |wanted: usize| Expr::Constant(f64::from(position == wanted));
        let binary = |operator| of_operation(operator, (&first, is_at(0)), (&second, is_at(1)));
        let inner = match operation {
            Operation::Product(mut factors) => {
                factors[position] = outer;
                return Some(self.product(factors));
            }
            Operation::Add(..) => binary(Binary::Add),
            Operation::Subtract(..) => binary(Binary::Subtract),
            Operation::Divide(..) => binary(Binary::Divide),
            // These pass over an operand that has no value, so a comparison of the two would not do.
            Operation::Binary(operator @ (Binary::Min | Binary::Max), ..) if position < 2 => {
                let result = Expr::binary(operator, first, second.clone());
                Expr::conditional(Expr::binary(Binary::Equal, result, second), is_at(1), is_at(0))
            }
            Operation::Binary(operator, ..) => binary(operator),
            Operation::Unary(operator, _) if position == 0 => {
                slope(operator, &first).unwrap_or(Expr::Constant(f64::NAN))
            }
            Operation::Choice(_) if position > 0 => Expr::conditional(first, is_at(1), is_at(2)),
            Operation::Unary(..) | Operation::Choice(_) => return None,
        };
        (inner.as_constant() != Some(0.0)).then(|| {
            let inner = self.compile(&inner, &|_, register| register);
            self.product([outer, inner, self.one])
        })
    }

    fn compile<L: Copy>(
        &mut self,
        formula: &Expr<L>,
        leaf: &impl Fn(&mut Self, L) -> Register,
    ) -> Register {
        let operation = match formula {
            Expr::Constant(value) => return self.number(*value),
            Expr::Leaf(name) => return leaf(self, *name),
            Expr::Unary(operator, operand) => {
                Operation::Unary(*operator, self.compile(operand, leaf))
            }
            Expr::If(parts) => Operation::Choice(parts.each_ref().map(|it| self.compile(it, leaf))),
            Expr::Chain(first, rest) => {
                let (mut left, mut rest) = (self.compile(first, leaf), rest.iter().peekable());
                while let Some((operator, right)) = rest.next() {
                    let right = self.compile(right, leaf);
                    left = match operator {
                        Binary::Multiply => {
                            let third = rest.next_if(|it| it.0 == Binary::Multiply);
                            let third = third.map_or(self.one, |it| self.compile(&it.1, leaf));
                            self.product([left, right, third])
                        }
                        Binary::Add => self.emit(Operation::Add(left, right)),
                        Binary::Subtract => self.emit(Operation::Subtract(left, right)),
                        Binary::Divide => self.emit(Operation::Divide(left, right)),
                        _ => self.emit(Operation::Binary(*operator, left, right)),
                    };
                }
                return left;
            }
        };
        self.emit(operation)
    }

    fn product(&mut self, mut factors: [Register; 3]) -> Register {
        factors.sort_by_key(|&factor| factor == self.one);
        if factors[1] == self.one { factors[0] } else { self.emit(Operation::Product(factors)) }
    }

    fn number(&mut self, value: f64) -> Register {
        self.register(Source::Number(value.to_bits()), Dependence::Nothing)
    }

    fn emit(&mut self, operation: Operation) -> Register {
        let [first, second, third] = operation.operands().map(|it| self.registers[it as usize].1);
        self.register(Source::Operation(operation), first.max(second).max(third))
    }

    /// The register that has this source. `dependence` is for the case that it is new.
    fn register(&mut self, source: Source, dependence: Dependence) -> Register {
        *self.known.entry(source).or_insert_with(|| {
            let (register, tape) = (self.registers.len() as Register, &mut self.tape);
            self.registers.push((source, dependence));
            tape.numbers.push(0.0);
            match (source, dependence) {
                (Source::Number(bits), _) => tape.numbers[register as usize] = f64::from_bits(bits),
                (Source::Term(term), Dependence::Nothing) => tape.inputs.push((term, register)),
                (Source::Term(_), _) => {}
                (Source::Operation(it), Dependence::Nothing) => tape.fixed.push((it, register)),
                (Source::Operation(it), _) if self.is_differentiating => {
                    tape.slopes.push((it, register));
                }
                (Source::Operation(it), _) => tape.values.push((it, register)),
            }
            register
        })
    }
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;
    use crate::formula;
    use crate::mathml::{BINARY, UNARY};
    use crate::network::ConstantId;

    fn random_formula(random: &mut Random, depth: u32) -> Formula {
        let (kind, pick) =
            (random.below(if depth == 0 { 4 } else { 14 }), random.below(999) as usize);
        let mut part = || random_formula(random, depth - 1);
        match kind {
            0 | 1 => formula::amount(SpeciesId::new(pick % 3)),
            2 => Expr::Constant((pick % 9) as f64 / 2.0),
            3 => Expr::Leaf([Term::Time, Term::Constant(ConstantId::new(0))][pick % 2]),
            4 => Expr::conditional(part(), part(), part()),
            5 | 6 => Expr::unary(UNARY[pick % UNARY.len()].1, part()),
            7..=9 => Expr::binary(Binary::Multiply, part(), part()),
            _ => Expr::binary(BINARY[pick % BINARY.len()].1, part(), part()),
        }
    }

    #[test]
    fn values_agree_with_the_tree_and_slopes_with_its_differences() {
        let (mut random, mut compared) = (Random::new(8, 0), 0);
        let amounts = [0.613, 1.377, 0.291];
        let point = Point { amounts: &amounts, constants: &[1.871], time: 0.437 };
        let is_near = |one: f64, other: f64| (one - other).abs() <= 1e-5 * (1.0 + other.abs());
        for _ in 0..100 {
            let formulas: Vec<_> = (0..30).map(|_| random_formula(&mut random, 3)).collect();
            let mut compiler = Compiler::new(&[SpeciesId(0), SpeciesId(1)]);
            let results: Vec<_> = formulas.iter().map(|it| compiler.formula(it)).collect();
            let gradients: Vec<_> = results.iter().map(|&it| compiler.gradient(it)).collect();
            let (tape, mut registers) = (compiler.finish(), Vec::new());
            tape.load(point, &mut registers);
            tape.compute_values(point.time, &amounts[..2], &mut registers);
            tape.compute_slopes(&mut registers);
            for ((formula, result), gradient) in formulas.iter().zip(results).zip(gradients) {
                let (seen, value) = (registers[result as usize], point.value(formula));
                assert!(is_near(seen, value) || !(seen.is_finite() || value.is_finite()));
                for unknown in 0..2 {
                    let [left, right] = [-1e-7, 1e-7].map(|step| {
                        let mut moved = amounts;
                        moved[unknown] += step;
                        (point.at(point.time, &moved).value(formula) - value) / step
                    });
                    let found = gradient.iter().find(|it| it.0 as usize == unknown);
                    let slope = found.map_or(0.0, |it| registers[it.1 as usize]);
                    if slope.is_finite() && is_near(left, right) {
                        assert!(is_near(slope, right), "{formula:?}: {slope} is not {right}");
                        compared += u32::from(slope != 0.0);
                    }
                }
            }
        }
        assert!(compared > 1000, "{compared}");
    }
}
