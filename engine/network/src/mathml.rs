//! MathML's names for our operators, and SBML's for its symbols, for reading and writing SBML.

use bindery_base::expr::{Binary, Unary};

/// The `definitionURL` of SBML's symbol for the time.
pub const TIME_SYMBOL: &str = "http://www.sbml.org/sbml/symbols/time";

/// The SBO term of a model whose amounts are whole molecules, and whose laws are propensities.
pub const DISCRETE_FRAMEWORK: &str = "SBO:0000295";

/// The SBO term of a model that stands for its ODEs.
pub const CONTINUOUS_FRAMEWORK: &str = "SBO:0000293";

/// The functions of one argument that are the same in MathML and here.
pub const UNARY: [(&str, Unary); 22] = [
    ("minus", Unary::Negate),
    ("not", Unary::Not),
    ("ln", Unary::Log),
    ("log", Unary::Log10),
    ("exp", Unary::Exp),
    ("root", Unary::Sqrt),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("arcsin", Unary::Asin),
    ("arccos", Unary::Acos),
    ("arctan", Unary::Atan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("arcsinh", Unary::Asinh),
    ("arccosh", Unary::Acosh),
    ("arctanh", Unary::Atanh),
    ("factorial", Unary::Factorial),
    ("abs", Unary::Abs),
    ("floor", Unary::Floor),
    ("ceiling", Unary::Ceil),
];

/// The operators of two operands that are the same in MathML and here.
pub const BINARY: [(&str, Binary); 16] = [
    ("plus", Binary::Add),
    ("minus", Binary::Subtract),
    ("times", Binary::Multiply),
    ("divide", Binary::Divide),
    ("power", Binary::Power),
    ("rem", Binary::Modulo),
    ("min", Binary::Min),
    ("max", Binary::Max),
    ("lt", Binary::Less),
    ("leq", Binary::LessOrEqual),
    ("gt", Binary::Greater),
    ("geq", Binary::GreaterOrEqual),
    ("eq", Binary::Equal),
    ("neq", Binary::NotEqual),
    ("and", Binary::And),
    ("or", Binary::Or),
];
