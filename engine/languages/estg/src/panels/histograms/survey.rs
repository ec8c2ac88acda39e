//! Measures runs at a chosen time, a little at a time. Each run is simulated again from its seed,
//! without a tree, so nothing has to be recorded in advance.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::run::RunSettings;

use crate::grammar::{SpeciesId, StateId};
use crate::run::EstgRun;
use crate::simulation::Simulation;

/// The limit on the values that are collected.
pub const MAX_VALUES: usize = 5_000_000;

/// The work of one call to [`Survey::advance`], in the units of a slice.
const STEP: u64 = 200_000;

/// What is measured in each run. A species of `None` means all species.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    /// A value for each founder: its living descendants.
    CloneSize { founder: Option<SpeciesId>, counted: Option<SpeciesId> },
    /// A value for each living individual, or for each element if none is chosen.
    State { state: StateId, element: Option<usize>, species: Option<SpeciesId> },
    /// A value for each branch of each rule.
    Firings,
}

/// What to measure, at what time, and in how many runs.
#[derive(Clone, Copy, PartialEq)]
pub struct Question {
    pub measure: Measure,
    /// A run that has ended by then is measured at its end.
    pub time: f64,
    pub runs: u64,
}

/// The values collected so far for a [`Question`].
pub struct Survey {
    pub question: Question,
    /// The values of each run in turn.
    pub values: Vec<f64>,
    pub runs_done: u64,
    /// How many runs ended in an error, and the first of those.
    pub failures: Option<(u64, Diagnostic)>,
    current: Option<Simulation>,
}

impl Survey {
    pub fn new(question: Question) -> Self {
        Self { question, values: Vec::new(), runs_done: 0, failures: None, current: None }
    }

    pub fn is_full(&self) -> bool {
        self.values.len() >= MAX_VALUES
    }

    /// Does some more work. Returns the fraction that is done, or `None` when all is. `run` is the
    /// first of the runs.
    pub fn advance(&mut self, run: &EstgRun) -> Option<f64> {
        let Question { time, runs, .. } = self.question;
        let mut work = Work::new(STEP);
        while self.runs_done < runs && !self.is_full() {
            if work.is_spent() {
                let now = self.current.as_ref().map_or(run.start_time(), |it| it.environment.time);
                let part = (now - run.start_time()) / (time - run.start_time());
                return Some((self.runs_done as f64 + part.max(0.0)) / runs as f64);
            }
            let before = self.values.len();
            if self.runs_done == 0 && time >= run.time() {
                self.measure(&run.simulation);
            } else if let Err(error) = self.simulate(run, &mut work) {
                self.failures.get_or_insert((0, error)).0 += 1;
                self.measure_current();
            }
            work.spend(20 + (self.values.len() - before) as u64 / 8);
        }
        None
    }

    fn simulate(&mut self, run: &EstgRun, work: &mut Work) -> Result<(), Diagnostic> {
        let grammar = &run.simulation.grammar;
        let simulation = match &mut self.current {
            Some(simulation) => simulation,
            vacant => {
                let stream = run.settings.stream.wrapping_add(self.runs_done);
                let settings = RunSettings { stream, ..run.settings.clone() };
                vacant.insert(Simulation::new(grammar.clone(), &settings, false)?)
            }
        };
        if simulation.load(work)?.is_some() {
            return Ok(());
        }
        while !simulation.is_stopped && simulation.next_time()? <= self.question.time.min(f64::MAX)
        {
            if work.is_spent() {
                return Ok(());
            }
            simulation.step(grammar, work)?;
        }
        self.measure_current();
        Ok(())
    }

    fn measure_current(&mut self) {
        match self.current.take() {
            Some(simulation) => self.measure(&simulation),
            None => self.runs_done += 1,
        }
    }

    fn measure(&mut self, simulation: &Simulation) {
        let grammar = &simulation.grammar;
        let among = |chosen: Option<SpeciesId>| {
            grammar.species_ids().filter(move |&id| chosen.is_none_or(|it| it == id))
        };
        match self.question.measure {
            Measure::CloneSize { founder, counted } => {
                let founded_before =
                    |end: usize| simulation.founders[..end].iter().sum::<u32>() as usize;
                let mut sizes = vec![0.0; founded_before(grammar.species.len())];
                for member in among(counted).flat_map(|id| &simulation.living[id.at()].members) {
                    sizes[member.founder as usize] += 1.0;
                }
                let wanted = founder.map_or(0..sizes.len(), |id| {
                    founded_before(id.at())..founded_before(id.at() + 1)
                });
                self.gather(sizes[wanted].iter().copied());
            }
            Measure::State { state, element, species } => {
                for id in among(species).filter(|id| grammar.species[id.at()].width > 0) {
                    let species = &grammar.species[id.at()];
                    let individuals = simulation.living[id.at()].values.chunks(species.width);
                    let (skipped, taken) = element.map_or((0, usize::MAX), |it| (it, 1));
                    self.gather(individuals.flat_map(|it| {
                        species.state(state, it).iter().copied().skip(skipped).take(taken)
                    }));
                }
            }
            Measure::Firings => {
                self.values.extend(simulation.firings.iter().flatten().map(|&count| count as f64))
            }
        }
        self.runs_done += 1;
    }

    fn gather(&mut self, values: impl Iterator<Item = f64>) {
        let room = MAX_VALUES.saturating_sub(self.values.len());
        self.values.extend(values.take(room));
    }
}
