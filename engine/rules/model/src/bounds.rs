//! The bounds that make an endless reaction network finite.

use crate::{AgentType, Pattern};

/// Where the expansion of a model stops. By default it does not.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NetworkBounds {
    /// BNGL's `max_iter`. A round applies the rules to the species of the rounds before it.
    pub rounds: Option<usize>,
    /// `max_agg`: a reaction is dropped if a product has more agents than this.
    pub agents: Option<usize>,
    /// `max_stoich`: a reaction is dropped if a product has more agents of a kind than this.
    pub agents_of_kind: Vec<(AgentType, usize)>,
}

impl NetworkBounds {
    /// Each bound on the size of a product, with the kind that it counts unless it counts all.
    fn on_sizes(&self) -> impl Iterator<Item = (Option<AgentType>, usize)> {
        let of_kinds = self.agents_of_kind.iter().map(|&(kind, most)| (Some(kind), most));
        self.agents.map(|most| (None, most)).into_iter().chain(of_kinds)
    }

    /// What each bound on the size of a product counts among agents of these kinds.
    pub fn sizes(
        &self,
        kinds: impl Iterator<Item = AgentType> + Clone,
    ) -> impl Iterator<Item = usize> {
        self.on_sizes().map(move |(counted, _)| {
            kinds.clone().filter(|&kind| counted.is_none_or(|it| it == kind)).count()
        })
    }

    /// Whether a product may have these [`Self::sizes`].
    pub fn allows(&self, sizes: impl Iterator<Item = usize>) -> bool {
        sizes.zip(self.on_sizes()).all(|(size, (_, most))| size <= most)
    }

    /// Whether some bound on sizes may stop a complex from growing further.
    pub fn restrains(&self, complex: &Pattern) -> bool {
        let kinds = complex.agents.iter().map(|agent| agent.kind);
        self.sizes(kinds).any(|size| size > 1)
    }
}
