//! What a rule or a count can say about whole complexes. BNGL does, and Kappa does not.
//!
//! A pattern stays a site graph with numbered sites. Where an agent has several sites of one name
//! (see [`crate::SiteRole`]), the pattern is written on any of them, and stands for every assignment.

use std::ops::Range;

use bindery_base::source::Span;

use crate::{CompartmentId, Formula, Pattern, PatternId, Port};

/// A pattern whose agents must all be in one complex, even where it joins them by no bond.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ComplexPattern {
    pub pattern: Pattern,
    /// Where the complex must be. It is in a membrane if any of its agents is.
    pub place: Option<CompartmentId>,
}

/// How one of [`crate::Model::patterns`] is counted when it must lie within one complex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counting {
    /// Where the complex must be.
    pub place: Option<CompartmentId>,
    pub unit: CountedUnit,
}

/// What adds 1 to a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CountedUnit {
    /// Each match, with each assignment of equal sites.
    Match,
    /// Each complex whose number of matches is in this range, which includes both ends.
    Complex { least: u32, most: u32 },
}

/// The part of a rule that is about whole complexes. With it, matches that put the rule's changes
/// in the same place count once, and the rate is divided by the rule's own symmetries.
#[derive(Clone, Debug, Default)]
pub struct ComplexRule {
    /// Each lies within one complex, and no two in the same. They divide the left side in order.
    pub reactants: Vec<Reactant>,
    /// Each must end within one complex, and no two in the same.
    pub products: Vec<Product>,
    /// `DeleteMolecules`: only the named agents go, and what they held together may fall apart into
    /// more complexes than there are products.
    pub allows_fragments: bool,
    /// `MoveConnected`: an agent that changes compartment takes along its partners there.
    pub moves_connected: bool,
    /// Each second port gets the state that the first had before the rule fired. The two sites may
    /// number their states differently, so it is the state of the same name.
    pub copied_states: Vec<[Port; 2]>,
    /// What [`crate::Leaf::Local`] reads.
    pub local_counts: Vec<LocalCount>,
    pub law: RateLaw,
}

/// One pattern of a left side.
#[derive(Clone, Debug, Default)]
pub struct Reactant {
    pub agents: Range<usize>,
    /// Where the complex must be.
    pub place: Option<CompartmentId>,
    /// A complex counts once, however many matches it has.
    pub matches_once: bool,
    /// The whole complex goes. The pattern's own agents are among [`crate::Rule::deleted`].
    pub is_deleted_whole: bool,
    pub filter: Filter,
    pub span: Span,
}

/// One pattern of a right side.
#[derive(Clone, Debug, Default)]
pub struct Product {
    /// In the rule's numbering, so created agents come after those of the left side.
    pub agents: Vec<usize>,
    /// Where the complex ends. If its reactant names another place, the whole complex moves.
    pub place: Option<CompartmentId>,
    pub filter: Filter,
    pub span: Span,
}

/// What else a complex must, or must not, contain.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    /// Of each of these lists, at least one pattern must match.
    pub included: Vec<Vec<ComplexPattern>>,
    pub excluded: Vec<ComplexPattern>,
}

/// A pattern that a rate counts where the rule applies, and not in the whole mixture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LocalCount {
    pub pattern: PatternId,
    pub scope: LocalScope,
}

/// Where a local count looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalScope {
    /// In the complex of the reactant with this index.
    Reactant(usize),
    /// At this agent of the left side, which the pattern's first agent must be mapped to.
    Agent(usize),
}

/// How [`crate::Rule::rate`] gives the rate of a reaction.
#[derive(Clone, Debug, Default)]
pub enum RateLaw {
    /// It is multiplied by the amounts of the reactants.
    #[default]
    MassAction,
    /// It is the propensity of the whole rule.
    Total,
    /// It is the greatest rate of a law that saturates in the amount of the first reactant.
    Saturating { half: Formula },
    /// The same, with a power of that amount.
    Hill { half: Formula, exponent: Formula },
    /// It is the turnover of an enzyme, which is the second reactant.
    MichaelisMenten { half: Formula },
    /// It is an activation energy. The forward rule has the share `phi` of the change in
    /// [`crate::Model::energies`], and its reverse the rest.
    Arrhenius { phi: Formula },
}

/// A volume or a membrane.
#[derive(Clone, Debug)]
pub struct Compartment {
    pub name: String,
    pub span: Span,
    pub is_membrane: bool,
    /// It is constant during a run.
    pub size: Formula,
    /// The compartment just outside it.
    pub parent: Option<CompartmentId>,
}

/// What each occurrence of a pattern adds to the energy of a complex, in units of RT.
#[derive(Clone, Debug)]
pub struct Energy {
    pub pattern: ComplexPattern,
    pub value: Formula,
}
