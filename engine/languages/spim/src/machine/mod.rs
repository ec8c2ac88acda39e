//! The stochastic pi machine.
//!
//! Firing an event starts the continuations of one or two choices. These unfold, in no time, into
//! new waiting processes. The unfolding keeps its own stack, so it can stop and go on at any step.

mod census;
mod channel;
mod soup;
mod store;
mod tally;
mod unfold;
mod value;
mod weights;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::random::Random;
use bindery_base::source::Span;
use smallvec::SmallVec;

use self::soup::{Event, Firing, MAX_COPIES, Soup, SpeciesId};
use self::store::Store;
use self::tally::Tally;
use self::unfold::Task;
pub use self::unfold::Unfolded;
use self::value::Value;
use crate::program::{Action, Program};

/// Species, each with a change in its count.
type Changes = SmallVec<[(SpeciesId, i64); 2]>;

pub struct Machine {
    store: Store,
    soup: Soup,
    tasks: Vec<Task>,
    /// What has unfolded but is not yet in the soup.
    products: Vec<(SpeciesId, i64)>,
    /// What has fired. It leaves after the products arrive, so what it shares with them stays.
    consumed: SmallVec<[SpeciesId; 2]>,
    /// Counts the steps that would not be the same a second time, such as `new` and `print`.
    effects: u64,
    /// The work of the present unfolding.
    steps: u64,
    /// By lasting species and branch, what firing always does, once that has been seen.
    shortcuts: Vec<Vec<Option<Changes>>>,
    /// The choice that fired last, or the sender's if there were two.
    pub last_choice: Span,
    /// Where to point if an unfolding does not end.
    last_call: Span,
    arguments: Vec<Value>,
}

impl Machine {
    /// A machine that is about to unfold the program's `run` declarations.
    pub fn new(program: &Arc<Program>, parameters: Vec<f64>) -> Result<Self, Diagnostic> {
        let store = Store::new(program, parameters)?;
        let mut machine = Self {
            soup: Soup::new(Tally::new(program, &store)?),
            store,
            tasks: Vec::new(),
            products: Vec::new(),
            consumed: SmallVec::new(),
            effects: 0,
            steps: 0,
            shortcuts: Vec::new(),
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

    pub fn rate(&mut self) -> f64 {
        self.soup.rate()
    }

    /// Above 0 if an instantaneous channel can fire.
    pub fn instant_weight(&mut self) -> f64 {
        self.soup.instant_weight()
    }

    /// The value of each plotted point.
    pub fn row<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = f64> + 'a {
        self.soup.tally.row(program)
    }

    /// Draws an event and starts it. [`Self::unfold`] completes it.
    pub fn fire(&mut self, program: &Program, random: &mut Random) -> Result<(), Diagnostic> {
        self.steps = 0;
        match self.soup.choose(random) {
            Event::Delay(firing) => self.proceed(program, firing),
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
                    _ => {
                        self.proceed(program, receiver).and_then(|()| self.proceed(program, sender))
                    }
                }
            }
        }
    }

    fn action<'a>(&self, program: &'a Program, firing: Firing) -> &'a Action {
        let choice = self.soup.species[firing.species.at()].choice;
        &program.choices[choice.at()].branches[firing.branch].action
    }

    /// Fires a branch that exchanges no values, by its shortcut if it has one.
    fn proceed(&mut self, program: &Program, firing: Firing) -> Result<(), Diagnostic> {
        let species = &self.soup.species[firing.species.at()];
        let choice = &program.choices[species.choice.at()];
        let known = self.shortcuts.get(firing.species.at()).and_then(|it| it.get(firing.branch));
        if let Some(Some(changes)) = known {
            self.last_choice = choice.span;
            for &(species, change) in changes {
                if self.soup.species[species.at()].count + change > MAX_COPIES {
                    return Err(too_many_copies(choice.span));
                }
                self.soup.change(species, change);
            }
            return Ok(());
        }
        let can_learn = species.is_lasting && choice.deferred.is_empty();
        if can_learn {
            self.tasks.push(Task::Learn { firing, since: None });
        }
        self.resume(program, firing)?;
        if can_learn {
            self.tasks.push(Task::StartLearning);
        }
        Ok(())
    }

    /// Rebuilds the frame of a choice and schedules the process after one of its actions.
    fn resume(&mut self, program: &Program, firing: Firing) -> Result<usize, Diagnostic> {
        let choice = &program.choices[self.soup.species[firing.species.at()].choice.at()];
        let frame = self.open_frame(choice.frame_size);
        let values = &self.soup.species[firing.species.at()].captured;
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

    /// Remembers that a branch turns its species into the products from `first` on.
    fn learn(&mut self, program: &Program, firing: Firing, first: usize) {
        const LONGEST_SHORTCUT: usize = 32;
        let products = &self.products[first..];
        if products.len() > LONGEST_SHORTCUT
            || !products.iter().all(|(species, _)| self.soup.species[species.at()].is_lasting)
        {
            return;
        }
        let choice = &program.choices[self.soup.species[firing.species.at()].choice.at()];
        let mut changes = Changes::new();
        changes.push((firing.species, if choice.is_replicated { 0 } else { -1 }));
        for &(species, count) in products {
            match changes.iter_mut().find(|(known, _)| *known == species) {
                Some((_, change)) => *change += count,
                None => changes.push((species, count)),
            }
        }
        changes.retain(|(_, change)| *change != 0);
        if self.shortcuts.len() <= firing.species.at() {
            self.shortcuts.resize_with(firing.species.at() + 1, Vec::new);
        }
        let branches = &mut self.shortcuts[firing.species.at()];
        branches.resize(choice.branches.len(), None);
        branches[firing.branch] = Some(changes);
    }
}

#[cold]
fn too_many_copies(span: Span) -> Diagnostic {
    let message = format!("a process has passed the limit of {:e} copies", MAX_COPIES as f64);
    Diagnostic::error(span, message).hint("start with fewer, or limit their growth")
}
