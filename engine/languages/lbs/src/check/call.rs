//! Invokes modules and rate functions.

use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::source::Span;

use super::complex::{Complex, sealed};
use super::value::{Quantity, RateValue};
use super::{Expander, Failed, Outcome, Value};
use crate::syntax::tree::{Argument, Member, Parameter, ParameterForm, Rate, Use};

impl<'a> Expander<'a> {
    /// Evaluates the body of a module with these arguments, and binds its outputs.
    pub(super) fn invoke(&mut self, module: Use, arguments: &'a [Argument], span: Span) -> Outcome {
        let parameters = &*self.names[module.binding].parameters;
        let outputs = || {
            let pairs = parameters.iter().zip(arguments);
            pairs.filter_map(|(parameter, argument)| match (&parameter.form, argument) {
                (ParameterForm::Output(promise), Argument::Output(it)) => {
                    Some((parameter, promise, *it))
                }
                _ => None,
            })
        };
        outputs().for_each(|(.., binding)| self.bind(binding, Err(Failed)));
        let Value::Module(body) = self.slots[module.binding.at()] else { return Err(Failed) };
        let given = self.arguments(parameters, arguments)?;
        let inside = self.inside_values(parameters, arguments, &given, true)?;
        self.calls.push((span, module.binding));
        // What an output promises is read with the arguments as the caller sees them.
        self.set_parameters(parameters, given);
        let promises: Vec<_> =
            outputs().map(|(_, it, _)| it.as_ref().map(|it| self.species(it))).collect();
        self.set_parameters(parameters, inside);
        let mark = self.bound.len();
        let finished = self.sequence(body);
        let results = outputs().zip(promises).map(|((parameter, _, binding), promise)| {
            (binding, promise.transpose().and_then(|promise| self.output(parameter, promise, mark)))
        });
        let results: Vec<_> = results.collect();
        self.calls.pop();
        self.bound.truncate(mark);
        results.into_iter().for_each(|(binding, value)| self.bind(binding, value));
        finished
    }

    /// Evaluates the body of a rate function with these arguments.
    pub(super) fn apply(
        &mut self,
        function: Use,
        arguments: &'a [Argument],
        body: &'a Rate,
    ) -> Outcome<RateValue> {
        let parameters = &*self.names[function.binding].parameters;
        let given = self.arguments(parameters, arguments)?;
        let inside = self.inside_values(parameters, arguments, &given, false)?;
        self.set_parameters(parameters, inside);
        // The choices of a reaction are made for the names in its own text.
        let picks = self.picks.take();
        self.calls.push((function.span, function.binding));
        let value = self.rate(body);
        self.calls.pop();
        self.picks = picks;
        value
    }

    /// Evaluates the arguments. Every error in one also points at its parameter.
    fn arguments(
        &mut self,
        parameters: &[Parameter],
        arguments: &'a [Argument],
    ) -> Outcome<Vec<Value<'a>>> {
        let evaluate = |(parameter, argument): (&Parameter, &'a Argument)| {
            let reported = self.shared.diagnostics.len();
            let value = match argument {
                Argument::Compartment(it) => self.compartment(it).map(Value::Compartment),
                Argument::Species(it) => self.species(it).map(|all| Value::Species(all.into())),
                Argument::Rate(it) => self.rate(it).map(|value| Value::Rate(Rc::new(value))),
                Argument::Output(_) => Ok(Value::Failed),
            };
            for error in &mut self.shared.diagnostics[reported..] {
                error
                    .related
                    .insert(0, (parameter.span, "the parameter is declared here".to_owned()));
            }
            value
        };
        parameters.iter().zip(arguments).map(evaluate).collect()
    }

    /// The arguments as the body sees them. Those of a module have their variables sealed, which
    /// keeps them apart from the module's own.
    fn inside_values(
        &mut self,
        parameters: &[Parameter],
        arguments: &[Argument],
        given: &[Value<'a>],
        seals: bool,
    ) -> Outcome<Vec<Value<'a>>> {
        let mut values = Vec::new();
        for ((parameter, argument), value) in parameters.iter().zip(arguments).zip(given) {
            values.push(match (&parameter.form, argument, value) {
                (ParameterForm::Species(wanted), Argument::Species(text), Value::Species(all)) => {
                    let bound = all
                        .iter()
                        .map(|it| self.bind_to_parameter(it, parameter, wanted, text.span, seals));
                    Value::Species(bound.collect::<Outcome<_>>()?)
                }
                (_, _, Value::Rate(value)) if seals => Value::Rate(Rc::new(seal_rate(value))),
                _ => value.clone(),
            });
        }
        Ok(values)
    }

    fn bind_to_parameter(
        &mut self,
        complex: &Complex,
        parameter: &Parameter,
        wanted: &[Member],
        span: Span,
        seals: bool,
    ) -> Outcome<Complex> {
        self.count_steps(complex.change_cost().saturating_mul(1 + wanted.len()), span)?;
        let name = &self.names[parameter.binding].name;
        let mut bound =
            complex.bind_to_parameter(name, wanted, parameter.span).map_err(|reason| {
                let message =
                    format!("this argument does not fit the parameter `{name}`: {reason}");
                let hint = "say which members and sites stand for the parameter's, \
                        as in `Raf:{m}` or `A-B:A{p}-B{q}`";
                let error = Diagnostic::error(span, message).hint(hint);
                self.fail(error.related(parameter.span, "the parameter is declared here"))
            })?;
        if seals {
            bound.atoms.iter_mut().for_each(|atom| Rc::make_mut(atom).seal());
        }
        Ok(bound)
    }

    fn set_parameters(&mut self, parameters: &[Parameter], values: Vec<Value<'a>>) {
        for (parameter, value) in parameters.iter().zip(values) {
            self.slots[parameter.binding.at()] = value;
        }
    }

    /// What the body, from `mark` on, last bound to the name of an output.
    fn output(
        &mut self,
        parameter: &Parameter,
        promised: Option<Vec<Complex>>,
        mark: usize,
    ) -> Outcome<Vec<Complex>> {
        let (name, span) = (&self.names[parameter.binding].name, parameter.span);
        self.count_steps((self.bound.len() - mark) / 8, span)?;
        let last = self.bound[mark..].iter().rfind(|&&binding| self.names[binding].name == *name);
        let all = match last.map(|binding| &self.slots[binding.at()]) {
            Some(Value::Species(all)) => all.clone(),
            Some(Value::Failed) => return Err(Failed),
            _ => {
                let error = Diagnostic::error(span, format!("the output `{name}` is left unbound"));
                return Err(
                    self.fail(error.hint("bind it in every variation, and before any `force`"))
                );
            }
        };
        let mut outputs = Vec::new();
        for (index, complex) in all.iter().enumerate() {
            let Some(promised) = &promised else {
                self.count_steps(complex.change_cost(), span)?;
                outputs.push(complex.with_all_visible(&self.entities));
                continue;
            };
            // Alternatives are paired in order, and otherwise take the first alternative of the
            // annotation that they fit.
            let paired = promised.get(index).filter(|_| promised.len() == all.len());
            let mut adapted = None;
            for promise in paired.into_iter().chain(promised) {
                self.count_steps(complex.change_cost().saturating_mul(promise.size()) / 2, span)?;
                adapted = complex.as_promised(promise);
                if adapted.is_some() {
                    break;
                }
            }
            outputs.push(adapted.ok_or_else(|| {
                let message =
                    format!("the output `{name}` lacks a member that its annotation promises");
                self.fail(
                    Diagnostic::error(span, message).hint("annotate it only with what it holds"),
                )
            })?);
        }
        Ok(outputs)
    }
}

fn seal_rate(value: &RateValue) -> RateValue {
    value.substitute(&mut |leaf| {
        Expr::Leaf(match leaf {
            Quantity::Constant(_) => leaf.clone(),
            Quantity::Variable(variable) => Quantity::Variable(sealed(variable)),
            Quantity::Population(patterns, span) => {
                let mut patterns = patterns.to_vec();
                patterns.iter_mut().flatten().for_each(|(_, atom)| Rc::make_mut(atom).seal());
                Quantity::Population(patterns.into(), *span)
            }
        })
    })
}
