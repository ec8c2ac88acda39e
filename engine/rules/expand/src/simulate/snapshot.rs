//! Writes the amounts as a snapshot, in the formats of the network-free simulator.

use bindery_base::run::{FileWrite, Output, WriteMode};
use bindery_rules::{Link, Pattern, PatternAgent, PatternSite, snapshot_file};
use bindery_sim::snapshot::{Agent, Format, Site, Snapshot, Species};

use super::run::Simulation;

impl Simulation {
    /// Writes a snapshot in the format that the file's extension asks for, and returns the work that
    /// this took.
    pub fn write_snapshot(&mut self, file: String, amounts: &[f64], output: &mut Output) -> u64 {
        let (model, complexes) = (&self.kinetics.model, &self.kinetics.network.species);
        let present = complexes.iter().zip(amounts).filter(|(_, count)| **count > 0.0);
        let mut species: Vec<_> =
            present.map(|(complex, &count)| describe(complex, count)).collect();
        species.sort_by_key(|species| std::cmp::Reverse(species.mass()));
        let tokens = amounts[complexes.len()..][..model.tokens.len()].to_vec();
        let (name, events) = (snapshot_file(file), self.chain.events());
        let snapshot = Snapshot { time: self.time, events, species, tokens };
        let bytes = snapshot.write(model, Format::of_file(&name)).into_bytes();
        let work = 10 + bytes.len() as u64 / 4;
        self.snapshot_files.insert(name.clone());
        output.files.push(FileWrite { name, bytes, mode: WriteMode::Whole { event: events } });
        work
    }
}

fn describe(complex: &Pattern, count: f64) -> Species {
    let site = |site: &PatternSite| Site {
        state: site.state,
        counter: site.counter.map(|value| value.min),
        link: match site.link {
            Link::Bond(partner) => Some((partner.agent as u32, partner.site)),
            _ => None,
        },
    };
    let agent = |(number, agent): (u32, &PatternAgent)| Agent {
        number,
        kind: agent.kind,
        sites: agent.sites.iter().map(site).collect(),
    };
    Species { count: count as u64, agents: (0..).zip(&complex.agents).map(agent).collect() }
}
