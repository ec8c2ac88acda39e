//! What each format that a model can be exported in is for.

/// Each format's name, its title and its purpose, the most useful first.
const FORMATS: [(&str, &str, &str); 11] = [
    ("sbml", "SBML", "Open the model's reactions in COPASI, Tellurium or another simulator."),
    ("kappa", "Kappa", "Go on with the same rules in Kappa, here or in KaSim."),
    ("bngl", "BNGL", "Go on with the same rules in BNGL, here or in BioNetGen."),
    ("reactions", "List of reactions", "Read every reaction with its rate, one on each line."),
    ("ode", "Differential equations", "Read the equations that large numbers of molecules follow."),
    ("estg", "eSTG text", "Edit the program as text, also if it came as XML."),
    ("dot", "Picture for Graphviz", "Lay out the picture of the model yourself, from a DOT file."),
    ("pnml", "Petri net", "Study the network in a tool for Petri nets, which reads PNML."),
    (
        "cpn",
        "Coloured Petri net",
        "Keep the states of sites as colours, so that the net stays small.",
    ),
    ("cpn-dot", "Coloured Petri net for Graphviz", "Draw that net, from a DOT file."),
    ("ctmc", "Markov chain", "List every state and transition of a model with few molecules."),
];

/// A format with the words that offer it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    /// What the engine calls it, which is also the extension of its files.
    pub name: String,
    pub title: String,
    pub purpose: &'static str,
}

/// Describes the formats of these names. One that is not known here comes last, under its name.
pub fn describe(names: &[String]) -> Vec<Format> {
    let rank = |name: &str| FORMATS.iter().position(|known| known.0 == name);
    let format = |name: &String| {
        let known = rank(name).map(|index| FORMATS[index]);
        let title = known.map_or(name.clone(), |known| known.1.to_owned());
        Format { name: name.clone(), title, purpose: known.map_or("", |known| known.2) }
    };
    let mut formats: Vec<Format> = names.iter().map(format).collect();
    formats.sort_by_key(|format| rank(&format.name).unwrap_or(usize::MAX));
    formats
}
