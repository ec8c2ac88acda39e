//! The state of a run of a rule-based model, as plain data.

/// The complexes and tokens at one moment. Equal complexes are listed once.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mixture {
    /// The complexes. Those whose copies hold the most agents come first.
    pub complexes: Vec<Complex>,
    /// The name and the amount of each token.
    pub tokens: Vec<(String, f64)>,
}

/// A connected set of agents, with the number of its copies.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Complex {
    /// The number of its copies.
    pub count: u64,
    /// The complex in the model's language.
    pub text: String,
    /// The agents of one copy.
    pub agents: Vec<Agent>,
    /// Each bond once. An end is the position of an agent in `agents`, and the name of its site.
    pub bonds: Vec<[(usize, String); 2]>,
}

/// One agent of a [`Complex`]. Its sites have different names: those of BNGL's `L(r,r)` are `r-1`
/// and `r-2`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Agent {
    /// The name of its type.
    pub name: String,
    /// Each site that has an internal state, with that state.
    pub states: Vec<(String, String)>,
    /// Each counter with its value.
    pub counters: Vec<(String, i32)>,
    /// Where it is, if the model has compartments.
    pub compartment: Option<String>,
}
