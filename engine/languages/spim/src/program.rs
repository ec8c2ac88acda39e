//! A checked program. Names have become indices, and each choice lists the variables that it
//! captures.

use std::sync::Arc;

use bindery_base::index_type;
use bindery_base::language::Parameter;
use bindery_base::source::Span;

use crate::syntax::tree::{Direction, Infix, Prefix};

index_type! {
    /// An index into [`Program::processes`].
    pub struct ProcessId;
    /// An index into [`Program::choices`].
    pub struct ChoiceId;
    /// An index into [`Program::definitions`].
    pub struct DefinitionId;
    /// The name of a channel. All channels that were declared with one name share it.
    pub struct ChannelName;
    /// A place in the frame of a definition. Each binder has its own.
    pub struct Slot;
    /// The number of a top-level variable.
    pub struct GlobalId;
    /// An index into [`Program::parameters`].
    pub struct ParameterId;
}

/// All the processes, declarations and plotted points of a model.
#[derive(Debug, Default)]
pub struct Program {
    pub processes: Vec<Process>,
    pub choices: Vec<Choice>,
    pub definitions: Vec<Definition>,
    pub channel_names: Vec<String>,
    /// The top-level `new` and `val`, in order.
    pub globals: Vec<Binding>,
    pub global_count: usize,
    /// The processes of the `run` declarations.
    pub runs: Vec<Body>,
    pub parameters: Vec<Parameter>,
    /// The columns after the time.
    pub points: Vec<Point>,
}

/// A process with the size of the frame that it needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Body {
    pub process: ProcessId,
    pub frame_size: usize,
}

/// A named process. Its arguments fill the first slots of its frame.
#[derive(Debug)]
pub struct Definition {
    pub name: String,
    pub span: Span,
    pub arity: usize,
    pub body: Body,
}

/// One node of a process.
#[derive(Debug)]
pub enum Process {
    Null,
    Parallel(Vec<ProcessId>),
    Choice(ChoiceId),
    Call { callee: Expr, arguments: Vec<Expr>, span: Span },
    If { condition: Expr, then: ProcessId, otherwise: ProcessId },
    Match { subject: Expr, cases: Vec<(Pattern, ProcessId)> },
    Repeat { count: Located, body: ProcessId },
    Bind(Vec<Binding>, ProcessId),
}

/// A declaration that gives variables their values.
#[derive(Debug)]
pub enum Binding {
    /// Makes a channel. One without a rate is instantaneous.
    New {
        target: Variable,
        name: ChannelName,
        rate: Option<Located>,
    },
    Val {
        pattern: Pattern,
        value: Expr,
    },
}

/// A place where a process waits. Two processes are equal if they wait at the same choice and
/// agree on what it captures.
#[derive(Debug, Default)]
pub struct Choice {
    pub span: Span,
    pub branches: Vec<Branch>,
    pub is_replicated: bool,
    /// The slots that it needs from the frame around it, in order.
    pub captured: Vec<Slot>,
    /// Channels that are declared just before it but only made when it fires, so that the
    /// waiting copies stay equal.
    pub deferred: Vec<Binding>,
    pub frame_size: usize,
    /// The definition whose whole body this is.
    pub owner: Option<DefinitionId>,
}

/// An action that a choice waits for, and the process that follows it.
#[derive(Debug)]
pub struct Branch {
    pub action: Action,
    /// The rate of a delay, or the weight of an input or output.
    pub weight: Located,
    pub then: ProcessId,
}

/// A delay, or an output or input with its channel and message.
#[derive(Debug)]
pub enum Action {
    Delay,
    Output(Expr, Vec<Expr>),
    Input(Expr, Vec<Pattern>),
}

/// Where the value of a variable is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    Local(Slot),
    Global(GlobalId),
}

/// What a value is matched against.
#[derive(Debug)]
pub enum Pattern {
    Any,
    Bind(Variable),
    Equal(Expr),
    Compound(Tag, Vec<Pattern>),
    /// The first items of a list, and its tail.
    List(Vec<Pattern>, Box<Pattern>),
}

/// What kind of compound a value is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tag {
    Tuple,
    /// A head and a tail.
    Cons,
    Constructor(Arc<String>),
}

/// What a call can name: a built-in process or a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Callee {
    Print,
    PrintLine,
    Break,
    Definition(DefinitionId),
}

/// An expression with its place in the text, for an error about its value.
#[derive(Debug)]
pub struct Located {
    pub expr: Expr,
    pub span: Span,
}

/// An expression that gives a value.
#[derive(Debug)]
pub enum Expr {
    Int(i64),
    Float(f64),
    Bool(bool),
    Char(char),
    Text(Arc<String>),
    EmptyList,
    Process(Callee),
    Variable(Variable),
    Parameter(ParameterId),
    Operation(Box<Operation>, Span),
}

/// An expression that is computed from others, and so can fail.
#[derive(Debug)]
pub enum Operation {
    Prefix(Prefix, Expr),
    Chain(Expr, Vec<(Infix, Expr)>),
    Compound(Tag, Vec<Expr>),
    List(Vec<Expr>, Expr),
}

impl Expr {
    /// Appends the slots that it reads.
    pub fn slots(&self, found: &mut Vec<Slot>) {
        match self {
            Self::Variable(Variable::Local(slot)) => found.push(*slot),
            Self::Operation(operation, _) => match &**operation {
                Operation::Prefix(_, operand) => operand.slots(found),
                Operation::Chain(first, steps) => {
                    first.slots(found);
                    steps.iter().for_each(|(_, operand)| operand.slots(found));
                }
                Operation::Compound(_, fields) => fields.iter().for_each(|it| it.slots(found)),
                Operation::List(items, rest) => {
                    items.iter().chain([rest]).for_each(|item| item.slots(found));
                }
            },
            _ => {}
        }
    }
}

/// The title of the first column.
pub const TIME_TITLE: &str = "Time";

/// A column of the plot.
#[derive(Debug)]
pub struct Point {
    /// What the program calls it, which is its title in SPiM's own file.
    pub label: String,
    /// The label, with a number if another column has it too.
    pub title: String,
    pub counted: Counted,
}

/// What a column counts.
#[derive(Debug)]
pub enum Counted {
    /// The point names something that does not exist.
    Nothing,
    Channel(ChannelName, Direction),
    /// The instances with these arguments, or all of them if there are none.
    Process(DefinitionId, Vec<Expr>),
}
