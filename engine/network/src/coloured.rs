//! A coloured Petri net: one place for a complex in all its states, and variables on the arcs.

use bindery_base::expr::Expr;
use bindery_base::index_type;
use bindery_base::source::Span;

use crate::formula;
use crate::network::CompartmentId;

index_type! {
    /// An index into [`ColouredNet::places`].
    pub struct PlaceId;
    /// An index into [`Transition::variables`].
    pub struct VariableId;
}

/// A truth value made of `not`, `and`, `or` and the variables of a transition.
pub type Condition = Expr<VariableId>;

/// A [`crate::Network`] with the states of each complex folded into colours.
#[derive(Clone, Debug, Default)]
pub struct ColouredNet {
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    /// For each species of the network, its place and its colour there.
    pub colours: Vec<(PlaceId, Vec<bool>)>,
}

/// A complex in all its states. Its tokens have one truth value for each site.
#[derive(Clone, Debug)]
pub struct Place {
    pub name: String,
    /// The name inside a drawing of its compartment.
    pub label: String,
    pub compartment: Option<CompartmentId>,
    pub sites: Vec<String>,
}

/// A reaction for every value of its variables that meets its guard.
#[derive(Clone, Debug)]
pub struct Transition {
    pub variables: Vec<String>,
    pub guard: Condition,
    pub inputs: Vec<Tokens>,
    pub outputs: Vec<Tokens>,
    pub span: Span,
}

/// Equal tokens of one place.
#[derive(Clone, Debug)]
pub struct Tokens {
    pub place: PlaceId,
    pub count: u32,
    pub colour: Vec<Condition>,
}

impl Transition {
    /// The guard as text, or `None` if it always holds.
    pub(crate) fn guard_text(&self) -> Option<String> {
        (self.guard != Expr::Constant(1.0)).then(|| condition_text(&self.guard, &self.variables))
    }
}

impl Tokens {
    /// Such as `2 (tt, x)`. A single token without sites is the empty text.
    pub(crate) fn text(&self, variables: &[String]) -> String {
        let sites: Vec<_> =
            self.colour.iter().map(|site| condition_text(site, variables)).collect();
        let count = if self.count == 1 { String::new() } else { self.count.to_string() };
        if sites.is_empty() {
            count
        } else {
            format!("{count} ({})", sites.join(", ")).trim().into()
        }
    }
}

/// The arcs of one side of a transition: all its tokens for each place.
pub(crate) fn by_place(tokens: &[Tokens]) -> Vec<Vec<&Tokens>> {
    let mut sorted: Vec<&Tokens> = tokens.iter().collect();
    sorted.sort_by_key(|tokens| tokens.place);
    sorted.chunk_by(|left, right| left.place == right.place).map(<[_]>::to_vec).collect()
}

fn condition_text(condition: &Condition, variables: &[String]) -> String {
    match condition.as_constant() {
        Some(value) => if value == 0.0 { "ff" } else { "tt" }.to_owned(),
        None => formula::text(condition, &|variable| variables[variable.at()].clone()),
    }
}
