//! Puts what holds in every reachable mixture into words.

use std::collections::{BTreeMap, BTreeSet};

use bindery_rules::{AgentType, Initial, Model, Origin, Signatures, SiteRole, SiteType};

use crate::Analysis;
use crate::reach::Reach;
use crate::reach::attribute::{Attribute, FREE, LAST, Values, members, partners_among, singleton};
use crate::reach::local_views::LocalViews;
use crate::relax::kinds_deleted_unnamed;

/// A sentence about one kind of agent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invariant {
    pub agent: AgentType,
    pub text: String,
}

impl Analysis {
    /// What holds in every reachable mixture, in the order of the agents.
    pub fn invariants(&self, model: &Model) -> Vec<Invariant> {
        let Some(reach) = &self.reach else { return Vec::new() };
        let signatures = &model.signatures;
        let mut invariants = Vec::new();
        for ((agent, _), is_conserved) in signatures.types().zip(self.conserved(model)) {
            let describer =
                Describer { signatures, agent, local_views: &reach.local_views[agent.at()] };
            if describer.local_views.exists {
                let count = format!("The number of {} never changes.", signatures[agent].name);
                let texts = is_conserved.then_some(count).into_iter().chain(describer.limits());
                let texts = texts.chain(describer.implications());
                invariants.extend(texts.map(|text| Invariant { agent, text }));
            }
        }
        invariants.extend(across_bonds(signatures, reach));
        invariants.extend(double_bonds(signatures, reach));
        invariants.sort_by_key(|invariant| invariant.agent);
        // What holds of one of some equal sites holds of each.
        let mut texts = BTreeSet::new();
        invariants.retain(|invariant| texts.insert(invariant.text.clone()));
        invariants
    }

    /// For each kind of agent, whether all that can fire creates as many as it deletes.
    fn conserved(&self, model: &Model) -> Vec<bool> {
        let mut is_conserved = vec![true; model.signatures.agents.len()];
        let fires = self.reach.iter().flat_map(|reach| &reach.fires);
        for (rule, _) in
            model.rules.iter().zip(fires).filter(|(r, f)| **f && r.origin != Origin::Init)
        {
            let mut gains: BTreeMap<AgentType, i64> = BTreeMap::new();
            rule.created.iter().for_each(|created| *gains.entry(created.0).or_default() += 1);
            rule.deleted
                .iter()
                .for_each(|&gone| *gains.entry(rule.agent_type(gone)).or_default() -= 1);
            gains.into_iter().for_each(|(agent, gain)| is_conserved[agent.at()] &= gain == 0);
            for agent in kinds_deleted_unnamed(&model.signatures, rule) {
                is_conserved[agent.at()] = false;
            }
        }
        for agent in model.set_species.iter().flat_map(|species| &species.agents) {
            is_conserved[agent.kind.at()] = false;
        }
        // What a rule takes from a fixed species is replaced.
        for &init in &model.fixed_inits {
            if let Initial::Agents(rule) = model.inits[init].what {
                model.rules[rule.at()]
                    .created
                    .iter()
                    .for_each(|it| is_conserved[it.0.at()] = false);
            }
        }
        is_conserved
    }
}

struct Describer<'a> {
    signatures: &'a Signatures,
    agent: AgentType,
    local_views: &'a LocalViews,
}

impl Describer<'_> {
    fn site(&self, attribute: Attribute) -> SiteType {
        SiteType { agent: self.agent, site: attribute.site() }
    }

    fn name(&self, attribute: Attribute) -> String {
        match self.signatures[self.site(attribute)].role {
            SiteRole::Compartment => self.signatures[self.agent].name.clone(),
            _ => self.signatures.site_name(self.site(attribute)),
        }
    }

    /// Whether each of its numbers stands for one value that the text can show. A slot does not.
    fn is_exact(&self, attribute: Attribute) -> bool {
        let (signature, site) = (&self.signatures[self.agent], attribute.site());
        let is_written =
            !attribute.is_link() || signature.bond_holders(signature.owner(site)).eq([site]);
        is_written && attribute.last(signature) < LAST
    }

    /// Whether a sentence can name both, which it cannot if they are of two sites with one name.
    fn are_told_apart(&self, attributes: [Attribute; 2]) -> bool {
        let [first, second] = attributes.map(|attribute| self.site(attribute));
        first == second
            || self.signatures.first_of_name(first) != self.signatures.first_of_name(second)
    }

    /// Some values in words, such as "bound", "free or bound to B.x" or "u or p".
    fn values(&self, attribute: Attribute, values: Values) -> String {
        let site = &self.signatures[self.site(attribute)];
        let mut words: Vec<String> = if attribute.is_link() {
            if values == self.local_views.seen(attribute) & !FREE {
                return "bound".into();
            }
            let bound = partners_among(site, values)
                .map(|partner| format!("bound to {}", self.signatures.site_name(partner)));
            (values & FREE != 0).then(|| "free".into()).into_iter().chain(bound).collect()
        } else if let Some(range) = site.counter {
            let counts: Vec<i32> = members(values).map(|n| range.min + n as i32).collect();
            match counts[..] {
                [first, _, .., last] if (last - first) as usize + 1 == counts.len() => {
                    return format!("from {first} to {last}");
                }
                _ => counts.iter().map(i32::to_string).collect(),
            }
        } else {
            let prefix = if site.role == SiteRole::Compartment { "in " } else { "" };
            members(values)
                .map(|state| format!("{prefix}{}", site.states[state as usize]))
                .collect()
        };
        words.dedup();
        words.join(" or ")
    }

    /// A sentence for each attribute that never takes some value of the signature.
    fn limits(&self) -> impl Iterator<Item = String> {
        let signature = &self.signatures[self.agent];
        Attribute::all(signature).filter_map(|attribute| {
            let (seen, last) = (self.local_views.seen(attribute), attribute.last(signature));
            let is_limited = match attribute.is_link() {
                true => last > 0 && (seen == FREE || seen & FREE == 0),
                false => seen.count_ones() <= last,
            };
            (is_limited && self.is_exact(attribute)).then(|| {
                format!("{} is always {}.", self.name(attribute), self.values(attribute, seen))
            })
        })
    }

    /// What one attribute tells about another of the same pack.
    fn implications(&self) -> Vec<String> {
        let mut relations = BTreeMap::new();
        for pack in &self.local_views.packs {
            let fields = || pack.fields.iter().filter(|field| self.is_exact(field.attribute));
            for (a, b) in fields().flat_map(|a| fields().map(move |b| (a, b))) {
                if a.attribute != b.attribute && self.are_told_apart([a.attribute, b.attribute]) {
                    relations.entry([a.attribute, b.attribute]).or_insert_with(|| {
                        let mut rows = [0; LAST as usize];
                        pack.combinations
                            .iter()
                            .for_each(|&c| rows[a.get(c) as usize] |= singleton(b.get(c)));
                        rows
                    });
                }
            }
        }
        let mut sentences = Vec::new();
        for (&[a, b], rows) in relations.iter().filter(|([a, b], _)| a < b) {
            // A relation says the same in both directions, so the plainer one is enough.
            let forward = self.consequences([a, b], rows);
            let backward = relations.get(&[b, a]).map(|rows| self.consequences([b, a], rows));
            let plainest = [forward].into_iter().chain(backward).min_by_key(|found| found.0);
            sentences.extend(plainest.into_iter().flat_map(|found| found.1));
        }
        sentences
    }

    /// The sentences "whenever `a` ..., `b` ...", and how hard they are to read.
    fn consequences(&self, [a, b]: [Attribute; 2], rows: &[Values]) -> (u32, Vec<String>) {
        let mut premises: BTreeMap<Values, Values> = BTreeMap::new();
        for (number, &row) in
            (0..).zip(rows).filter(|(_, row)| ![0, self.local_views.seen(b)].contains(row))
        {
            *premises.entry(row).or_default() |= singleton(number);
        }
        let difficulty = premises.values().map(|premise| 2 + (premise & singleton(0)) as u32).sum();
        let sentence = |(&then, &when): (&Values, &Values)| {
            let (when, then) = (self.values(a, when), self.values(b, then));
            format!("Whenever {} is {when}, {} is {then}.", self.name(a), self.name(b))
        };
        (difficulty, premises.iter().map(sentence).collect())
    }
}

/// Whether each of these is an ordinary site, which its name identifies.
fn are_distinct(signatures: &Signatures, sites: &[SiteType]) -> bool {
    sites.iter().all(|&site| signatures[site].role == SiteRole::Distinct)
}

fn across_bonds(signatures: &Signatures, reach: &Reach) -> Vec<Invariant> {
    let mut invariants = Vec::new();
    for (pair, rows) in reach.across.pairs.iter().filter(|(pair, _)| **pair <= pair.mirrored()) {
        let [near, far] = pair.bond.map(|SiteType { agent, .. }| Describer {
            signatures,
            agent,
            local_views: &reach.local_views[agent.at()],
        });
        let [a, b] = pair.sites.map(Attribute::value);
        let any = rows.iter().fold(0, |any, row| any | row);
        let sites = [near.site(a), far.site(b), pair.bond[0], pair.bond[1]];
        let is_exact = near.is_exact(a) && far.is_exact(b) && are_distinct(signatures, &sites);
        for (state, &row) in (0..).zip(rows).filter(|(_, row)| is_exact && ![0, any].contains(row))
        {
            let [from, to] = pair.bond.map(|site| signatures.site_name(site));
            let (when, then) = (near.values(a, singleton(state)), far.values(b, row));
            let (a, b) = (near.name(a), far.name(b));
            let text = format!(
                "Whenever {from} is bound to {to} and {a} is {when}, the partner's {b} is {then}."
            );
            invariants.push(Invariant { agent: near.agent, text });
        }
    }
    invariants
}

fn double_bonds<'a>(
    signatures: &'a Signatures,
    reach: &'a Reach,
) -> impl Iterator<Item = Invariant> {
    let doubles = reach.doubles.by_agent.values().flatten();
    let doubles = doubles.filter(|(double, _)| are_distinct(signatures, double.as_flattened()));
    doubles.filter(|(_, partners)| partners.may_be_one != partners.may_be_two).map(
        |(double, partners)| {
            let [[a, b], [c, d]] = double.map(|bond| bond.map(|site| signatures.site_name(site)));
            let who = if partners.may_be_one { "one and the same" } else { "two different agents" };
            let text =
                format!("Whenever {a} is bound to {b} and {c} to {d}, the partners are {who}.");
            Invariant { agent: double[0][0].agent, text }
        },
    )
}
