//! Names that the other language can read.

use std::collections::BTreeSet;

use bindery_rules::{Notation, Signatures};

/// The words that mean something of their own in a formula or a block of BNGL.
const BNGL_WORDS: &str = "abs acos acosh asin asinh atan atanh avg begin cos cosh end exp if ln log log10 \
    log2 max min mratio rint sign sin sinh sqrt sum tan tanh time Arrhenius Ele FunctionProduct Hill MM \
    Sat TFUN DeleteMolecules MoveConnected TotalRate";

/// Hands out names that differ from each other.
pub struct Names {
    target: Notation,
    taken: BTreeSet<String>,
}

impl Names {
    pub fn new(target: Notation) -> Self {
        Self { target, taken: BTreeSet::new() }
    }

    /// For the parameters, observables and functions of BNGL.
    pub fn for_bngl_formulas() -> Self {
        Self { target: Notation::Bngl, taken: BNGL_WORDS.split(' ').map(str::to_owned).collect() }
    }

    /// The wanted name if it is valid and free, and otherwise one like it.
    pub fn take(&mut self, wanted: &str) -> String {
        let is_valid = |letter: char| {
            letter.is_ascii_alphanumeric()
                || letter == '_'
                || (letter == '-' && self.target == Notation::Kappa)
        };
        let words = wanted.split(|letter| !is_valid(letter)).filter(|word| !word.is_empty());
        let mut base = words.collect::<Vec<_>>().join("_");
        if !base.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            base.insert(0, 'x');
        }
        self.take_as_it_is(&base)
    }

    /// The same for a text that needs no check.
    pub fn take_as_it_is(&mut self, base: &str) -> String {
        let mut name = base.to_owned();
        for number in 2.. {
            if self.taken.insert(name.clone()) {
                break;
            }
            name = format!("{base}_{number}");
        }
        name
    }
}

/// The signatures with names that are valid in the target.
pub fn renamed(signatures: &Signatures, target: Notation) -> Signatures {
    let (mut signatures, mut agents) = (signatures.clone(), Names::new(target));
    for agent in &mut signatures.agents {
        agent.name = agents.take(&agent.name);
        let (mut sites, place) = (Names::new(target), agent.compartment_site());
        for (index, site) in agent.sites.iter_mut().enumerate() {
            let is_place = place.is_some_and(|place| place.at() == index);
            site.name = sites.take(if is_place { "loc" } else { &site.name });
            let mut states = Names::new(target);
            for state in &mut site.states {
                let prefix =
                    if state.starts_with(|it: char| it.is_ascii_digit()) { "s" } else { "" };
                *state = states.take(&format!("{prefix}{state}"));
            }
        }
    }
    signatures
}
