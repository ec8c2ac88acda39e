//! Gives each expression its type, so that none can fail while a trace is read.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_rules::TokenId;

use super::{Checker, Result, find_name};
use crate::Value;
use crate::plan::{Expr, Measure, Place};
use crate::syntax::tree::{Call, Expression, ExpressionKind, Moment, Name, Operator};

/// Each function, as it is used.
const FUNCTIONS: [(&str, &str); 14] = [
    ("time", "time[e]"),
    ("rule", "rule[e]"),
    ("debug_event", "debug_event[e]"),
    ("sim_event_id", "sim_event_id[e]"),
    ("event_id", "event_id{e}"),
    ("agent_id", "agent_id{a}"),
    ("int_state", "int_state[.e]{a.x}"),
    ("component", "component[.e]{a}"),
    ("print_cc", "print_cc[.e]{a}"),
    ("snapshot", "snapshot[.e]"),
    ("token", "token[.e]{'atp'}"),
    ("size", "size{component[.e]{a}}"),
    ("count", "count{'A', 'B'}{component[.e]{a}}"),
    ("similarity", "similarity{component[.e]{a}}{component[e.]{a}}"),
];

/// The type of an expression. A value of any type may turn out to be null.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Null,
    Truth,
    Number,
    Text,
    Agents,
}

impl Type {
    fn name(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Truth => "a truth value",
            Self::Number => "a number",
            Self::Text => "a text",
            Self::Agents => "a set of agents",
        }
    }
}

struct Typed {
    expr: Expr,
    kind: Type,
    span: Span,
}

impl Typed {
    fn expect(self, wanted: Type) -> Result<Expr> {
        if self.kind == wanted || self.kind == Type::Null || wanted == Type::Null {
            return Ok(self.expr);
        }
        let message = format!("expected {}, but this is {}", wanted.name(), self.kind.name());
        Err(Diagnostic::error(self.span, message))
    }
}

impl Checker<'_> {
    /// Checks an expression that must be one truth value.
    pub(super) fn condition(&self, expression: &Expression) -> Result<Expr> {
        self.single(expression, Type::Truth)
    }

    /// The value of each column, with its span.
    pub(super) fn results(&self, expression: &Expression) -> Result<Vec<(Expr, Span)>> {
        let cell = |value: Typed| match value.kind {
            Type::Agents => {
                Err(Diagnostic::error(value.span, "a set of agents cannot be a result")
                    .hint("return its `size{...}` or `count{'A'}{...}`, or use `print_cc`"))
            }
            _ => Ok((value.expr, value.span)),
        };
        self.values(expression)?.into_iter().map(cell).collect()
    }

    fn single(&self, expression: &Expression, wanted: Type) -> Result<Expr> {
        let [only] = <[Typed; 1]>::try_from(self.values(expression)?).map_err(|values| {
            let message =
                format!("expected {}, but these are {} values", wanted.name(), values.len());
            Diagnostic::error(expression.span, message)
        })?;
        only.expect(wanted)
    }

    /// The values of an expression with their types. Only a tuple or a `count` has several.
    fn values(&self, expression: &Expression) -> Result<Vec<Typed>> {
        let span = expression.span;
        let (expr, kind) = match &expression.kind {
            ExpressionKind::Constant(value) => (Expr::Constant(value.clone()), type_of(value)),
            ExpressionKind::Tuple(items) => {
                let parts: Result<Vec<_>> = items.iter().map(|item| self.values(item)).collect();
                return Ok(parts?.into_iter().flatten().collect());
            }
            ExpressionKind::Not(operand) => {
                (Expr::Not(Box::new(self.condition(operand)?)), Type::Truth)
            }
            ExpressionKind::Negate(operand) => {
                let operands =
                    [Expr::Constant(Value::Integer(0)), self.single(operand, Type::Number)?];
                (Expr::Binary(Operator::Subtract, Box::new(operands)), Type::Number)
            }
            ExpressionKind::Binary(operator, operands) => self.binary(*operator, operands)?,
            ExpressionKind::Call(call) => return self.call(call, span),
            ExpressionKind::Variable(name, _) => return Err(self.misplaced_name(name, span)),
        };
        Ok(vec![Typed { expr, kind, span }])
    }

    fn misplaced_name(&self, name: &Name, span: Span) -> Diagnostic {
        let text = &name.text;
        let hint = if let Some((_, usage)) = FUNCTIONS.iter().find(|it| it.0 == text) {
            format!("write it as in `{usage}`")
        } else if self.variable(name).is_ok() {
            format!("measure the agent, as in `agent_id{{{text}}}` or `int_state[.e]{{{text}.x}}`")
        } else if self.event(name).is_ok() {
            format!("measure the event, as in `time[{text}]`")
        } else {
            format!("a text needs quotes: '{text}'")
        };
        Diagnostic::error(span, format!("`{text}` is not a value by itself")).hint(hint)
    }

    fn binary(&self, operator: Operator, [left, right]: &[Expression; 2]) -> Result<(Expr, Type)> {
        use Operator::*;
        let (operand, result) = match operator {
            Equal => return Ok((self.equality(left, right)?, Type::Truth)),
            Unequal => return Ok((Expr::Not(Box::new(self.equality(left, right)?)), Type::Truth)),
            Or | And => (Type::Truth, Type::Truth),
            Less | AtMost | Greater | AtLeast => (Type::Number, Type::Truth),
            Add | Subtract | Multiply | Divide => (Type::Number, Type::Number),
        };
        let operands = [self.single(left, operand)?, self.single(right, operand)?];
        Ok((Expr::Binary(operator, Box::new(operands)), result))
    }

    fn equality(&self, left: &Expression, right: &Expression) -> Result<Expr> {
        let (lefts, mut rights) = (self.values(left)?, self.values(right)?);
        if matches!(right.kind, ExpressionKind::Constant(Value::Null)) {
            rights.resize_with(lefts.len(), || Typed {
                expr: Expr::Constant(Value::Null),
                kind: Type::Null,
                span: right.span,
            });
        }
        if lefts.len() != rights.len() {
            let message =
                format!("{} values cannot be compared with {}", lefts.len(), rights.len());
            return Err(Diagnostic::error(left.span.to(right.span), message));
        }
        let compare = |(left, right): (Typed, Typed)| {
            let right = right.expect(left.kind)?;
            Ok(Expr::Binary(Operator::Equal, Box::new([left.expr, right])))
        };
        lefts.into_iter().zip(rights).map(compare).collect::<Result<_>>().map(Expr::All)
    }

    fn call(&self, call: &Call, span: Span) -> Result<Vec<Typed>> {
        let name = &call.function;
        let known = FUNCTIONS.iter().map(|it| it.0);
        let (function, usage) =
            FUNCTIONS[find_name(name, known, || format!("there is no measure `{}`", name.text))?];
        let set = |argument| self.single(argument, Type::Agents);
        let typed = match (function, &call.event, &call.arguments[..]) {
            ("count", None, [kinds, agents]) => return self.counts(kinds, set(agents)?, span),
            ("size", None, [agents]) => Some((Expr::Size(Box::new(set(agents)?)), Type::Number)),
            ("similarity", None, [first, second]) => {
                Some((Expr::Similarity(Box::new([set(first)?, set(second)?])), Type::Number))
            }
            (_, None, [Expression { kind: ExpressionKind::Variable(name, None), .. }]) => {
                match function {
                    "agent_id" => Some((Expr::AgentId(self.variable(name)?), Type::Number)),
                    "event_id" => Some((Expr::EventId(self.event(name)?), Type::Number)),
                    _ => None,
                }
            }
            ("token", Some((event, Some(moment))), [name]) => {
                let measure = Measure::Token(*moment, self.token(name)?);
                Some((Expr::Measure(self.event(event)?, measure), Type::Number))
            }
            (_, Some((event, moment)), arguments) => {
                let event = self.event(event)?;
                let measure = self.measure(function, *moment, arguments)?;
                measure.map(|(measure, kind)| (Expr::Measure(event, measure), kind))
            }
            _ => None,
        };
        let (expr, kind) = typed.ok_or_else(|| {
            let sides = if usage.contains("[.e]") {
                ", where `.e` is the state before `e` and `e.` the one after"
            } else {
                ""
            };
            Diagnostic::error(span, format!("`{function}` does not take these arguments"))
                .hint(format!("write it as in `{usage}`{sides}"))
        })?;
        Ok(vec![Typed { expr, kind, span }])
    }

    /// The token that an argument names, with or without quotes.
    fn token(&self, argument: &Expression) -> Result<TokenId> {
        let name = match &argument.kind {
            ExpressionKind::Variable(name, None) => name.text.clone(),
            _ => match self.single(argument, Type::Text)? {
                Expr::Constant(Value::Text(text)) => text.to_string(),
                _ => return Err(Diagnostic::error(argument.span, "a token is given by its name")),
            },
        };
        let known = self.header.tokens.iter().map(String::as_str);
        known.clone().position(|token| token == name).map(TokenId::new).ok_or_else(|| {
            Diagnostic::error(argument.span, format!("there is no token `{name}`"))
                .suggest_name(&name, known)
        })
    }

    /// A measure of an event with its type, or nothing if the arguments have the wrong form.
    fn measure(
        &self,
        function: &str,
        moment: Option<Moment>,
        arguments: &[Expression],
    ) -> Result<Option<(Measure, Type)>> {
        let argument = match arguments {
            [] => None,
            [Expression { kind: ExpressionKind::Variable(agent, site), .. }] => {
                Some((self.variable(agent)?, site))
            }
            _ => return Ok(None),
        };
        Ok(Some(match (function, moment, argument) {
            ("time", None, None) => (Measure::Time, Type::Number),
            ("rule", None, None) => (Measure::Rule, Type::Text),
            ("debug_event", None, None) => (Measure::Actions, Type::Text),
            ("sim_event_id", None, None) => (Measure::EventNumber, Type::Number),
            ("snapshot", Some(moment), None) => (Measure::Snapshot(moment), Type::Text),
            ("component", Some(moment), Some((agent, None))) => {
                (Measure::Component(moment, agent), Type::Agents)
            }
            ("print_cc", Some(moment), Some((agent, None))) => {
                (Measure::ComponentText(moment, agent), Type::Text)
            }
            ("int_state", Some(moment), Some((agent, Some(name)))) => {
                let site = self.site_type(self.agents[agent.at()].1, name)?;
                let signature = &self.header.signatures[site];
                if signature.states.is_empty() && signature.counter.is_none() {
                    let message =
                        format!("`{}` has no states", self.header.signatures.site_name(site));
                    return Err(Diagnostic::error(name.span, message));
                }
                let kind = if signature.counter.is_some() { Type::Number } else { Type::Text };
                (Measure::State(moment, Place { agent, site: site.site }), kind)
            }
            _ => return Ok(None),
        }))
    }

    fn counts(&self, kinds: &Expression, agents: Expr, whole: Span) -> Result<Vec<Typed>> {
        let kinds = self.values(kinds)?;
        let is_single = kinds.len() == 1;
        let count = |kind: Typed| {
            if let Expr::Constant(Value::Text(text)) = &kind.expr {
                self.agent_type(&Name { text: text.to_string(), span: kind.span }).map_err(
                    |mut error| {
                        // The span includes the quotes, which a suggested name lacks.
                        error.fix = None;
                        error
                    },
                )?;
            }
            let span = if is_single { whole } else { kind.span };
            let expr = Expr::Count(Box::new([kind.expect(Type::Text)?, agents.clone()]));
            Ok(Typed { expr, kind: Type::Number, span })
        };
        kinds.into_iter().map(count).collect()
    }
}

fn type_of(value: &Value) -> Type {
    match value {
        Value::Null => Type::Null,
        Value::Truth(_) => Type::Truth,
        Value::Integer(_) | Value::Float(_) => Type::Number,
        Value::Text(_) => Type::Text,
        Value::Agents(_) => Type::Agents,
    }
}
