//! Choices: their actions, what they capture, and which channels need not be created until they
//! fire.

use bindery_base::source::Span;

use super::types::{Shape, Types};
use super::{Checker, FLOAT};
use crate::program::{
    Action, Binding, Branch, Choice, ChoiceId, DefinitionId, Expr, Located, Process, ProcessId,
    Slot, Variable,
};
use crate::syntax::tree::{self, PointKind};

impl Checker<'_> {
    /// Checks a choice, and records which local variables it keeps while it waits.
    pub(super) fn choice(
        &mut self,
        span: Span,
        branches: &[tree::Branch],
        is_replicated: bool,
    ) -> ChoiceId {
        let (outer_size, first_read) =
            self.frame.as_ref().map_or((0, 0), |it| (it.size, it.reads.len()));
        let branches = branches.iter().map(|branch| self.branch(branch)).collect();
        let mut choice = Choice { span, branches, is_replicated, ..Choice::default() };
        if let Some(frame) = &self.frame {
            choice.frame_size = frame.size;
            let reads = frame.reads[first_read..].iter().copied();
            choice.capture(reads.filter(|slot| slot.at() < outer_size));
        }
        self.program.choices.push(choice);
        ChoiceId::new(self.program.choices.len() - 1)
    }

    fn branch(&mut self, branch: &tree::Branch) -> Branch {
        let mark = self.scope.mark();
        let (action, weight) = match &branch.action {
            tree::Action::Delay(rate) => (Action::Delay, self.value_of_type(rate, FLOAT, "a rate")),
            tree::Action::Output { channel: name, message, weight } => {
                let (channel, mut expected) = self.callee_or_channel(name, Shape::Channel);
                // The sender chooses the type variables of a top-level channel.
                if let (Expr::Variable(Variable::Global(_)), Some(parts)) = (&channel, &expected) {
                    let tuple = self.types.shape(Shape::Tuple, parts.clone());
                    let fresh = self.types.instantiate(tuple);
                    expected = self.types.parts(fresh, Shape::Tuple);
                }
                let message = self.arguments(name, message, expected);
                (Action::Output(channel, message), self.weight(weight.as_ref(), branch.span))
            }
            tree::Action::Input { channel: name, patterns, weight } => {
                let (channel, carried) = self.callee_or_channel(name, Shape::Channel);
                let weight = self.weight(weight.as_ref(), branch.span);
                let carried = carried.filter(|types| self.has_arity(name, types, patterns.len()));
                let types = carried.unwrap_or_else(|| vec![Types::UNKNOWN; patterns.len()]);
                let patterns = patterns.iter().zip(types).map(|(it, id)| self.pattern(it, id));
                (Action::Input(channel, patterns.collect()), weight)
            }
        };
        let then = self.process(&branch.then);
        self.scope.close(mark, branch.then.span);
        Branch { action, weight, then }
    }

    fn weight(&mut self, weight: Option<&tree::Value>, span: Span) -> Located {
        match weight {
            Some(weight) => self.value_of_type(weight, FLOAT, "a weight"),
            None => Located { expr: Expr::Float(1.0), span },
        }
    }

    /// Marks the choice that is the whole body of a definition, so that it can be counted.
    pub(super) fn mark_counted_choice(&mut self, id: DefinitionId, body: ProcessId, span: Span) {
        let program = &mut self.program;
        let definition = &program.definitions[id.at()];
        let points = self.tree.points.iter().filter(|point| point.name.text == definition.name);
        let plotted_arguments = points.filter_map(|point| match &point.kind {
            PointKind::Process(arguments) => Some(arguments.len()),
            PointKind::Channel(_) => None,
        });
        let plotted_arguments = plotted_arguments.max();
        let inner = match program.processes[body.at()] {
            Process::Bind(_, inner) => inner,
            _ => body,
        };
        let process = &mut program.processes[inner.at()];
        if let (Process::Null, Some(_)) = (&process, plotted_arguments) {
            // A plotted `()` stays to be counted, as a choice without branches.
            *process = Process::Choice(ChoiceId::new(program.choices.len()));
            program.choices.push(Choice {
                span,
                frame_size: definition.arity,
                ..Choice::default()
            });
        }
        if let Process::Choice(choice) = *process
            && let choice = &mut program.choices[choice.at()]
            && !choice.is_replicated
        {
            choice.owner = Some(id);
            if plotted_arguments > Some(0) {
                choice.capture((0..definition.arity).map(Slot::new));
            }
        }
    }
}

impl Choice {
    fn capture(&mut self, slots: impl IntoIterator<Item = Slot>) {
        self.captured.extend(slots);
        self.captured.sort();
        self.captured.dedup();
    }

    /// Of the `bindings` before the choice, puts off creating the channels that it needs only after
    /// it fires. Gives the other bindings.
    pub(super) fn defer_channels(&mut self, bindings: Vec<Binding>) -> Vec<Binding> {
        if self.is_replicated {
            // All of its firings share the channel.
            return bindings;
        }
        let mut needed = Vec::new();
        for branch in &self.branches {
            branch.weight.expr.slots(&mut needed);
            if let Action::Output(channel, _) | Action::Input(channel, _) = &branch.action {
                channel.slots(&mut needed);
            }
        }
        let mut kept = Vec::new();
        for binding in bindings.into_iter().rev() {
            match &binding {
                Binding::New { target: Variable::Local(slot), rate, .. }
                    if !needed.contains(slot) =>
                {
                    if let Ok(index) = self.captured.binary_search(slot) {
                        self.captured.remove(index);
                        let mut read = Vec::new();
                        rate.iter().for_each(|rate| rate.expr.slots(&mut read));
                        self.capture(read);
                        self.deferred.insert(0, binding);
                    }
                    continue;
                }
                Binding::New { rate, .. } => rate.iter().for_each(|it| it.expr.slots(&mut needed)),
                Binding::Val { value, .. } => value.slots(&mut needed),
            }
            kept.push(binding);
        }
        kept.reverse();
        kept
    }
}
