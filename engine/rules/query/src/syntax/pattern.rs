//! Event patterns: rule constraints, and agents in edit notation.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_rules::lexer::Kind;

use super::parser::Parser;
use super::tree::{Agent, Clause, Fate, Link, Name, Site};

impl Parser<'_> {
    /// Reads `{ 'rule' | 'rule' agent, agent }` into a clause.
    pub(super) fn event_pattern(&mut self, clause: &mut Clause) -> Parse<()> {
        self.expect("{", None)?;
        if self.at_quotation() {
            clause.rules = self.separated("|", |it| it.quoted("the name of a rule in quotes"))?;
        }
        if !self.at("}") {
            clause.agents = self.separated(",", Self::agent)?;
        }
        if self.eat("}") { Ok(()) } else { Err(self.expected("a comma or `}`")) }
    }

    fn agent(&mut self) -> Parse<Agent> {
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

    fn site(&mut self) -> Parse<Site> {
        if self.kind() != Kind::Name {
            return Err(self.expected("a site or `)`"));
        }
        let (name, mut state, mut link) = (self.take_name(), None, None);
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
    fn edit<T>(&mut self, part: fn(&mut Self) -> Parse<T>, closing: &str) -> Parse<[Option<T>; 2]> {
        let before = if self.at("/") || self.eat("#") { None } else { Some(part(self)?) };
        let after = self.optional("/", part)?;
        self.expect(closing, None)?;
        Ok([before, after])
    }

    fn state(&mut self) -> Parse<Name> {
        match self.kind() {
            Kind::Name | Kind::Number => Ok(self.take_name()),
            Kind::Mark('=' | '<' | '>' | '+' | '-') => Err(self
                .expected("a state")
                .hint("test a counter after the pattern, as in `when int_state[.e]{a.c} > 2`")),
            _ => Err(self.expected("a state")),
        }
    }

    fn link(&mut self) -> Parse<Link> {
        match self.kind() {
            _ if self.eat(".") => Ok(Link::Free),
            _ if self.eat("_") => Ok(Link::Bound),
            Kind::Number => Ok(Link::Bond(self.take_name())),
            Kind::Name => {
                let site = self.take_name();
                let hint = format!("a partner is `[site.Agent]`, and a state `{{{}}}`", site.text);
                self.expect(".", &*hint)?;
                Ok(Link::Typed { site, agent: self.name("an agent")? })
            }
            _ => Err(self.expected("`.`, `_`, a bond's number or `site.Agent`")),
        }
    }
}
