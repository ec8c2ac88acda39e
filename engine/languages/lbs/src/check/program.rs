//! Evaluates programs. A part that fails is reported, and the others are still evaluated.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::complex::Complex;
use super::{Expander, Outcome, Value};
use crate::syntax::tree::{BindingId, Initial, Item, Program, ProgramForm, Species};

impl<'a> Expander<'a> {
    /// Gives a species name its alternatives, or marks it as failed.
    pub(super) fn bind(&mut self, binding: BindingId, value: Outcome<Vec<Complex>>) {
        self.slots[binding.at()] = value.map_or(Value::Failed, |all| Value::Species(all.into()));
        self.bound.push(binding);
    }

    /// Evaluates definitions and programs in order.
    pub(super) fn sequence(&mut self, items: &'a [Item]) -> Outcome {
        for (index, item) in items.iter().enumerate() {
            self.shared.steps = self.shared.steps.saturating_add(1);
            match item {
                Item::Species(binding, species) => {
                    let value = self.species(species);
                    self.bind(*binding, value);
                }
                Item::Force(binding, species) => {
                    return self.force(*binding, species, &items[index + 1..]);
                }
                Item::Compartment(binding, written) => {
                    let compartment = self.compartment(written);
                    self.slots[binding.at()] =
                        compartment.map_or(Value::Failed, Value::Compartment);
                }
                // A constant of the model has its value from the start.
                Item::Rate(binding, _) if matches!(self.slots[binding.at()], Value::Rate(_)) => {}
                Item::Rate(binding, rate) => self.slots[binding.at()] = Value::Function(rate),
                Item::Module(binding, body) => self.slots[binding.at()] = Value::Module(body),
                Item::Program(program, exports) => {
                    let mark = self.bound.len();
                    let _reported = self.program(program);
                    self.export(exports, mark, program.span)?;
                }
            }
        }
        Ok(())
    }

    /// The rest of the sequence runs once for each alternative. Afterwards the name stands for all
    /// of them, which is what a plot sees.
    fn force(&mut self, binding: BindingId, species: &Species, rest: &'a [Item]) -> Outcome {
        let Ok(alternatives) = self.species(species) else { return Ok(()) };
        let mark = self.bound.len();
        for alternative in &alternatives {
            self.bind(binding, Ok(vec![alternative.clone()]));
            self.nested(1, species.span, |this| this.sequence(rest))?;
            self.bound.truncate(mark);
        }
        self.slots[binding.at()] = Value::Species(alternatives.into());
        Ok(())
    }

    fn export(
        &mut self,
        exports: &[(BindingId, Vec<BindingId>)],
        mark: usize,
        span: Span,
    ) -> Outcome {
        for (binding, sources) in exports {
            self.count_steps((self.bound.len() - mark) / 8, span)?;
            let last = self.bound[mark..].iter().rfind(|it| sources.binary_search(it).is_ok());
            self.slots[binding.at()] =
                last.map_or(Value::Unbound, |it| self.slots[it.at()].clone());
        }
        Ok(())
    }

    fn program(&mut self, program: &'a Program) -> Outcome {
        let span = program.span;
        self.nested(1, span, |this| match &program.form {
            ProgramForm::Parallel(parts) => {
                for part in parts {
                    let _reported = this.program(part);
                }
                Ok(())
            }
            ProgramForm::Variation(branches) => {
                let branch = &branches[this.shared.variations.choose(branches.len())];
                this.branches.push(branch.span);
                this.program(branch)
            }
            ProgramForm::Sequence(items) => this.sequence(items),
            ProgramForm::Located(written, items) => {
                let (outer, compartment) = (this.location, this.named_compartment(*written)?);
                let inner = this.entities.enter(outer, compartment, written.span);
                this.location = inner.map_err(|error| this.fail(error))?;
                let finished = this.sequence(items);
                this.location = outer;
                finished
            }
            ProgramForm::Copies(count, items) => (0..*count)
                .try_for_each(|_| this.count_steps(1, span).and_then(|()| this.sequence(items))),
            ProgramForm::Call(module, arguments) => this.invoke(*module, arguments, span),
            ProgramForm::Reaction(reaction) => this.reaction(reaction, span),
            ProgramForm::Initial(initial) => this.initial(initial),
        })
    }

    fn initial(&mut self, initial: &'a Initial) -> Outcome {
        let Initial { species, amount, is_clamped, time } = initial;
        let hint = "give each its own `init`, or write `spec one = force ...; init one ...`";
        let pattern = self.pattern(species, hint)?;
        let mut sites = pattern.iter().flat_map(|(_, atom)| &atom.sites);
        if let Some((site, _)) = sites.find(|(_, value)| value.any_leaf(|_| true)) {
            let message = format!("the site `{site}` of an initial population is a variable");
            return Err(
                self.fail(Diagnostic::error(species.span, message).hint("set it to `tt` or `ff`"))
            );
        }
        let what = if time.is_some() { "the amount of an event" } else { "an initial population" };
        let amount = self.constant(amount, what)?;
        let time = time.as_ref().map(|it| self.constant(it, "the time of an event")).transpose()?;
        self.count_steps(if time.is_some() { 40 } else { 20 }, species.span)?;
        if let Some(id) = self.network.intern(&pattern, &|value| value.evaluate(&|_| 0.0) != 0.0) {
            match time {
                Some(time) => self.network.add_later(id, amount, time, species.span),
                None => self.network.add_initial(id, amount, *is_clamped, species.span),
            }
        }
        Ok(())
    }
}
