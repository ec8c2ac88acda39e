//! Individuals: making the founders, and replacing a parent by its children.

use std::cell::Cell;
use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::memory::{self, reserve};
use bindery_base::source::Span;

use super::Simulation;
use crate::formula::{Individual, StateContext};
use crate::grammar::{Branch, Conversion, FormulaId, Grammar, Species, SpeciesId, StateId};
use crate::tree::{NodeId, Tree};

/// The most values in the states of all living individuals.
const MAX_STATE_VALUES: usize = 50_000_000;

/// The living individuals of one species.
#[derive(Clone, Default)]
pub struct Living {
    pub members: Vec<Member>,
    /// The states of each member in turn.
    pub values: Vec<f64>,
}

/// One living individual.
#[derive(Clone, Copy)]
pub struct Member {
    /// Its node, which only has a meaning while the tree is being recorded.
    pub node: NodeId,
    /// The founder that it descends from. Founders are numbered in order of species.
    pub founder: u32,
}

impl Living {
    /// The states of the member with this index. `width` is that of the species.
    pub fn states(&self, index: usize, width: usize) -> &[f64] {
        &self.values[index * width..][..width]
    }

    #[inline]
    fn swap_remove(&mut self, index: usize, width: usize) -> Member {
        if width > 0 {
            let last = self.values.len() - width;
            self.values.copy_within(last.., index * width);
            self.values.truncate(last);
        }
        self.members.swap_remove(index)
    }
}

/// The children of the present event. They are complete before anything changes, so an error
/// leaves the population and the tree as they were.
#[derive(Default)]
pub struct Offspring {
    children: Vec<Newborn>,
    values: Vec<f64>,
    /// The species whose populations have changed since the propensities were computed.
    pub changed: Vec<SpeciesId>,
    /// Every propensity must be computed again, as after a latch is set.
    pub are_all_changed: bool,
}

/// A species with the place of its states in [`Offspring::values`].
type Form = (SpeciesId, Range<usize>);

struct Newborn {
    born: Form,
    /// The result of a conversion, if one applies: another form, or `None` for death.
    converted: Option<Option<Form>>,
}

impl Newborn {
    fn survivor(&self) -> Option<&Form> {
        self.converted.as_ref().map_or(Some(&self.born), Option::as_ref)
    }
}

/// Where the states of a new individual come from.
#[derive(Clone, Copy)]
enum Origin<'a> {
    Founder,
    Birth(Individual<'a>, &'a [(StateId, FormulaId)]),
    Conversion(Individual<'a>),
}

impl Simulation {
    /// Adds one founder of a species.
    pub(super) fn add_founder(
        &mut self,
        grammar: &Grammar,
        id: SpeciesId,
    ) -> Result<(), Diagnostic> {
        let species = &grammar.species[id.at()];
        if self.state_values + species.width > MAX_STATE_VALUES {
            return Err(too_many_states(species.span));
        }
        let mut values = std::mem::take(&mut self.offspring.values);
        values.clear();
        self.make_states(species, Origin::Founder, &mut values)?;
        self.make_room(id, 1, values.len(), species.span)?;
        let time = self.environment.time;
        let tree = self.tree.as_mut().and_then(|tree| tree.with_room(1, values.len(), time));
        let node = tree.map_or(NodeId(0), |tree| tree.add(None, time, Some(id), &values));
        self.add_individual(id, Member { node, founder: self.population }, &values);
        self.cost += values.len() as u64 / 4;
        self.offspring.values = values;
        self.offspring.are_all_changed = true;
        Ok(())
    }

    /// Fails unless there is the memory for this many more members of a species, and their values.
    #[inline]
    fn make_room(
        &mut self,
        species: SpeciesId,
        members: usize,
        values: usize,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let living = &mut self.living[species.at()];
        let has_room = reserve(&mut living.members, members)
            && (values == 0
                || (reserve(&mut living.values, values) && self.summaries.has_room(species)));
        if has_room { Ok(()) } else { Err(out_of_memory(span)) }
    }

    #[inline]
    fn add_individual(&mut self, species: SpeciesId, member: Member, values: &[f64]) {
        let living = &mut self.living[species.at()];
        living.members.push(member);
        if !values.is_empty() {
            living.values.extend_from_slice(values);
            self.state_values += values.len();
            self.summaries.update(species, values, 1, &mut self.environment.summaries);
        }
        self.population += 1;
    }

    /// Replaces a random individual of a species by the children of a branch.
    #[inline]
    pub(super) fn replace(
        &mut self,
        grammar: &Grammar,
        id: SpeciesId,
        branch: &Branch,
    ) -> Result<(), Diagnostic> {
        let species = &grammar.species[id.at()];
        let index = self.random.get_mut().below(self.living[id.at()].members.len() as u32) as usize;
        let is_plain = |species: &Species| species.width == 0 && species.conversions.is_empty();
        if is_plain(species)
            && branch.children.iter().all(|child| is_plain(&grammar.species[child.species.at()]))
        {
            return self.replace_plainly(id, index, branch);
        }
        let mut children = std::mem::take(&mut self.offspring.children);
        let mut values = std::mem::take(&mut self.offspring.values);
        children.clear();
        values.clear();
        let parent = (species, self.living[id.at()].states(index, species.width));
        for child in &branch.children {
            let origin = Origin::Birth(parent, &child.assignments);
            children.push(self.make_child(grammar, child.species, origin, &mut values)?);
            if self.state_values + values.len() > MAX_STATE_VALUES {
                return Err(too_many_states(branch.span));
            }
        }
        let survivors = children.iter().filter_map(Newborn::survivor).count();
        self.check_limit(survivors, branch)?;
        for (child, _) in children.iter().filter_map(Newborn::survivor) {
            let width = grammar.species[child.at()].width;
            self.make_room(
                *child,
                survivors,
                values.len().min(survivors.saturating_mul(width)),
                branch.span,
            )?;
        }
        if species.width > 0 {
            let states = self.living[id.at()].states(index, species.width);
            self.summaries.update(id, states, -1, &mut self.environment.summaries);
        }
        let parent = self.living[id.at()].swap_remove(index, species.width);
        (self.population, self.state_values) =
            (self.population - 1, self.state_values - species.width);
        self.change_population(id, -1.0);
        self.add_children(parent, &children, &values);
        self.cost += (values.len() + children.len()) as u64 / 4;
        (self.offspring.children, self.offspring.values) = (children, values);
        Ok(())
    }

    /// [`Self::replace`] where there are no states and no conversions, so the children need no
    /// preparing. Most events of most models are of this kind.
    #[inline]
    fn replace_plainly(
        &mut self,
        id: SpeciesId,
        index: usize,
        branch: &Branch,
    ) -> Result<(), Diagnostic> {
        let (children, time) = (&branch.children, self.environment.time);
        self.check_limit(children.len(), branch)?;
        for child in children {
            self.make_room(child.species, children.len(), 0, branch.span)?;
        }
        let parent = self.living[id.at()].members.swap_remove(index);
        self.change_population(id, -1.0);
        let room = 2 * children.len() + 1;
        let mut tree = self.tree.as_mut().and_then(|tree| tree.with_room(room, 0, time));
        let first = tree.as_ref().map_or(0, |tree| tree.len());
        if let Some(tree) = &mut tree {
            let species = children.iter().map(|child| Some(child.species));
            for species in species.chain(children.is_empty().then_some(None)) {
                tree.add(Some(parent.node), time, species, &[]);
            }
        }
        for (index, child) in children.iter().enumerate() {
            let member = Member { node: NodeId::new(first + index), ..parent };
            self.living[child.species.at()].members.push(member);
            self.change_population(child.species, 1.0);
        }
        self.population = self.population - 1 + children.len() as u32;
        self.cost += children.len() as u64 / 4;
        Ok(())
    }

    /// Fails if the population would be too large with these survivors in place of their parent.
    #[inline]
    fn check_limit(&self, survivors: usize, branch: &Branch) -> Result<(), Diagnostic> {
        if self.population as usize + survivors - 1 > self.population_limit as usize {
            return Err(too_many_individuals(Some(branch.span), self.population_limit));
        }
        Ok(())
    }

    #[inline]
    fn change_population(&mut self, species: SpeciesId, change: f64) {
        self.environment.populations[species.at()] += change;
        if self.offspring.changed.last() != Some(&species) {
            self.offspring.changed.push(species);
        }
    }

    /// Adds the children to the tree, and those that survive to the population.
    #[inline]
    fn add_children(&mut self, parent: Member, children: &[Newborn], values: &[f64]) {
        let time = self.environment.time;
        let room = 2 * children.len() + 1;
        let mut tree = self.tree.as_mut().and_then(|tree| tree.with_room(room, values.len(), time));
        let add = |tree: &mut Tree, parent, form: Option<&Form>| match form {
            Some((species, range)) => {
                tree.add(Some(parent), time, Some(*species), &values[range.clone()])
            }
            None => tree.add(Some(parent), time, None, &[]),
        };
        // Siblings lie side by side in the tree, and what they are converted to follows them.
        let first = tree.as_ref().map_or(0, |tree| tree.len());
        if let Some(tree) = &mut tree {
            for form in children
                .iter()
                .map(|child| Some(&child.born))
                .chain(children.is_empty().then_some(None))
            {
                add(tree, parent.node, form);
            }
            for (index, child) in children.iter().enumerate() {
                if let Some(result) = &child.converted {
                    add(tree, NodeId::new(first + index), result.as_ref());
                }
            }
        }
        let mut converted = first + children.len();
        for (index, child) in children.iter().enumerate() {
            let node =
                NodeId::new(if child.converted.is_some() { converted } else { first + index });
            converted += usize::from(child.converted.is_some());
            if let Some((species, range)) = child.survivor() {
                self.add_individual(*species, Member { node, ..parent }, &values[range.clone()]);
                self.change_population(*species, 1.0);
            }
        }
    }

    /// Computes the states of a child, and applies the first conversion that holds for it.
    #[inline]
    fn make_child(
        &self,
        grammar: &Grammar,
        id: SpeciesId,
        origin: Origin,
        values: &mut Vec<f64>,
    ) -> Result<Newborn, Diagnostic> {
        let (species, start) = (&grammar.species[id.at()], values.len());
        if species.width > 0 {
            self.make_states(species, origin, values)?;
        }
        let born = (id, start..values.len());
        let holds = |conversion: &&Conversion| {
            self.state_context(Some((species, &values[start..])))
                .value(&self.formulas[conversion.condition.at()])
                != 0.0
        };
        let converted = match species.conversions.iter().find(holds).map(|it| it.target) {
            Some(Some(target)) => {
                let own = values[start..].to_vec();
                self.make_states(
                    &grammar.species[target.at()],
                    Origin::Conversion((species, &own)),
                    values,
                )?;
                Some(Some((target, born.1.end..values.len())))
            }
            Some(None) => Some(None),
            None => None,
        };
        Ok(Newborn { born, converted })
    }

    fn state_context<'a>(&'a self, individual: Option<Individual<'a>>) -> StateContext<'a> {
        let (environment, random) = (&self.environment, &self.random);
        StateContext { environment, individual, random, element: 0, fault: Cell::new(None) }
    }

    /// Appends the states of a new individual.
    fn make_states(
        &self,
        species: &Species,
        origin: Origin,
        values: &mut Vec<f64>,
    ) -> Result<(), Diagnostic> {
        let (source, assignments) = match origin {
            Origin::Founder => (None, &[][..]),
            Origin::Birth(parent, assignments) => (Some(parent), assignments),
            Origin::Conversion(former) => (Some(former), &[][..]),
        };
        if !reserve(values, species.width) {
            return Err(out_of_memory(species.span));
        }
        let mut context = self.state_context(source);
        for field in &species.fields {
            let inherited = source.map_or(&[][..], |(owner, all)| owner.state(field.state, all));
            let shared = inherited.len().min(field.length);
            let assigned = assignments.iter().find(|(state, _)| *state == field.state);
            let mut compute = |id, elements, values: &mut _| {
                self.compute(&mut context, field.state, id, elements, values)
            };
            if let Some(&(_, value)) = assigned {
                compute(value, 0..field.length, values)?;
                continue;
            }
            match (field.next, origin) {
                (Some(next), Origin::Birth(..)) => compute(next, 0..shared, values)?,
                _ => values.extend_from_slice(&inherited[..shared]),
            }
            compute(field.initial, shared..field.length, values)?;
        }
        Ok(())
    }

    fn compute(
        &self,
        context: &mut StateContext,
        state: StateId,
        id: FormulaId,
        elements: Range<usize>,
        values: &mut Vec<f64>,
    ) -> Result<(), Diagnostic> {
        for element in elements {
            context.element = element;
            let value = context.value(&self.formulas[id.at()]);
            if value.is_finite() && context.fault.get_mut().is_none() {
                values.push(value);
                continue;
            }
            let fault = context.fault.take().unwrap_or_else(|| "it is not a finite number".into());
            let message =
                format!("the state `{}` gets no value: {fault}", self.grammar.states[state.at()]);
            let hint = "check the formula for every value that it can read";
            return Err(Diagnostic::error(self.grammar.spans[id.at()], message).hint(hint));
        }
        Ok(())
    }
}

/// The error for a population that is too large.
#[cold]
pub fn too_many_individuals(span: Option<Span>, limit: u32) -> Diagnostic {
    Diagnostic::error(span, format!("the population has reached the limit of {limit} individuals"))
        .hint(
            "end the run sooner with `until` or `stop when`, or raise the option `max-population`",
        )
}

#[cold]
fn out_of_memory(span: Span) -> Diagnostic {
    memory::exhausted(span, "the population")
        .hint("end the run sooner, or save memory with the option `no-tree`")
}

#[cold]
fn too_many_states(span: Span) -> Diagnostic {
    let message =
        format!("the states of the living have reached the limit of {MAX_STATE_VALUES} values");
    Diagnostic::error(span, message).hint("use shorter vectors, or end the run sooner")
}
