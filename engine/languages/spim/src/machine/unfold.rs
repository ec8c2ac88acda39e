//! Unfolds calls, conditionals, parallel compositions and declarations until only choices are left.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::memory::reserve;
use bindery_base::source::Span;

use super::population::{Firing, MAX_COPIES};
use super::store::{out_of_memory, wrong_type};
use super::value::Value;
use super::{Machine, too_many_copies};
use crate::program::{Binding, Callee, DefinitionId, Located, Process, ProcessId, Program};

/// The most calls, each inside the last, with no action between them.
const MAX_CALL_DEPTH: u32 = 1_000_000;

/// The most steps that the initial state or one event may take to unfold.
const MAX_STEPS: u64 = 100_000_000;

/// The most tasks and variables that may wait in one unfolding.
const MAX_PENDING: usize = 10_000_000;

/// Once there are this many products, they are added to the population before the unfolding ends.
const PRODUCT_BATCH: usize = 1 << 16;

/// The tasks and variables for which there is room before each step. Few steps add more.
const SPARE: usize = 256;

/// A process to unfold, in the frame `locals[frame..end]`.
#[derive(Clone, Copy)]
pub(super) struct Continuation {
    process: ProcessId,
    depth: u32,
    frame: usize,
    end: usize,
}

/// A point in the unfolding. If there has been no effect since then, the steps in between did
/// nothing but make the later products, and would make the same ones again.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    products: usize,
    effects: u64,
}

/// What is left to do in an unfolding. Tasks are kept on a stack.
pub(super) enum Task {
    Unfold(Continuation),
    /// Makes `more` further copies of a process, of which one has just been unfolded.
    Repeat {
        continuation: Continuation,
        more: i64,
        since: Checkpoint,
    },
    /// Takes the checkpoint of the `Record` two places below it on the stack, just before the
    /// process between them unfolds.
    StartRecording,
    /// Records what a branch did, if it had no effect since the checkpoint.
    Record {
        firing: Firing,
        since: Option<Checkpoint>,
    },
}

/// How far an unfolding got.
pub enum Unfolded {
    Completely,
    /// The work ran out first.
    Partly,
    /// The program called `break()` here.
    ToBreak(Span),
}

impl Machine {
    /// Schedules a process in the topmost frame.
    pub(super) fn schedule(&mut self, process: ProcessId, frame: usize) {
        let end = self.store.locals.len();
        self.tasks.push(Task::Unfold(Continuation { process, depth: 0, frame, end }));
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint { products: self.products.len(), effects: self.effects }
    }

    /// Goes on unfolding, and takes what that costs from `work`.
    #[inline]
    pub fn unfold(
        &mut self,
        program: &Program,
        work: &mut Work,
        printed: &mut String,
    ) -> Result<Unfolded, Diagnostic> {
        if !self.is_unfolding() {
            return Ok(Unfolded::Completely);
        }
        self.run_tasks(program, work, printed)
    }

    fn run_tasks(
        &mut self,
        program: &Program,
        work: &mut Work,
        printed: &mut String,
    ) -> Result<Unfolded, Diagnostic> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Unfold(continuation) => {
                    if self.unfold_step(program, continuation, printed)? {
                        return Ok(Unfolded::ToBreak(self.last_call));
                    }
                }
                Task::Repeat { continuation, more, since } => {
                    self.repeat(continuation, more, since)?
                }
                Task::StartRecording => {
                    let checkpoint = self.checkpoint();
                    if let [.., Task::Record { since, .. }, _] = &mut self.tasks[..] {
                        *since = Some(checkpoint);
                    }
                }
                Task::Record { firing, since } => {
                    if let Some(since) = since.filter(|since| since.effects == self.effects) {
                        self.record_changes(program, firing, since.products);
                    }
                }
            }
            if self.products.len() >= PRODUCT_BATCH {
                self.effects += 1;
                self.add_products(program)?;
            }
            let cost = 1 + self.store.effort.take();
            self.steps += cost;
            if self.steps > MAX_STEPS || self.tasks.len() + self.store.locals.len() > MAX_PENDING {
                return Err(self.endless_unfolding());
            }
            if !(reserve(&mut self.tasks, SPARE) && reserve(&mut self.store.locals, SPARE)) {
                return Err(out_of_memory(self.last_call));
            }
            work.spend(cost);
            if work.is_spent() && !self.tasks.is_empty() {
                return Ok(Unfolded::Partly);
            }
        }
        self.add_products(program)?;
        while let Some(species) = self.consumed.pop() {
            self.population.change(species, -1);
        }
        self.store.locals.clear();
        Ok(Unfolded::Completely)
    }

    fn add_products(&mut self, program: &Program) -> Result<(), Diagnostic> {
        for (id, count) in self.products.drain(..) {
            let species = &self.population.species[id.at()];
            if species.count + count > MAX_COPIES {
                return Err(too_many_copies(program.choices[species.choice.at()].span));
            }
            self.population.change(id, count);
        }
        Ok(())
    }

    /// Takes one step. Returns true if that was `break()`.
    fn unfold_step(
        &mut self,
        program: &Program,
        continuation: Continuation,
        printed: &mut String,
    ) -> Result<bool, Diagnostic> {
        let frame = continuation.frame;
        let within = |process| Task::Unfold(Continuation { process, ..continuation });
        match &program.processes[continuation.process.at()] {
            Process::Null => {}
            Process::Choice(id) => {
                let species =
                    self.population.intern(*id, &program.choices[id.at()], &self.store, frame)?;
                self.products.push((species, 1));
            }
            Process::Parallel(parts) => self.tasks.extend(parts.iter().rev().copied().map(within)),
            Process::Bind(bindings, body) => {
                self.effects +=
                    u64::from(bindings.iter().any(|it| matches!(it, Binding::New { .. })));
                self.store.bind_all(bindings, frame)?;
                self.tasks.push(within(*body));
            }
            Process::If { condition, then, otherwise } => {
                let holds = matches!(self.store.evaluate(condition, frame)?, Value::Bool(true));
                self.tasks.push(within(if holds { *then } else { *otherwise }));
            }
            Process::Match { subject, cases } => {
                let subject = self.store.evaluate(subject, frame)?;
                for (pattern, then) in cases {
                    if self.store.matches(pattern, &subject, frame)? {
                        self.tasks.push(within(*then));
                        break;
                    }
                }
            }
            Process::Repeat { count, body } => {
                let count = self.copies(count, frame)?;
                self.schedule_copies(Continuation { process: *body, ..continuation }, count);
            }
            Process::Call { callee, arguments, span } => {
                self.last_call = *span;
                self.arguments.clear();
                for argument in arguments {
                    self.arguments.push(self.store.evaluate(argument, frame)?);
                }
                match self.store.evaluate(callee, frame)? {
                    Value::Process(Callee::Definition(id)) => {
                        self.call(program, id, continuation.depth + 1)?
                    }
                    Value::Process(built_in) => return Ok(self.call_built_in(built_in, printed)),
                    _ => return Err(wrong_type(*span)),
                }
            }
        }
        Ok(false)
    }

    fn copies(&mut self, count: &Located, frame: usize) -> Result<i64, Diagnostic> {
        self.last_call = count.span;
        match self.store.evaluate(&count.expr, frame)? {
            Value::Int(copies @ 0..) => Ok(copies),
            Value::Int(copies) => {
                let message = format!("this number of copies is negative ({copies})");
                Err(Diagnostic::error(count.span, message).hint("it must be 0 or more"))
            }
            _ => Err(wrong_type(count.span)),
        }
    }

    fn schedule_copies(&mut self, continuation: Continuation, count: i64) {
        if count > 1 {
            self.tasks.push(Task::Repeat {
                continuation,
                more: count - 1,
                since: self.checkpoint(),
            });
        }
        if count > 0 {
            self.tasks.push(Task::Unfold(continuation));
        }
    }

    fn repeat(
        &mut self,
        continuation: Continuation,
        more: i64,
        since: Checkpoint,
    ) -> Result<(), Diagnostic> {
        if since.effects != self.effects {
            self.schedule_copies(continuation, more);
            return Ok(());
        }
        for (_, count) in &mut self.products[since.products..] {
            *count = count.saturating_mul(more + 1);
            if *count > MAX_COPIES {
                return Err(too_many_copies(self.last_call));
            }
        }
        Ok(())
    }

    fn call(&mut self, program: &Program, id: DefinitionId, depth: u32) -> Result<(), Diagnostic> {
        let definition = &program.definitions[id.at()];
        if depth > MAX_CALL_DEPTH {
            let name = &definition.name;
            let message = format!(
                "`{name}` is called again and again without an action, past the limit of \
                 {MAX_CALL_DEPTH} nested calls"
            );
            return Err(unguarded(self.last_call, message));
        }
        // The caller's frame is dropped unless a waiting task needs it.
        let frame = self.tasks.iter().rev().find_map(|task| match task {
            Task::Unfold(continuation) | Task::Repeat { continuation, .. } => {
                Some(continuation.end)
            }
            Task::StartRecording | Task::Record { .. } => None,
        });
        let frame = frame.unwrap_or(0);
        let end = frame + definition.body.frame_size;
        self.store.locals.truncate(frame);
        self.store.locals.append(&mut self.arguments);
        self.store.locals.resize_with(end, Value::default);
        self.tasks.push(Task::Unfold(Continuation {
            process: definition.body.process,
            depth,
            frame,
            end,
        }));
        Ok(())
    }

    fn call_built_in(&mut self, callee: Callee, printed: &mut String) -> bool {
        self.effects += 1;
        if let Some(value @ Value::Text(text)) = self.arguments.first() {
            self.store.count_effort(value);
            printed.push_str(text);
        }
        if callee == Callee::PrintLine {
            printed.push('\n');
        }
        callee == Callee::Break
    }

    #[cold]
    fn endless_unfolding(&self) -> Diagnostic {
        let limit = match self.steps > MAX_STEPS {
            true => format!("{MAX_STEPS} steps"),
            false => format!("{MAX_PENDING} unfinished parts"),
        };
        let message =
            format!("processes keep unfolding without an action, past the limit of {limit}");
        unguarded(self.last_call, message)
    }
}

fn unguarded(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(span, message).hint(
        "put an action such as `delay@1.0;` before a recursive call, or make the recursion end",
    )
}
