//! Event patterns: rule constraints, and agents in edit notation.

use bindery_rules::lexer::Kind;

use super::parser::{Parser, Result};
use super::tree::{Agent, Clause, Fate, Link, Name, Site};

impl Parser<'_> {
    pub(super) fn event_pattern(&mut self, clause: &mut Clause) -> Result<()> {
        self.expect("{")?;
        let mut has_more = self.is_at_quote();
        while has_more {
            clause.rules.push(self.quoted("the name of a rule in quotes")?);
            has_more = self.eat("|");
        }
        if !self.is_at("}") {
            clause.agents = self.separated(Self::agent)?;
        }
        if self.eat("}") { Ok(()) } else { Err(self.expected("a comma or `}`")) }
    }

    fn agent(&mut self) -> Result<Agent> {
        const WHAT: &str = "an agent, such as `a:A(x{u/p})`";
        let prefix = self.fate();
        let (mut variable, mut kind) = (None, self.name(WHAT)?);
        if self.eat(":") {
            variable = Some(std::mem::replace(&mut kind, self.name(WHAT)?));
        }
        let mut sites = Vec::new();
        if self.eat("(") {
            while !self.eat(")") {
                sites.push(self.site()?);
                self.eat(",");
            }
        }
        let fate = prefix.or_else(|| self.fate()).unwrap_or(Fate::Kept);
        Ok(Agent { variable, kind, fate, sites })
    }

    fn fate(&mut self) -> Option<Fate> {
        if self.eat("+") { Some(Fate::Created) } else { self.eat("-").then_some(Fate::Deleted) }
    }

    fn site(&mut self) -> Result<Site> {
        if self.kind() != Kind::Name {
            return Err(self.expected("a site or `)`"));
        }
        let (name, mut state, mut link) = (self.take(), None, None);
        loop {
            if state.is_none() && self.eat("{") {
                state = Some(self.edit(Self::state, "}")?);
            } else if link.is_none() && self.eat("[") {
                link = Some(self.edit(Self::link, "]")?);
            } else {
                return Ok(Site {
                    name,
                    state: state.unwrap_or_default(),
                    link: link.unwrap_or_default(),
                });
            }
        }
    }

    /// `before`, `/after` or `before/after`, and the closing bracket.
    fn edit<T>(
        &mut self,
        part: fn(&mut Self) -> Result<T>,
        closing: &str,
    ) -> Result<[Option<T>; 2]> {
        let before = if self.is_at("/") || self.eat("#") { None } else { Some(part(self)?) };
        let after = if self.eat("/") { Some(part(self)?) } else { None };
        self.expect(closing)?;
        Ok([before, after])
    }

    fn state(&mut self) -> Result<Name> {
        match self.kind() {
            Kind::Name | Kind::Number => Ok(self.take()),
            Kind::Mark('=' | '<' | '>' | '+' | '-') => Err(self
                .expected("a state")
                .hint("test a counter after the pattern, as in `when int_state[.e]{a.c} > 2`")),
            _ => Err(self.expected("a state")),
        }
    }

    fn link(&mut self) -> Result<Link> {
        match self.kind() {
            _ if self.eat(".") => Ok(Link::Free),
            _ if self.eat("_") => Ok(Link::Bound),
            Kind::Number => Ok(Link::Bond(self.take())),
            Kind::Name => {
                let site = self.take();
                self.expect(".").map_err(|error| {
                    error.hint(format!(
                        "a partner is `[site.Agent]`, and a state `{{{}}}`",
                        site.text
                    ))
                })?;
                Ok(Link::Typed { site, agent: self.name("an agent")? })
            }
            _ => Err(self.expected("`.`, `_`, a bond's number or `site.Agent`")),
        }
    }
}
