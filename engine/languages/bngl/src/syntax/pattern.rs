//! Patterns, molecules and sites.

use bindery_base::cursor::{Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Molecule, Pattern, Site, Wildcard};

impl Parser<'_> {
    /// Molecules that are joined by `.`, with what is said of the whole complex.
    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        let (start, mut pattern) = (self.span(), Pattern::default());
        self.prefixes(&mut pattern)?;
        pattern.molecules.push(self.molecule()?);
        while self.skip_dots() {
            pattern.molecules.push(self.molecule()?);
        }
        if self.at_attached("{") {
            self.attributes(&mut pattern)?;
        }
        Ok(Pattern { span: self.since(start), ..pattern })
    }

    /// Moves past the dots after a molecule, and says whether another molecule follows. BioNetGen
    /// allows spare dots, and none at all after a bracket.
    fn skip_dots(&mut self) -> bool {
        let mut has_dot = false;
        while self.eat(".") {
            has_dot = true;
        }
        if has_dot {
            return self.kind() == Kind::Word;
        }
        self.at_name() && self.previous().span.end == self.span().start && self.symbol(1) == "("
    }

    fn prefixes(&mut self, pattern: &mut Pattern) -> Parse<()> {
        loop {
            match self.symbol(0) {
                "$" => pattern.fixed = Some(self.bump()),
                "{" => self.attributes(pattern)?,
                "@" | "%" => {
                    while self.at_any(&["@", "%"]) {
                        self.place_or_tag(&mut pattern.place, &mut pattern.tag)?;
                    }
                    self.expect(":", "write `@CP:A()` to place a complex, or `%c:A()` to tag it")?;
                }
                _ => return Ok(()),
            }
        }
    }

    /// `@NAME` or `%NAME`, one of which comes next.
    fn place_or_tag(&mut self, place: &mut Option<Name>, tag: &mut Option<Name>) -> Parse<()> {
        let (slot, what) = if self.at("@") { (place, "compartment") } else { (tag, "tag") };
        let mark = self.bump();
        let name = self.word(&format!("the name of a {what}"), Role::Label)?;
        if slot.is_some() {
            let error = Diagnostic::syntax(mark.to(name.span), format!("this is a second {what}"));
            return Err(error.hint("remove one of the two"));
        }
        *slot = Some(name);
        Ok(())
    }

    /// `{MatchOnce}` or `{Fixed}`, with or without `=1`.
    fn attributes(&mut self, pattern: &mut Pattern) -> Parse<()> {
        let opening = self.bump();
        self.separated(",", |parser| {
            if !parser.at_any(&["MatchOnce", "Fixed"]) {
                return Err(parser.expected("`MatchOnce`").hint("sites go in round brackets"));
            }
            let name = parser.take(Role::Keyword);
            let value = parser.optional("=", |parser| parser.word("1 or 0", Role::Number))?;
            let is_on = value.is_none_or(|it| !matches!(&*it.text.to_lowercase(), "0" | "false"));
            match name.text.as_str() {
                "Fixed" => pattern.fixed = is_on.then_some(name.span),
                _ => pattern.matches_once = is_on,
            }
            Ok(())
        })?;
        self.close("}", opening)
    }

    /// A name with its sites, tag and compartment, in any order. A space ends it.
    pub(super) fn molecule(&mut self) -> Parse<Molecule> {
        let name = self.name("a molecule", Role::Agent)?;
        let (mut sites, mut place, mut tag) = (None, None, None);
        loop {
            if sites.is_none() && self.at_attached("(") {
                sites = Some(self.sites()?);
            } else if self.at_attached("@") || self.at_attached("%") {
                self.place_or_tag(&mut place, &mut tag)?;
            } else {
                let span = self.since(name.span);
                return Ok(Molecule { name, sites: sites.unwrap_or_default(), place, tag, span });
            }
        }
    }

    fn sites(&mut self) -> Parse<Vec<Site>> {
        let is_closed = self.cursor.closing_bracket(self.position()).is_some();
        let (opening, mut sites) = (self.bump(), Vec::new());
        while !self.at(")") && !self.at_end() {
            if !self.eat(",") {
                sites.push(self.site()?);
                if !self.at_any(&[",", ")"]) {
                    if !is_closed {
                        break;
                    }
                    let hint = "write sites as in `A(x, y~p, z!1)`, with commas between them";
                    return Err(self.expected("`,` or `)`").hint(hint));
                }
            }
        }
        self.close(")", opening).map(|()| sites)
    }

    fn site(&mut self) -> Parse<Site> {
        let name = self.word("a site", Role::Site)?;
        let span = name.span;
        let (states, bonds) = (Vec::new(), Vec::new());
        let mut site = Site { name, states, bonds, wildcard: None, tag: None, span };
        loop {
            if self.eat("~") {
                if self.at("?") {
                    self.take(Role::State);
                } else {
                    site.states.push(self.word("a state", Role::State)?);
                }
            } else if self.eat("!") {
                self.bond(&mut site)?;
            } else if site.tag.is_none() && self.eat("%") {
                site.tag = Some(self.word("the name of a tag", Role::Label)?);
            } else {
                return Ok(Site { span: self.since(span), ..site });
            }
        }
    }

    fn bond(&mut self, site: &mut Site) -> Parse<()> {
        let wildcard = match self.symbol(0) {
            "+" => Wildcard::Bound,
            "?" => Wildcard::Any,
            _ => {
                let hint = "write `x!1` for a bond, `x!+` for any bond, or `x!?` for bound or free";
                let label = self.word("the label of a bond", Role::Bond);
                site.bonds.push(label.map_err(|error| error.hint(hint))?);
                return Ok(());
            }
        };
        let span = self.take(Role::Bond).span;
        if site.wildcard.replace(wildcard).is_some() {
            let error = Diagnostic::syntax(span, "a site can have only one `!+` or `!?`");
            return Err(error.hint("write out its other bonds, as in `x!1!+`"));
        }
        Ok(())
    }
}
