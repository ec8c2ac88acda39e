//! The grammar of patterns, agents and sites.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_rules::lexer::Kind;

use super::parser::Parser;
use super::tree::{Agent, CounterTest, Fate, Link, LinkKind, Name, Pattern, Site};

impl Parser<'_> {
    /// Whether an agent starts this many tokens ahead, perhaps with a snapshot's `x3:` before it.
    fn agent_ahead(&self, distance: usize) -> bool {
        let kinds = [0, 1, 2].map(|step| self.ahead(distance + step).kind);
        matches!(
            kinds,
            [Kind::Name, Kind::Mark('('), _] | [Kind::Name, Kind::Mark(':'), Kind::Name]
        )
    }

    /// Whether an agent starts at the next token.
    pub fn at_agent(&self) -> bool {
        self.agent_ahead(0)
    }

    /// Moves past a `,` or `\` if one comes next.
    pub fn eat_agent_separator(&mut self) -> bool {
        self.eat(",") || self.eat("\\")
    }

    /// A pattern outside a rule, perhaps in parentheses.
    pub fn pattern(&mut self) -> Parse<Pattern> {
        let start = self.span();
        let is_wrapped = self.eat("(");
        let is_enclosed = is_wrapped || self.previous().kind == Kind::Mark('|');
        let mut agents = vec![self.agent()?];
        while self.eat_agent_separator()
            || (self.at_agent() && (is_enclosed || self.continues_pattern()))
        {
            agents.push(self.agent()?);
        }
        if is_wrapped {
            self.close(")", start)?;
        }
        if self.is_kappa3() {
            agents.iter_mut().for_each(|agent| self.upgrade_agent(agent, false));
        }
        Ok(Pattern { agents, span: self.since(start) })
    }

    /// Whether an agent with no comma before it belongs to this pattern. It does if it is on the
    /// same line and does not start a rule.
    fn continues_pattern(&self) -> bool {
        const MAX_LOOKAHEAD: usize = 2000;
        let rest = (0..MAX_LOOKAHEAD).map(|distance| self.ahead(distance));
        let mut rest = rest.take_while(|token| {
            !token.starts_line && !matches!(token.kind, Kind::End | Kind::Directive | Kind::Label)
        });
        !self.peek().starts_line
            && !rest.any(|token| {
                matches!(token.kind, Kind::Arrow | Kind::TwoWayArrow | Kind::Mark('@' | '/'))
            })
    }

    /// What follows `%agent:`.
    pub fn signature(&mut self) -> Parse<Agent> {
        let mut agent = self.agent()?;
        if self.is_kappa3() {
            self.upgrade_agent(&mut agent, true);
        }
        Ok(agent)
    }

    /// An agent with its sites, and the `+` or `-` of edit notation.
    pub fn agent(&mut self) -> Parse<Agent> {
        let start = self.span();
        if self.at_agent() && self.ahead(1).kind == Kind::Mark(':') {
            self.advance(2);
        }
        let name = self.name("an agent such as `A(x[.])`")?;
        let opening = self.span();
        if !self.eat("(") {
            return Err(self
                .expected(&format!("`(` after `{}`", name.text))
                .hint(format!("an agent always has parentheses, as in `{}()`", name.text)));
        }
        let mut sites = Vec::new();
        while self.kind() == Kind::Name && !self.at_agent() {
            sites.push(self.site()?);
            if self.at(",") && !self.agent_ahead(1) {
                self.bump();
            }
        }
        self.close(")", opening)?;
        let fate = match self.kind() {
            _ if self.peek().starts_line => Fate::Kept,
            Kind::Mark('+') => Fate::Created,
            Kind::Mark('-') => Fate::Deleted,
            _ => Fate::Kept,
        };
        if fate != Fate::Kept {
            self.bump();
        }
        Ok(Agent { name, sites, fate, span: self.since(start) })
    }

    fn site(&mut self) -> Parse<Site> {
        let name = self.take_name();
        let mut site = Site {
            span: name.span,
            name,
            states: Vec::new(),
            new_state: None,
            links: Vec::new(),
            new_link: None,
            counter_test: None,
            counter_change: None,
        };
        if self.is_kappa3() {
            self.kappa3_site(&mut site)?;
        } else if self.at("[") {
            self.links(&mut site)?;
            self.braces(&mut site)?;
        } else {
            self.braces(&mut site)?;
            self.links(&mut site)?;
        }
        site.span = self.since(site.span);
        Ok(site)
    }

    fn links(&mut self, site: &mut Site) -> Parse<()> {
        if !self.eat("[") {
            return Ok(());
        }
        let opening = self.previous().span;
        while let Some(link) = self.link()? {
            site.links.push(link);
            if self.at(",") && self.ahead(2).kind == Kind::Mark('.') {
                self.bump();
            }
        }
        if self.eat("/") {
            site.new_link = self.link()?;
            if site.new_link.is_none() {
                return Err(self.expected("a bond number or `.`"));
            }
        }
        self.close("]", opening)
    }

    /// One link, without its brackets, if one comes next.
    pub fn link(&mut self) -> Parse<Option<Link>> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Number => LinkKind::Bond(self.integer("a bond number")?.unsigned_abs()),
            Kind::Name => {
                let site = self.take_name();
                if !self.eat(".") {
                    return Err(Diagnostic::syntax(start, format!("`{}` is no link", site.text)).hint(
                        "a link is `.`, `_`, `#`, a bond number or `site.Agent`; a state goes in braces",
                    ));
                }
                LinkKind::Typed(Box::new([site, self.name("the name of an agent")?]))
            }
            Kind::Mark(mark @ ('.' | '_' | '#')) => {
                self.bump();
                match mark {
                    '.' => LinkKind::Free,
                    '_' => LinkKind::Bound,
                    _ => LinkKind::Any,
                }
            }
            _ => return Ok(None),
        };
        Ok(Some(Link { kind, span: self.since(start) }))
    }

    /// Reads the states or the counter in braces, if any come next.
    fn braces(&mut self, site: &mut Site) -> Parse<()> {
        if !self.eat("{") {
            return Ok(());
        }
        let opening = self.previous().span;
        site.counter_test = self.counter_test()?;
        if site.counter_test.is_none() {
            while let Some(state) = self.state()? {
                site.states.push(state);
                self.eat(",");
            }
        }
        let has_slash = self.eat("/");
        if self.eat_with_equals("+") {
            site.counter_change = Some(self.integer("a whole number")?);
        } else if self.eat_with_equals("-") {
            site.counter_change = Some(-self.integer("a whole number")?);
        } else if has_slash {
            site.new_state = self.state()?;
            if site.new_state.is_none() {
                return Err(self.expected("the new state, or `+=` and a number"));
            }
        }
        self.close("}", opening)
    }

    fn state(&mut self) -> Parse<Option<Name>> {
        match self.kind() {
            Kind::Name | Kind::Mark('#') => Ok(Some(self.take_name())),
            Kind::Number => {
                let Name { text, span } = self.take_name();
                Err(Diagnostic::syntax(span, "the name of a state cannot start with a digit")
                    .hint(format!("write `s{text}` for a state, or `={text}` for a counter")))
            }
            _ => Ok(None),
        }
    }

    fn counter_test(&mut self) -> Parse<Option<CounterTest>> {
        let what = "a whole number";
        Ok(Some(if self.eat_with_equals(">") {
            CounterTest::AtLeast(self.integer(what)?)
        } else if self.eat_with_equals("<") {
            CounterTest::AtMost(self.integer(what)?)
        } else if self.at("<") || self.at(">") {
            return Err(self.unexpected("a counter test").hint("the tests are `=`, `>=` and `<=`"));
        } else if !self.eat("=") {
            return Ok(None);
        } else if matches!(self.kind(), Kind::Name | Kind::Label) {
            CounterTest::Variable(self.take_name())
        } else {
            CounterTest::Equal(self.integer("a whole number or a name")?)
        }))
    }

    /// As in KaSim, there may be a space inside `+=` and its like.
    fn eat_with_equals(&mut self, mark: &str) -> bool {
        self.ahead(1).kind == Kind::Mark('=') && self.eat(mark) && self.eat("=")
    }

    fn integer(&mut self, what: &str) -> Parse<i64> {
        const MAX_INTEGER: i64 = 1 << 53;
        let sign = if self.eat("-") { -1 } else { 1 };
        match self.text_of(self.span()).parse::<i64>() {
            Ok(value) if self.kind() == Kind::Number && value <= MAX_INTEGER => {
                self.bump();
                Ok(sign * value)
            }
            _ => Err(self.expected(what)),
        }
    }
}
