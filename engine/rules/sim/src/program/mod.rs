//! A model compiled for simulation. It does not depend on any number that a run could change, so
//! all runs of a model share it.

pub mod action;
pub mod case;
pub mod complex_rules;
pub mod component;
pub mod layout;
mod storage;
pub mod watch;

use std::ops::Range;

use bindery_rules::{
    AgentType, EffectKind, Model, Origin, Pattern, Port, Rule, RuleId, Signatures,
};
use rustc_hash::FxHashMap;

use action::{Action, Update, UpdateId};
use case::{Case, CaseId, PairId, Part, RateClass, Scope};
use complex_rules::{ComplexRules, has_complex_rules, with_place_sites};
use component::{Component, ComponentId, Shape, Storage};
use layout::{ALIVE, Layout};
use watch::{Probe, Step, Walks, WordWatches};

/// A model in the form that the simulator runs.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) layout: Layout,
    pub(crate) components: Vec<Component>,
    /// For each component, the walk that tests it from its root.
    pub(crate) from_root: Vec<Probe>,
    /// The watches on each word of each agent type.
    pub(crate) watches: Vec<Vec<WordWatches>>,
    /// The steps of all walks. A probe names a range of them.
    pub(crate) steps: Vec<Step>,
    /// Each update, with the bits of the old word that decide which watches it triggers.
    pub(crate) updates: Vec<(Update, u32)>,
    /// What is known of each agent type.
    pub(crate) type_info: Vec<TypeInfo>,
    /// The action of each rule, and then those of the cases that have their own.
    pub(crate) actions: Vec<Action>,
    /// For each rule, its range in `cases`.
    pub(crate) cases_of_rule: Vec<Range<usize>>,
    pub(crate) cases: Vec<Case>,
    /// For each rule, its range in `classes`. Only a kinetic rule has any.
    pub(crate) classes_of_rule: Vec<Range<usize>>,
    pub(crate) classes: Vec<RateClass>,
    /// The two components of each pair.
    pub(crate) pairs: Vec<[ComponentId; 2]>,
    /// For each component, its pairs and the other component of each.
    pub(crate) pairs_of: Vec<Vec<(PairId, ComponentId)>>,
    /// The components of each pattern of the model.
    pub(crate) patterns: Vec<Vec<ComponentId>>,
    pub(crate) complex_rules: ComplexRules,
    known_components: FxHashMap<Vec<u32>, ComponentId>,
    known_updates: FxHashMap<Update, UpdateId>,
}

/// What is needed to change an agent of one type when no rule names it, as in a side effect.
#[derive(Clone, Debug)]
pub(crate) struct TypeInfo {
    /// The update that deletes the agent.
    pub delete: UpdateId,
    /// For each site, the update that frees it.
    pub free: Vec<UpdateId>,
    /// The components that are rooted at this type and belong to a pair.
    pub paired: Vec<ComponentId>,
    /// From this word on, a record has a bit for each of `paired`, set if the agent is its root.
    pub paired_word: u32,
}

impl Program {
    /// Compiles a checked model.
    pub fn new(model: &Model) -> Self {
        let program = Self::compile(model, model.rules.iter().any(|rule| rule.unary.is_some()));
        // Whether complexes must be tracked is known at the end, and changes the layout.
        if program.complex_rules.needs_complexes { Self::compile(model, true) } else { program }
    }

    /// Whether its runs keep track of the complex that each agent is in.
    pub fn tracks_complexes(&self) -> bool {
        self.layout.has_complexes
    }

    fn compile(model: &Model, has_complexes: bool) -> Self {
        let signatures = with_place_sites(model);
        let layout = Layout::new(&signatures, has_complexes);
        let no_watches = |agent: &layout::AgentLayout| {
            vec![WordWatches::default(); agent.partners.start as usize]
        };
        let empty = Component {
            nodes: Vec::new(),
            storage: Storage::Count,
            is_drawn_from: false,
            is_kinetic: false,
            reports_changes: false,
        };
        let mut program = Self {
            watches: layout.agents.iter().map(no_watches).collect(),
            layout,
            components: vec![empty],
            from_root: Vec::new(),
            steps: Vec::new(),
            updates: Vec::new(),
            type_info: Vec::new(),
            actions: Vec::new(),
            cases_of_rule: Vec::new(),
            cases: Vec::new(),
            classes_of_rule: Vec::new(),
            classes: Vec::new(),
            pairs: Vec::new(),
            pairs_of: vec![Vec::new()],
            patterns: Vec::new(),
            complex_rules: ComplexRules::default(),
            known_components: FxHashMap::default(),
            known_updates: FxHashMap::default(),
        };
        program.type_info =
            model.signatures.types().map(|(kind, _)| program.type_info_of(kind)).collect();
        let effects = model.interventions.iter().flat_map(|intervention| &intervention.effects);
        if has_complex_rules(model) {
            complex_rules::compile(&mut program, model, &signatures);
        } else {
            program.add_new(model, effects.map(|effect| &effect.kind));
        }
        for (type_info, agent) in program.type_info.iter_mut().zip(&mut program.layout.agents) {
            type_info.paired.sort_unstable();
            type_info.paired_word = agent.size;
            agent.size += type_info.paired.len().div_ceil(32) as u32;
        }
        storage::assign_words(&mut program.components, &mut program.layout);
        for part in program.cases.iter_mut().flat_map(|case| &mut case.parts) {
            let root = program.components[part.component.at()].nodes.first();
            part.last_word = root.map_or(0, |root| program.layout.agents[root.kind.at()].size - 1);
        }
        program.watch_new();
        program
    }

    /// Takes in the rules and patterns that typed effects have added to a Kappa model. The layout
    /// stays as it is, so the mixture of a run remains valid.
    pub(crate) fn extend<'a>(
        &mut self,
        model: &Model,
        effects: impl Iterator<Item = &'a EffectKind>,
    ) {
        self.add_new(model, effects);
        self.watch_new();
    }

    fn add_new<'a>(&mut self, model: &Model, effects: impl Iterator<Item = &'a EffectKind>) {
        for (index, rule) in model.rules.iter().enumerate().skip(self.actions.len()) {
            self.add_rule(RuleId::new(index), rule, &model.signatures);
        }
        let reported: Vec<usize> = effects
            .filter_map(|effect| match effect {
                EffectKind::SpeciesOf { pattern, .. } => Some(pattern.at()),
                _ => None,
            })
            .collect();
        for (index, pattern) in model.patterns.iter().enumerate().skip(self.patterns.len()) {
            let need = if reported.contains(&index) { Need::Changes } else { Need::Count };
            self.add_pattern(pattern, &model.signatures, need);
        }
    }

    fn add_pattern(&mut self, pattern: &Pattern, signatures: &Signatures, need: Need) {
        let parts = self.parts(pattern, signatures, need);
        self.patterns.push(parts.iter().map(|part| part.component).collect());
    }

    fn add_rule(&mut self, id: RuleId, rule: &Rule, signatures: &Signatures) {
        let (first_case, first_class) = (self.cases.len(), self.classes.len());
        for (left, counters) in case::left_sides(rule) {
            let need = if rule.unary.is_some() { Need::Changes } else { Need::Roots };
            let parts = self.parts(&left, signatures, need);
            let pair =
                rule.unary.as_ref().map(|_| self.pair(parts[0].component, parts[1].component));
            if rule.origin == Origin::Rule {
                let case = CaseId::new(self.cases.len());
                let is_thinned = pair.is_none() && parts.len() <= 2;
                let scopes = Scope::of_rule(rule).iter();
                self.classes.extend(scopes.map(|&scope| RateClass::new(case, scope, is_thinned)));
                parts
                    .iter()
                    .for_each(|part| self.components[part.component.at()].is_kinetic = true);
            }
            let moves = case::moves(&left, &parts, &self.layout);
            let (action, agent_count, variant) = (id.0, left.agents.len() as u32, None);
            self.cases.push(Case {
                rule: id,
                action,
                agent_count,
                parts,
                moves,
                counters,
                pair,
                variant,
            });
        }
        self.cases_of_rule.push(first_case..self.cases.len());
        self.classes_of_rule.push(first_class..self.classes.len());
        let intern = |update| intern(&mut self.known_updates, &mut self.updates, update);
        self.actions.push(Action::new(rule, &self.layout, signatures, intern));
    }

    fn parts(&mut self, pattern: &Pattern, signatures: &Signatures, need: Need) -> Vec<Part> {
        pattern
            .components()
            .iter()
            .map(|members| self.part(pattern, members, signatures, need))
            .collect()
    }

    fn part(
        &mut self,
        pattern: &Pattern,
        members: &[usize],
        signatures: &Signatures,
        need: Need,
    ) -> Part {
        let shape = Shape::new(pattern, members, signatures);
        let members = members.iter().map(|&member| member as u32).collect();
        let mut bonds = pattern.agents[shape.root].bonds();
        let first_partner = bonds.next().map_or(0, |(site, _)| {
            self.layout.site(pattern.site_type(Port { agent: shape.root, site })).partner
        });
        Part {
            root: shape.root as u32,
            component: self.component(shape, signatures, need),
            first_partner,
            last_word: 0,
            members,
        }
    }

    fn component(&mut self, shape: Shape, signatures: &Signatures, need: Need) -> ComponentId {
        // Once its watches are written, a component cannot start to keep roots or report changes.
        let is_usable = |&id: &ComponentId| {
            id.at() >= self.from_root.len() || need.is_met_by(&self.components[id.at()])
        };
        let id = self.known_components.get(&shape.code).copied().filter(is_usable).unwrap_or_else(
            || {
                let nodes = shape.nodes(&self.layout, signatures);
                // One word of one agent changes once in an event, so no match is ever counted
                // twice.
                let is_local = nodes.iter().all(|node| {
                    node.edges.is_empty() && node.tests.iter().all(|test| test.word == 0)
                });
                let storage = if is_local { Storage::Count } else { Storage::Table };
                self.components.push(Component {
                    nodes,
                    storage,
                    is_drawn_from: false,
                    is_kinetic: false,
                    reports_changes: false,
                });
                self.pairs_of.push(Vec::new());
                let id = ComponentId::new(self.components.len() - 1);
                // A copy made only to report changes must not replace the set that effects draw
                // from.
                let displaces = self
                    .known_components
                    .get(&shape.code)
                    .is_none_or(|known| self.components[known.at()].storage == Storage::Count);
                if displaces {
                    self.known_components.insert(shape.code, id);
                }
                id
            },
        );
        let component = &mut self.components[id.at()];
        component.is_drawn_from |= need != Need::Count;
        component.reports_changes |= need == Need::Changes;
        if need != Need::Count && component.storage == Storage::Count {
            component.storage = Storage::Table;
        }
        id
    }

    fn pair(&mut self, first: ComponentId, second: ComponentId) -> PairId {
        if let Some(&(known, _)) = self.pairs_of[first.at()].iter().find(|pair| pair.1 == second) {
            return known;
        }
        let id = PairId::new(self.pairs.len());
        self.pairs.push([first, second]);
        let sides = [(first, second), (second, first)];
        for &(component, other) in &sides[..if first == second { 1 } else { 2 }] {
            if let (Some(root), []) =
                (self.components[component.at()].nodes.first(), &self.pairs_of[component.at()][..])
            {
                self.type_info[root.kind.at()].paired.push(component);
            }
            self.pairs_of[component.at()].push((id, other));
        }
        id
    }

    fn type_info_of(&mut self, kind: AgentType) -> TypeInfo {
        let mut intern = |update| intern(&mut self.known_updates, &mut self.updates, update);
        let links = self.layout.agents[kind.at()].sites.iter().map(|site| site.link);
        let free =
            links.map(|link| intern(Update::none(kind, link.word).relink(link.mask, 0))).collect();
        TypeInfo {
            delete: intern(Update::none(kind, 0).write(ALIVE, 0)),
            free,
            paired: Vec::new(),
            paired_word: 0,
        }
    }

    /// Writes the watches of the components that have none yet.
    fn watch_new(&mut self) {
        for (index, component) in self.components.iter().enumerate().skip(self.from_root.len()) {
            let mut walks = Walks::new(ComponentId::new(index), component, &mut self.steps);
            self.from_root.push(walks.at_root());
            for (index, node) in component.nodes.iter().enumerate() {
                let mut words: Vec<u32> = node.tests.iter().map(|test| test.word).collect();
                words.sort_unstable();
                words.dedup();
                for word in words {
                    self.watches[node.kind.at()][word as usize].add(walks.watch(index, word));
                }
            }
        }
        for (update, relevant) in &mut self.updates {
            *relevant =
                self.watches[update.kind.at()][update.word as usize].relevant_to(update.changed);
        }
    }
}

/// What must be kept of a component's matches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Count,
    Roots,
    Changes,
}

impl Need {
    fn is_met_by(self, component: &Component) -> bool {
        match self {
            Self::Count => true,
            Self::Roots => component.storage != Storage::Count,
            Self::Changes => component.reports_changes,
        }
    }
}

fn intern(
    known: &mut FxHashMap<Update, UpdateId>,
    updates: &mut Vec<(Update, u32)>,
    update: Update,
) -> UpdateId {
    *known.entry(update).or_insert_with(|| {
        updates.push((update, 0));
        UpdateId::new(updates.len() - 1)
    })
}
