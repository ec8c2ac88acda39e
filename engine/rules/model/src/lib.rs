//! A checked rule-based model: every name is an index, and every rule is a pattern with a list of
//! changes. This is all that the simulator, the analyses and the pictures need.
//!
//! Site graphs are printed in Kappa or in BNGL. Trace queries are written in Kappa, so its
//! [`lexer`] is here and not with the rest of its syntax.

mod activity;
mod bounds;
mod canonical;
mod centre;
mod compartments;
mod complexes;
mod dialect;
mod failures;
mod files;
mod intervention;
mod labelling;
pub mod lexer;
pub mod limits;
mod matching;
mod numbering;
mod pattern;
mod plots;
pub mod port_graph;
mod print;
mod rounding;
mod rule;
mod schedule;
mod seeds;
mod signature;
mod size;
mod symmetry;
mod written;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bindery_base::expr::Expr;
use bindery_base::index_type;
use bindery_base::run::{Limit, RunDefaults};
use bindery_base::source::{SourceFile, Span};

pub use activity::ActivityChange;
pub use bounds::NetworkBounds;
pub use canonical::CanonicalPattern;
pub use centre::Centre;
pub use complexes::{
    Compartment, ComplexPattern, ComplexRule, CountedUnit, Counting, Energy, Filter, LocalCount,
    LocalScope, Product, RateLaw, Reactant,
};
pub use dialect::Dialect;
pub use files::{FileKind, NamedFile, influence_file, snapshot_file};
pub use intervention::{Alarm, Effect, EffectKind, InfluenceMode, Intervention, TextPart, Tracked};
pub use matching::{AgentGraph, Match, Matcher};
pub use numbering::Numbering;
pub use pattern::{Link, Pattern, PatternAgent, PatternSite, Port};
pub use plots::{RuleMeasure, RulePlot};
pub use print::{WrittenComplex, bngl_formula};
pub use rule::{Change, Origin, Rule, UnaryRate};
pub use seeds::Seed;
pub use signature::{AgentSignature, CounterRange, Signatures, SiteRole, SiteSignature, SiteType};
pub use symmetry::Symmetry;

index_type! {
    /// An index into [`Signatures::agents`].
    pub struct AgentType;
    /// A site among those of its agent type.
    pub struct SiteId;
    /// A state among those of its site. The first is the default.
    pub struct StateId;
    /// An index into [`Model::tokens`].
    pub struct TokenId;
    /// An index into [`Model::variables`].
    pub struct VariableId;
    /// A pattern that an expression counts or an effect watches.
    pub struct PatternId;
    /// An index into [`Model::rules`].
    pub struct RuleId;
    /// An index into [`Model::compartments`].
    pub struct CompartmentId;
}

/// A whole model, which may come from several files.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The text that spans point into.
    pub files: Arc<[SourceFile]>,
    pub signatures: Signatures,
    /// The counters whose default is not their least value, each with that default.
    pub counter_defaults: Vec<(SiteType, i32)>,
    /// The bonds that some pattern tests for, whether or not they can form.
    pub tested_bonds: BTreeSet<[SiteType; 2]>,
    pub tokens: Vec<Token>,
    /// Each variable depends only on those before it.
    pub variables: Vec<Variable>,
    pub patterns: Vec<Pattern>,
    /// How each pattern that must lie within one complex is counted.
    pub countings: BTreeMap<PatternId, Counting>,
    /// The rules that fire by themselves come first, in order, each before its reverse. The
    /// rewrites of `%init` lines and of effects follow.
    pub rules: Vec<Rule>,
    pub inits: Vec<Init>,
    /// The columns of the plot, the time among them.
    pub plots: Vec<Plot>,
    pub interventions: Vec<Intervention>,
    pub settings: Settings,
    /// If there are any, each agent has a site with the role [`SiteRole::Compartment`].
    pub compartments: Vec<Compartment>,
    /// The number of molecules in one unit of quantity, if the model states one. It scales the
    /// sizes that the constants of reactions are divided by.
    pub number_per_quantity: Option<f64>,
    pub energies: Vec<Energy>,
    /// The indices into `inits` of the complexes whose amounts no rule changes.
    pub fixed_inits: Vec<usize>,
    /// The species whose amounts BNGL's actions set, which need not be among the `inits`.
    pub set_species: Vec<Pattern>,
    pub notation: Notation,
}

/// The language that a model was written in, which its messages and pictures use too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Kappa,
    Bngl,
}

impl Model {
    /// The rules that fire by themselves. A [`RuleId`] indexes these too.
    pub fn kinetic_rules(&self) -> &[Rule] {
        &self.rules[..self.rules.partition_point(|rule| rule.origin == Origin::Rule)]
    }

    /// Looks up a variable or an observable.
    pub fn variable_named(&self, name: &str) -> Option<VariableId> {
        self.variables.iter().position(|variable| variable.name == name).map(VariableId::new)
    }

    /// The starting value of each variable that depends on nothing that a run changes, leaving
    /// `$UPDATE` aside. `parameters` give new values by name.
    pub fn constants(&self, parameters: &[(String, f64)]) -> Vec<Option<f64>> {
        let mut values: Vec<Option<f64>> = Vec::with_capacity(self.variables.len());
        for variable in &self.variables {
            let given = parameters.iter().rev().find(|(name, _)| *name == variable.name);
            values.push(
                given.map(|&(_, value)| value).or_else(|| variable.formula.constant(&values)),
            );
        }
        values
    }
}

/// A `%token:`, which is an amount without structure.
#[derive(Clone, Debug)]
pub struct Token {
    pub name: String,
    pub span: Span,
}

/// A `%var:` or an `%obs:`.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// The name in its declaration.
    pub span: Span,
    pub formula: Formula,
    /// Some `$UPDATE` sets it.
    pub is_updated: bool,
}

/// A checked expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub value: Expr<Leaf>,
    /// The expression before its numbers were combined, if that differs. The rounding error of the
    /// value is worked out from it.
    pub unfolded: Option<Box<Expr<Leaf>>>,
    /// It is made of integers alone, so a whole value prints without a point.
    pub is_integer: bool,
    pub span: Span,
}

impl Formula {
    /// A formula that is one number.
    pub fn number(value: f64, span: Span) -> Self {
        Self { is_integer: value.fract() == 0.0, ..Self::new(Expr::Constant(value), span) }
    }

    /// A formula whose value need not be whole.
    pub fn new(value: Expr<Leaf>, span: Span) -> Self {
        Self { value, unfolded: None, is_integer: false, span }
    }

    /// The expression with all the operations of its text.
    pub fn as_written(&self) -> &Expr<Leaf> {
        self.unfolded.as_deref().unwrap_or(&self.value)
    }

    /// Its value, if it reads nothing but [`Model::constants`].
    pub fn constant(&self, constants: &[Option<f64>]) -> Option<f64> {
        let known = |leaf: &Leaf| match *leaf {
            Leaf::Variable(variable) => constants[variable.at()],
            _ => None,
        };
        let is_constant = !self.value.any_leaf(|leaf| known(leaf).is_none());
        is_constant.then(|| self.value.evaluate(&|leaf| known(leaf).unwrap_or(f64::NAN)))
    }
}

/// What a formula can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    Variable(VariableId),
    Token(TokenId),
    /// The product of the numbers of matches of the pattern's components, unless
    /// [`Model::countings`] says otherwise.
    Count(PatternId),
    Builtin(Builtin),
    /// An index into [`Rule::counter_variables`] of the rule that the formula belongs to.
    Counter(u32),
    /// An index into [`ComplexRule::local_counts`] of the rule that the formula belongs to.
    Local(u32),
}

/// An `%init:`.
#[derive(Clone, Debug)]
pub struct Init {
    /// It counts no pattern. Tokens are 0 in it. [`Model::copies`] rounds an amount of agents.
    pub amount: Formula,
    pub what: Initial,
    pub span: Span,
}

/// What an `%init:` adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Initial {
    /// A rule that only creates.
    Agents(RuleId),
    Token(TokenId),
}

/// A column of the results.
#[derive(Clone, Debug)]
pub struct Plot {
    pub name: String,
    pub formula: Formula,
}

impl Plot {
    /// Whether it is the column of the time.
    pub fn is_time(&self) -> bool {
        self.formula.value == Expr::Leaf(Leaf::Builtin(Builtin::Time))
    }
}

/// What the `%def` lines say.
#[derive(Clone, Debug)]
pub struct Settings {
    pub run: RunDefaults,
    pub start_time: f64,
    pub dump_if_deadlocked: bool,
    /// Null events in a row before a rule is searched for a match that does not clash.
    pub max_consecutive_clash: u32,
    pub trace_file: Option<String>,
    pub activity_file: Option<String>,
    /// Some of `none`, `weak` and `strong`.
    pub story_compressions: Vec<String>,
    pub story_file: Option<String>,
    /// One of `dot`, `html` and `json`.
    pub story_format: String,
    /// Where the expansion stops for the methods and exports that need a network.
    pub network_bounds: NetworkBounds,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            run: RunDefaults::default(),
            start_time: 0.0,
            dump_if_deadlocked: true,
            max_consecutive_clash: 3,
            trace_file: None,
            activity_file: None,
            story_compressions: Vec::new(),
            story_file: None,
            story_format: "dot".into(),
            network_bounds: NetworkBounds::default(),
        }
    }
}

/// The quantities of a run that a formula can read, such as `[T]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Time,
    Events,
    NullEvents,
    ClockTime,
    TimeLimit,
    EventLimit,
}

impl Builtin {
    /// Each with the name that it has between brackets.
    pub const ALL: [(&'static str, Self); 6] = [
        ("T", Self::Time),
        ("E", Self::Events),
        ("E-", Self::NullEvents),
        ("Tsim", Self::ClockTime),
        ("Tmax", Self::TimeLimit),
        ("Emax", Self::EventLimit),
    ];

    /// The value of `[Tmax]`, or else of `[Emax]`, in a run with this limit.
    pub fn value_under(self, limit: Option<Limit>) -> f64 {
        match (self, limit) {
            (Self::TimeLimit, Some(Limit::Time(time))) => time,
            (Self::TimeLimit, _) => f64::INFINITY,
            (_, Some(Limit::Events(events))) => events as f64,
            // As in KaSim, so that `[E] = [Emax]` never holds.
            _ => -1.0,
        }
    }
}
