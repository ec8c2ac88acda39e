//! Numeric expressions over the leaves of any language. True is 1 and false is 0.

/// An operator or function of one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Not,
    /// The natural logarithm.
    Log,
    Log10,
    Exp,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    /// The gamma function gives the values between whole numbers. A negative number has none.
    Factorial,
    Abs,
    Floor,
    Ceil,
    /// Rounds toward zero.
    Truncate,
}

impl Unary {
    /// The result for a value.
    #[inline]
    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Negate => -value,
            Self::Not => f64::from(value == 0.0),
            Self::Log => libm::log(value),
            Self::Log10 => libm::log10(value),
            Self::Exp => libm::exp(value),
            Self::Sqrt => value.sqrt(),
            Self::Sin => libm::sin(value),
            Self::Cos => libm::cos(value),
            Self::Tan => libm::tan(value),
            Self::Asin => libm::asin(value),
            Self::Acos => libm::acos(value),
            Self::Atan => libm::atan(value),
            Self::Sinh => libm::sinh(value),
            Self::Cosh => libm::cosh(value),
            Self::Tanh => libm::tanh(value),
            Self::Asinh => libm::asinh(value),
            // `libm` gives a number for some operands far below 1.
            Self::Acosh if value < 1.0 => f64::NAN,
            Self::Acosh => libm::acosh(value),
            Self::Atanh => libm::atanh(value),
            Self::Factorial if value < 0.0 => f64::NAN,
            Self::Factorial => libm::tgamma(value + 1.0),
            Self::Abs => value.abs(),
            Self::Floor => value.floor(),
            Self::Ceil => value.ceil(),
            Self::Truncate => value.trunc(),
        }
    }
}

/// An operator or function of two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// The remainder, with the sign of the left side.
    Modulo,
    Min,
    Max,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Binary {
    /// The result for two values.
    #[inline]
    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Power => libm::pow(left, right),
            Self::Modulo => libm::fmod(left, right),
            Self::Min => libm::fmin(left, right),
            Self::Max => libm::fmax(left, right),
            Self::Less => f64::from(left < right),
            Self::LessOrEqual => f64::from(left <= right),
            Self::Greater => f64::from(left > right),
            Self::GreaterOrEqual => f64::from(left >= right),
            Self::Equal => f64::from(left == right),
            Self::NotEqual => f64::from(left != right),
            Self::And => f64::from(left != 0.0 && right != 0.0),
            Self::Or => f64::from(left != 0.0 || right != 0.0),
        }
    }

    /// Whether the result is a truth value.
    pub fn is_logical(self) -> bool {
        use Binary::*;
        !matches!(self, Add | Subtract | Multiply | Divide | Power | Modulo | Min | Max)
    }
}

/// An expression whose leaves, of type `L`, are a language's variables and counts.
///
/// A run of operators is one [`Expr::Chain`], so a sum of thousands of terms is a shallow tree.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr<L> {
    Constant(f64),
    Leaf(L),
    Unary(Unary, Box<Expr<L>>),
    /// A first value, and operations applied to it from left to right.
    Chain(Box<Expr<L>>, Vec<(Binary, Expr<L>)>),
    /// A condition, the value if it holds, and the value if not.
    If(Box<[Expr<L>; 3]>),
}

impl<L> Expr<L> {
    /// An operator applied to an operand.
    pub fn unary(operator: Unary, operand: Self) -> Self {
        Self::Unary(operator, Box::new(operand))
    }

    /// An operator applied to two operands. If the left one is a chain, it is extended.
    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        match left {
            Self::Chain(first, mut rest) => {
                rest.push((operator, right));
                Self::Chain(first, rest)
            }
            left => Self::Chain(Box::new(left), vec![(operator, right)]),
        }
    }

    /// `then` if the condition is not 0, and `otherwise` if it is.
    pub fn conditional(condition: Self, then: Self, otherwise: Self) -> Self {
        Self::If(Box::new([condition, then, otherwise]))
    }

    /// The value, if the expression is a plain number.
    pub fn as_constant(&self) -> Option<f64> {
        match *self {
            Self::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The value, given that of each leaf. Only the chosen branch of a conditional is evaluated.
    #[inline]
    pub fn evaluate(&self, leaf: &impl Fn(&L) -> f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Leaf(name) => leaf(name),
            _ => self.evaluate_operation(leaf),
        }
    }

    fn evaluate_operation(&self, leaf: &impl Fn(&L) -> f64) -> f64 {
        match self {
            Self::Constant(_) | Self::Leaf(_) => self.evaluate(leaf),
            Self::Unary(operator, operand) => operator.apply(operand.evaluate(leaf)),
            Self::Chain(first, rest) => {
                let step = |left, (operator, right): &(Binary, Self)| {
                    operator.apply(left, right.evaluate(leaf))
                };
                rest.iter().fold(first.evaluate(leaf), step)
            }
            Self::If(parts) => {
                parts[if parts[0].evaluate(leaf) != 0.0 { 1 } else { 2 }].evaluate(leaf)
            }
        }
    }

    /// Calls `visit` on every leaf, from left to right.
    pub fn for_each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a L)) {
        match self {
            Self::Constant(_) => {}
            Self::Leaf(name) => visit(name),
            Self::Unary(_, operand) => operand.for_each_leaf(visit),
            Self::Chain(first, rest) => {
                first.for_each_leaf(visit);
                rest.iter().for_each(|(_, operand)| operand.for_each_leaf(visit));
            }
            Self::If(parts) => parts.iter().for_each(|part| part.for_each_leaf(visit)),
        }
    }

    /// Whether some leaf passes the test.
    pub fn any_leaf(&self, test: impl Fn(&L) -> bool) -> bool {
        let mut found = false;
        self.for_each_leaf(&mut |leaf| found = found || test(leaf));
        found
    }

    /// Adds to `found` each value that a leaf is compared with, as 10 is in `time > 10`. `constant`
    /// gives the value of a leaf that has a fixed one.
    pub fn thresholds(
        &self,
        is_wanted: &impl Fn(&L) -> bool,
        constant: &impl Fn(&L) -> Option<f64>,
        found: &mut Vec<f64>,
    ) {
        let mut visit = |part: &Self| part.thresholds(is_wanted, constant, found);
        match self {
            Self::Constant(_) | Self::Leaf(_) => {}
            Self::Unary(_, operand) => visit(operand),
            Self::If(parts) => parts.iter().for_each(visit),
            Self::Chain(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
                let comparison = rest.first().filter(|(operator, _)| operator.is_logical());
                let Some((_, second)) = comparison else { return };
                for (leaf, other) in [(&**first, second), (second, &**first)] {
                    if matches!(leaf, Self::Leaf(leaf) if is_wanted(leaf)) {
                        let value = other.evaluate(&|leaf| constant(leaf).unwrap_or(f64::NAN));
                        found.extend(value.is_finite().then_some(value));
                    }
                }
            }
        }
    }

    /// Replaces every leaf, and folds what becomes constant. Folding never reorders operations,
    /// so it does not change any value.
    pub fn substitute<M>(&self, replace: &mut impl FnMut(&L) -> Expr<M>) -> Expr<M> {
        match self {
            Self::Constant(value) => Expr::Constant(*value),
            Self::Leaf(name) => replace(name),
            Self::Unary(operator, operand) => match operand.substitute(replace) {
                Expr::Constant(value) => Expr::Constant(operator.apply(value)),
                operand => Expr::unary(*operator, operand),
            },
            Self::Chain(first, rest) => {
                let mut result = first.substitute(replace);
                for (operator, right) in rest {
                    result = match (result, right.substitute(replace)) {
                        (Expr::Constant(left), Expr::Constant(right)) => {
                            Expr::Constant(operator.apply(left, right))
                        }
                        (left, right) => Expr::binary(*operator, left, right),
                    };
                }
                result
            }
            Self::If(parts) => match parts[0].substitute(replace) {
                Expr::Constant(holds) => {
                    parts[if holds != 0.0 { 1 } else { 2 }].substitute(replace)
                }
                condition => Expr::conditional(
                    condition,
                    parts[1].substitute(replace),
                    parts[2].substitute(replace),
                ),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_sum_stays_shallow_and_folds() {
        let sum = (0..200_000)
            .fold(Expr::Constant(0.0), |sum, _| Expr::binary(Binary::Add, sum, Expr::Leaf(())));
        assert_eq!(sum.evaluate(&|_| 2.0), 400_000.0);
        assert_eq!(sum.substitute(&mut |_| Expr::<()>::Constant(1.0)).as_constant(), Some(2e5));
    }
}
