//! Queries that answer common questions, written for the agents and sites of a model.

use bindery_rules::{AgentSignature, Signatures, SiteType};

/// A common question about a run, for which a query can be written from the model alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// How long a bond lasts.
    BondLifetime,
    /// Which rule and which partners set a state.
    Modifier,
    /// How large the complex is that a bond makes.
    ComplexSize,
    /// How long an agent lives.
    AgentLifetime,
}

impl Question {
    /// Every question, in the order in which the page offers them.
    pub const ALL: [Self; 4] =
        [Self::BondLifetime, Self::Modifier, Self::ComplexSize, Self::AgentLifetime];

    /// A short name for the question that can be part of a file name.
    pub fn key(self) -> &'static str {
        match self {
            Self::BondLifetime => "bond-lifetime",
            Self::Modifier => "modifier",
            Self::ComplexSize => "complex-size",
            Self::AgentLifetime => "agent-lifetime",
        }
    }

    /// The question as a sentence.
    pub fn title(self) -> &'static str {
        match self {
            Self::BondLifetime => "How long does this bond last?",
            Self::Modifier => "Who modified this site?",
            Self::ComplexSize => "How large is the complex that this bond makes?",
            Self::AgentLifetime => "How long does this agent live?",
        }
    }
}

/// A question about one bond, state or agent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    /// Such as `K.d with S.d`.
    pub subject: String,
    /// The name of the query, without an extension.
    pub name: String,
    /// The query.
    pub text: String,
}

/// A query that asks the question about each bond, state or agent of the model.
pub fn templates(question: Question, signatures: &Signatures) -> Vec<Template> {
    let bonds = || signatures.bonds().into_iter();
    let bodies: Vec<(String, String)> = match question {
        Question::BondLifetime => bonds().map(|bond| bond_lifetime(signatures, bond)).collect(),
        Question::ComplexSize => bonds().map(|bond| complex_size(signatures, bond)).collect(),
        Question::AgentLifetime => signatures.agents.iter().map(agent_lifetime).collect(),
        Question::Modifier => {
            let sites = signatures.types().flat_map(|(agent, it)| {
                it.numbered_sites().map(move |it| SiteType { agent, site: it.0 })
            });
            // Leaving a default state is asked about more often than returning to it.
            let states = |site: SiteType| {
                signatures[site].states.iter().rev().map(move |state| (site, state))
            };
            let changeable = sites.filter(|&site| signatures[site].states.len() > 1);
            changeable
                .flat_map(states)
                .map(|(site, state)| modifier(signatures, site, state))
                .collect()
        }
    };
    let finish = |(subject, body): (String, String)| {
        let name = format!("{}-{}", question.key(), subject.replace(' ', "-"));
        let text = format!("// {}\nquery '{name}.csv'\n{body}\n", question.title());
        Template { subject, name, text }
    };
    bodies.into_iter().map(finish).collect()
}

/// A site as a query names it, so that equal sites differ by their numbers.
fn numbered_name(signatures: &Signatures, site: SiteType) -> String {
    format!("{}.{}", signatures[site.agent].name, signatures[site].name)
}

/// The description of a bond, the start of each of its agents' patterns, such as `K(d`, and a
/// `when` clause that counts a symmetric bond only once.
fn bond_parts(
    signatures: &Signatures,
    [first, second]: [SiteType; 2],
) -> (String, [String; 2], &str) {
    let [here, there] = [first, second].map(|site| numbered_name(signatures, site));
    let subject = format!("{here} with {there}");
    let opening =
        |site: SiteType| format!("{}({}", signatures[site.agent].name, signatures[site].name);
    let once = if first == second { "when agent_id{a} < agent_id{b}\n" } else { "" };
    (subject, [first, second].map(opening), once)
}

fn bond_lifetime(signatures: &Signatures, bond: [SiteType; 2]) -> (String, String) {
    let (subject, [a, b], once) = bond_parts(signatures, bond);
    let body = format!(
        "match broken:{{ a:{a}[1/.]), b:{b}[1]) }}\nand last formed:{{ a:{a}[/_]) }} before broken\n{once}\
         return {{\n  'lifetime': time[broken] - time[formed],\n  'formed at': time[formed],\n  \
         'broken by': rule[broken]\n}}"
    );
    (subject, body)
}

fn complex_size(signatures: &Signatures, bond: [SiteType; 2]) -> (String, String) {
    let (subject, [a, b], once) = bond_parts(signatures, bond);
    let body = format!(
        "match e:{{ a:{a}[/1]), b:{b}[/1]) }}\n{once}\
         return {{\n  'agents': size{{component[e.]{{a}}}},\n  'time': time[e],\n  'rule': rule[e]\n}}"
    );
    (subject, body)
}

fn agent_lifetime(agent: &AgentSignature) -> (String, String) {
    let name = &agent.name;
    let body = format!(
        "match made:{{ +a:{name}() }}\nand first lost:{{ -a:{name}() }} after made\n\
         return {{\n  'lifetime': time[lost] - time[made],\n  'made at': time[made],\n  \
         'removed by': rule[lost]\n}}"
    );
    (name.clone(), body)
}

fn modifier(signatures: &Signatures, site: SiteType, state: &str) -> (String, String) {
    const MAX_PARTNERS: usize = 6;
    let (agent, name) = (&signatures[site.agent], &signatures[site].name);
    let mut partners =
        Vec::from_iter(agent.sites.iter().flat_map(|it| &it.partners).map(|it| it.agent));
    partners.sort_unstable();
    partners.dedup();
    let counts = partners.iter().take(MAX_PARTNERS).map(|&partner| {
        let partner = &signatures[partner].name;
        format!(",\n  '{partner} in complex': count{{'{partner}'}}{{component[.e]{{a}}}}")
    });
    let body = format!(
        "match e:{{ a:{}({name}{{/{state}}}) }}\nwhen not (int_state[.e]{{a.{name}}} = null)\n\
         return {{\n  'rule': rule[e],\n  'time': time[e],\n  'agent': agent_id{{a}}{}\n}}",
        agent.name,
        counts.collect::<Vec<_>>().concat(),
    );
    (format!("{} to {state}", numbered_name(signatures, site)), body)
}
