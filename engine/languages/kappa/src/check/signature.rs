//! Declares agents and tokens, or infers them if no agent is declared, and looks up their names.

use bindery_base::diagnostic::Diagnostic;
use rustc_hash::FxHashMap;

use super::mention::Mentions;
use super::slips::token_named_like_agent;
use super::{Check, Checker, declared_twice, unknown};
use crate::syntax::tree::{
    Agent, CounterTest, Fate, LinkKind, Name, Site, Statement, StatementKind,
};
use bindery_rules::limits::{MAX_AGENT_TYPES, MAX_COUNTER};
use bindery_rules::{
    AgentSignature, AgentType, CounterRange, SiteId, SiteSignature, SiteType, StateId, Token,
    TokenId,
};

impl Checker<'_> {
    /// Declares all agents and tokens, and then the bonds that the signatures list.
    pub fn signatures(&mut self, statements: &[&Statement]) {
        self.check_each(statements, |checker, statement| match &statement.kind {
            StatementKind::Signature(agent) => checker.declare_agent(agent),
            StatementKind::Token(name) => match checker.tokens.get(&name.text) {
                Some(first) => {
                    Err(declared_twice("token", name, checker.model.tokens[first.at()].span))
                }
                None => {
                    checker.add_token(name);
                    Ok(())
                }
            },
            _ => Ok(()),
        });
        if self.agents.is_empty()
            && let Err(error) = self.infer_signatures(&Mentions::of(statements))
        {
            self.report(error);
        }
        self.check_each(statements, |checker, statement| match &statement.kind {
            StatementKind::Signature(agent) => checker.declare_partners(agent),
            StatementKind::SiteRelation { agent, sites } => {
                let agent = checker.agent_type(agent)?;
                sites.iter().try_for_each(|site| checker.site(agent, site).map(drop))?;
                let message = "this is a hypothesis for KaSa, and does not change the simulation";
                checker.report(Diagnostic::note(statement.span, message));
                Ok(())
            }
            _ => Ok(()),
        });
    }

    fn declare_agent(&mut self, agent: &Agent) -> Check<()> {
        if let Some(&first) = self.agents.get(&agent.name.text) {
            return Err(declared_twice("agent", &agent.name, self.model.signatures[first].span));
        }
        let kind = self.add_agent(&agent.name)?;
        if agent.fate != Fate::Kept {
            self.report(Diagnostic::error(
                agent.span,
                "a signature cannot create or delete an agent",
            ));
        }
        for site in &agent.sites {
            if let Err(error) = self.declare_site(kind, site) {
                self.report(error);
            }
        }
        Ok(())
    }

    fn declare_site(&mut self, agent: AgentType, site: &Site) -> Check<()> {
        if let Some(&first) = self.sites[agent.at()].get(&site.name.text) {
            let first = self.model.signatures[SiteType { agent, site: first }].span;
            return Err(declared_twice("site", &site.name, first));
        }
        let signature = self.add_site(agent, &site.name);
        if site.is_counter() {
            signature.counter = Some(CounterRange::exactly(0));
            signature.counter = Some(counter_range(site)?);
        } else if site.has_edit() {
            return Err(Diagnostic::error(site.span, "a signature cannot change a site")
                .hint("list the states with spaces between them, as in `x{u p}`"));
        }
        for state in &site.states {
            if state.text == "#" || signature.states.contains(&state.text) {
                let message =
                    format!("`{}` cannot be a further state of `{}`", state.text, site.name.text);
                return Err(Diagnostic::error(state.span, message).hint("name each state once"));
            }
            signature.states.push(state.text.clone());
        }
        Ok(())
    }

    fn declare_partners(&mut self, agent: &Agent) -> Check<()> {
        let Some(&kind) = self.agents.get(&agent.name.text) else { return Ok(()) };
        for site in &agent.sites {
            for link in &site.links {
                let LinkKind::Typed(names) = &link.kind else {
                    return Err(Diagnostic::error(
                        link.span,
                        "a signature lists partners, not links",
                    )
                    .hint("write `x[y.B]` for a site that can bind site `y` of `B`, or just `x`"));
                };
                let (here, there) = (self.site(kind, &site.name)?, self.binding_type(names)?);
                if !self.infers_partners {
                    self.model.signatures.allow_bond(here, there);
                    self.model.signatures.restricts_bonds = true;
                }
            }
        }
        Ok(())
    }

    fn infer_signatures(&mut self, mentions: &Mentions) -> Check<()> {
        let declared_tokens = self.tokens.len();
        for token in &mentions.tokens {
            if !self.tokens.contains_key(&token.text) {
                self.add_token(token);
            }
        }
        for agent in &mentions.agents {
            let kind = self.add_agent(&agent.name)?;
            for site in &agent.sites {
                let states = &mut self.add_site(kind, &site.name).states;
                for state in site.states.iter().chain(&site.new_state) {
                    if state.text != "#" && !states.contains(&state.text) {
                        states.push(state.text.clone());
                    }
                }
                for link in &site.links {
                    if let LinkKind::Typed(names) = &link.kind {
                        let partner = self.add_agent(&names[1])?;
                        self.add_site(partner, &names[0]);
                    }
                }
            }
        }
        for token in &mentions.tokens {
            let is_inferred = self.tokens[&token.text].at() >= declared_tokens;
            if is_inferred && self.agents.contains_key(&token.text) {
                self.report(token_named_like_agent(&token.text, token.span));
            }
        }
        Ok(())
    }

    fn add_token(&mut self, name: &Name) {
        self.tokens.insert(name.text.clone(), TokenId::new(self.model.tokens.len()));
        self.model.tokens.push(Token { name: name.text.clone(), span: name.span });
    }

    /// Finds the agent type, or adds it.
    fn add_agent(&mut self, name: &Name) -> Check<AgentType> {
        if let Some(&kind) = self.agents.get(&name.text) {
            return Ok(kind);
        }
        let agents = &mut self.model.signatures.agents;
        if agents.len() >= MAX_AGENT_TYPES {
            let message =
                format!("there are more kinds of agent than the limit of {MAX_AGENT_TYPES}");
            return Err(Diagnostic::error(name.span, message));
        }
        let kind = AgentType::new(agents.len());
        agents.push(AgentSignature { name: name.text.clone(), span: name.span, sites: Vec::new() });
        self.agents.insert(name.text.clone(), kind);
        self.sites.push(FxHashMap::default());
        Ok(kind)
    }

    /// Finds the site, or adds it.
    fn add_site(&mut self, agent: AgentType, name: &Name) -> &mut SiteSignature {
        let sites = &mut self.model.signatures.agents[agent.at()].sites;
        let next = SiteId::new(sites.len());
        let site = *self.sites[agent.at()].entry(name.text.clone()).or_insert(next);
        if site == next {
            let (states, partners) = (Vec::new(), Vec::new());
            sites.push(SiteSignature {
                name: name.text.clone(),
                span: name.span,
                role: Default::default(),
                states,
                counter: None,
                partners,
            });
        }
        &mut sites[site.at()]
    }

    /// Looks up the name of an agent.
    pub fn agent_type(&self, name: &Name) -> Check<AgentType> {
        self.agents.get(&name.text).copied().ok_or_else(|| {
            let known = self.model.signatures.agents.iter().map(|agent| &*agent.name);
            let hint = format!("declare it, as in `%agent: {}(x, y{{u p}})`", name.text);
            unknown(&format!("agent `{}`", name.text), name, hint, known)
        })
    }

    /// Looks up the name of a site of an agent.
    pub fn site(&self, agent: AgentType, name: &Name) -> Check<SiteType> {
        let site = self.sites[agent.at()].get(&name.text).ok_or_else(|| {
            let signature = &self.model.signatures[agent];
            let known: Vec<&str> = signature.sites.iter().map(|site| &*site.name).collect();
            let hint = if name.text.contains('~') {
                "`x~p` is Kappa 3; write `x{p}`".to_owned()
            } else {
                known_names_hint("site", &signature.name, &known)
            };
            unknown(
                &format!("site `{}` of agent `{}`", name.text, signature.name),
                name,
                hint,
                known,
            )
            .related(signature.span, "the agent is declared here")
        })?;
        Ok(SiteType { agent, site: *site })
    }

    /// Resolves `site.Agent`.
    pub fn binding_type(&self, [site, agent]: &[Name; 2]) -> Check<SiteType> {
        self.site(self.agent_type(agent)?, site)
    }

    /// Looks up the name of a state of a site.
    pub fn state(&self, site: SiteType, name: &Name) -> Check<StateId> {
        let signature = &self.model.signatures[site];
        let state = signature.states.iter().position(|state| *state == name.text);
        state.map(StateId::new).ok_or_else(|| {
            let known: Vec<&str> = signature.states.iter().map(String::as_str).collect();
            let hint = known_names_hint("state", &signature.name, &known);
            unknown(
                &format!("state `{}` of site `{}`", name.text, signature.name),
                name,
                hint,
                known,
            )
            .related(signature.span, "the site is declared here")
        })
    }

    /// Looks up the name of a token.
    pub fn token(&self, name: &Name) -> Check<TokenId> {
        self.tokens.get(&name.text).copied().ok_or_else(|| {
            let hint = if self.agents.contains_key(&name.text) {
                format!("for the agent, write `{}()`", name.text)
            } else {
                format!("declare it with `%token: {}`", name.text)
            };
            let known = self.model.tokens.iter().map(|token| &*token.name);
            unknown(&format!("token `{}`", name.text), name, hint, known)
        })
    }
}

fn known_names_hint(what: &str, owner: &str, names: &[&str]) -> String {
    const MAX_SHOWN: usize = 12;
    match names.len() {
        0 => format!("`{owner}` has no {what}s; add this one to its signature"),
        1..=MAX_SHOWN => format!("the {what}s of `{owner}` are: {}", names.join(", ")),
        _ => format!("the {what}s of `{owner}` are: {}, ...", names[..MAX_SHOWN].join(", ")),
    }
}

/// In a signature, `c{=2 / +=6}` is the range from 2 to 6.
fn counter_range(site: &Site) -> Check<CounterRange> {
    let (Some(CounterTest::Equal(min)), Some(max)) = (&site.counter_test, site.counter_change)
    else {
        return Err(Diagnostic::error(
            site.span,
            "a counter is declared with its least and greatest value",
        )
        .hint(format!("write `{}{{=0 / +=5}}` for the range 0 to 5", site.name.text)));
    };
    if min.abs().max(max.abs()) > MAX_COUNTER {
        let message = format!("the bounds of this counter are past the limit of {MAX_COUNTER}");
        return Err(Diagnostic::error(site.span, message));
    }
    if *min > max {
        return Err(Diagnostic::error(
            site.span,
            format!("the range from {min} to {max} is empty"),
        )
        .hint("the number after `+=` is the greatest value, not the width of the range"));
    }
    Ok(CounterRange { min: *min as i32, max: max as i32 })
}
