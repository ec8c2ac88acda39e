//! The stochastic pi machine.
//!
//! Firing an event starts the continuations of one or two choices. These unfold, in no time, into
//! new waiting processes. The unfolding keeps its own stack, so it can stop and go on at any step.

mod channel;
mod panel;
mod population;
mod residues;
mod store;
mod tally;
mod unfold;
mod value;
mod watch;
mod weights;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::random::Random;
use bindery_base::source::Span;
use smallvec::SmallVec;

use self::population::{Event, Firing, MAX_COPIES, Population, SpeciesId};
use self::store::Store;
use self::tally::Tally;
use self::unfold::Task;
pub use self::unfold::Unfolded;
use self::value::Value;
pub use self::watch::Watcher;
use crate::program::{Action, Program};

/// Species, each with a change in its count.
type Changes = SmallVec<[(SpeciesId, i64); 2]>;

/// The waiting processes, and the unfolding that is in progress.
pub struct Machine {
    store: Store,
    population: Population,
    tasks: Vec<Task>,
    /// The processes that have unfolded but are not yet in the population.
    products: Vec<(SpeciesId, i64)>,
    /// The processes that have fired. They are removed after the products are added, so a species
    /// or channel that both have is not dropped in between.
    consumed: SmallVec<[SpeciesId; 2]>,
    /// Counts the steps that would not be the same a second time, such as `new` and `print`.
    effects: u64,
    /// The work of the present unfolding.
    steps: u64,
    /// For each branch of each permanent species, the changes that firing it always makes, once
    /// they have been recorded.
    recorded_changes: Vec<Vec<Option<Changes>>>,
    /// The choice that fired last, or the sender's if there were two.
    pub last_choice: Span,
    /// The place that an error names if an unfolding does not end.
    last_call: Span,
    arguments: Vec<Value>,
}

impl Machine {
    /// A machine that is about to unfold the program's `run` declarations.
    pub fn new(program: &Arc<Program>, parameters: Vec<f64>) -> Result<Self, Diagnostic> {
        let store = Store::new(program, parameters)?;
        let mut machine = Self {
            population: Population::new(Tally::new(program, &store)?),
            store,
            tasks: Vec::new(),
            products: Vec::new(),
            consumed: SmallVec::new(),
            effects: 0,
            steps: 0,
            recorded_changes: Vec::new(),
            last_choice: Span::default(),
            last_call: Span::default(),
            arguments: Vec::new(),
        };
        for run in program.runs.iter().rev() {
            let frame = machine.open_frame(run.frame_size);
            machine.schedule(run.process, frame);
        }
        Ok(machine)
    }

    /// The total rate of timed events.
    pub fn rate(&mut self) -> f64 {
        self.population.rate()
    }

    /// The total weight of the instantaneous steps that can happen.
    pub fn instant_weight(&mut self) -> f64 {
        self.population.instant_weight()
    }

    /// Whether the start or the last event has yet to be completed by [`Self::unfold`].
    #[inline]
    pub fn is_unfolding(&self) -> bool {
        !(self.tasks.is_empty() && self.products.is_empty() && self.consumed.is_empty())
    }

    /// The value of each plotted point.
    pub fn row<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = f64> + 'a {
        self.population.tally.row(program)
    }

    /// Draws an event and starts it. [`Self::unfold`] completes it.
    pub fn fire(&mut self, program: &Program, random: &mut Random) -> Result<(), Diagnostic> {
        self.steps = 0;
        match self.population.choose(random) {
            Event::Delay(firing) => self.fire_branch(program, firing),
            Event::Message { sender, receiver } => {
                let (sent, received) =
                    (self.action(program, sender), self.action(program, receiver));
                match (sent, received) {
                    (Action::Output(_, message), Action::Input(_, patterns))
                        if !message.is_empty() =>
                    {
                        let receiving = self.resume(program, receiver)?;
                        let sending = self.resume(program, sender)?;
                        for (expr, pattern) in message.iter().zip(patterns) {
                            let value = self.store.evaluate(expr, sending)?;
                            self.store.matches(pattern, &value, receiving)?;
                        }
                        Ok(())
                    }
                    _ => self
                        .fire_branch(program, receiver)
                        .and_then(|()| self.fire_branch(program, sender)),
                }
            }
        }
    }

    fn action<'a>(&self, program: &'a Program, firing: Firing) -> &'a Action {
        let choice = self.population.species[firing.species.at()].choice;
        &program.choices[choice.at()].branches[firing.branch].action
    }

    /// Fires a branch that exchanges no values. If its changes have been recorded, it skips the
    /// unfolding.
    fn fire_branch(&mut self, program: &Program, firing: Firing) -> Result<(), Diagnostic> {
        let species = &self.population.species[firing.species.at()];
        let choice = &program.choices[species.choice.at()];
        let known =
            self.recorded_changes.get(firing.species.at()).and_then(|it| it.get(firing.branch));
        if let Some(Some(changes)) = known {
            self.last_choice = choice.span;
            for &(species, change) in changes {
                if self.population.species[species.at()].count + change > MAX_COPIES {
                    return Err(too_many_copies(choice.span));
                }
                self.population.change(species, change);
            }
            return Ok(());
        }
        let can_record = species.is_permanent && choice.deferred.is_empty();
        if can_record {
            self.tasks.push(Task::Record { firing, since: None });
        }
        self.resume(program, firing)?;
        if can_record {
            self.tasks.push(Task::StartRecording);
        }
        Ok(())
    }

    /// Rebuilds the frame of a choice and schedules the process after one of its actions.
    fn resume(&mut self, program: &Program, firing: Firing) -> Result<usize, Diagnostic> {
        let choice = &program.choices[self.population.species[firing.species.at()].choice.at()];
        let frame = self.open_frame(choice.frame_size);
        let values = &self.population.species[firing.species.at()].captured;
        for (slot, value) in choice.captured.iter().zip(values) {
            self.store.locals[frame + slot.at()] = value.clone();
        }
        self.store.bind_all(&choice.deferred, frame)?;
        self.schedule(choice.branches[firing.branch].then, frame);
        if !choice.is_replicated {
            self.consumed.push(firing.species);
        }
        self.last_choice = choice.span;
        Ok(frame)
    }

    fn open_frame(&mut self, size: usize) -> usize {
        let frame = self.store.locals.len();
        self.store.locals.resize_with(frame + size, Value::default);
        frame
    }

    /// Records that a branch turns its species into the products from `first` on.
    fn record_changes(&mut self, program: &Program, firing: Firing, first: usize) {
        const MAX_RECORDED_PRODUCTS: usize = 32;
        let products = &self.products[first..];
        if products.len() > MAX_RECORDED_PRODUCTS
            || !products
                .iter()
                .all(|(species, _)| self.population.species[species.at()].is_permanent)
        {
            return;
        }
        let choice = &program.choices[self.population.species[firing.species.at()].choice.at()];
        let mut changes = Changes::new();
        changes.push((firing.species, if choice.is_replicated { 0 } else { -1 }));
        for &(species, count) in products {
            match changes.iter_mut().find(|(known, _)| *known == species) {
                Some((_, change)) => *change += count,
                None => changes.push((species, count)),
            }
        }
        changes.retain(|(_, change)| *change != 0);
        if self.recorded_changes.len() <= firing.species.at() {
            self.recorded_changes.resize_with(firing.species.at() + 1, Vec::new);
        }
        let branches = &mut self.recorded_changes[firing.species.at()];
        branches.resize(choice.branches.len(), None);
        branches[firing.branch] = Some(changes);
    }
}

#[cold]
fn too_many_copies(span: Span) -> Diagnostic {
    let message = format!("a process has passed the limit of {:e} copies", MAX_COPIES as f64);
    Diagnostic::error(span, message).hint("start with fewer, or limit their growth")
}
