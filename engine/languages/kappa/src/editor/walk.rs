//! Follows the tokens of a file just closely enough to tell what each name stands for.

use bindery_base::source::Span;
use bindery_rules::lexer::{Kind, Token, unquoted};

/// A name, with those of the agent and the site that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScopedName<'a> {
    Agent(&'a str),
    Site(&'a str, &'a str),
    State(&'a str, &'a str, &'a str),
    /// A variable, rule or token.
    Global(&'a str),
}

/// The kind of statement that declares a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declaration {
    Signature,
    Variable,
    Rule,
    Token,
}

/// One occurrence of a name, which may be its declaration.
#[derive(Clone, Copy, Debug)]
pub struct Mention<'a> {
    pub name: ScopedName<'a>,
    /// The span of the name, without any quotes.
    pub span: Span,
    pub declaration: Option<Declaration>,
}

/// Where the walk is, with the names of the agent and the site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place<'a> {
    Outside,
    Sites(&'a str),
    States(&'a str, &'a str),
    Link(&'a str),
}

/// A place among the tokens of a file, and what is known of the statement there.
pub struct Walk<'a, 't> {
    text: &'a str,
    /// The tokens of the file, without comments.
    tokens: &'t [Token],
    position: usize,
    pub place: Place<'a>,
    /// The directive that the statement began with, or nothing in a rule.
    pub directive: &'a str,
    /// The walk has passed the `@` of a rule.
    pub is_in_rate: bool,
    /// The sites that the present agent has listed so far.
    pub sites: Vec<&'a str>,
}

impl<'a, 't> Walk<'a, 't> {
    /// A walk that has taken no token yet.
    pub fn new(text: &'a str, tokens: &'t [Token]) -> Self {
        let (place, sites) = (Place::Outside, Vec::new());
        Self { text, tokens, position: 0, place, directive: "", is_in_rate: false, sites }
    }

    /// Takes the tokens before the one with this index.
    pub fn advance_to(&mut self, index: usize) {
        while self.position < index {
            self.step();
        }
    }

    /// The kind of the token so many places from the next one.
    pub fn kind(&self, distance: isize) -> Kind {
        self.token(distance).map_or(Kind::End, |token| token.kind)
    }

    /// The text of the token so many places from the next one.
    pub fn word(&self, distance: isize) -> &'a str {
        self.token(distance).map_or("", |token| &self.text[token.span.range()])
    }

    /// Whether a token here could begin a statement, if it is first on its line.
    pub fn may_start_statement(&self) -> bool {
        match self.kind(-1) {
            Kind::Mark(mark) => matches!(mark, ')' | ']' | '}' | '|' | ';'),
            Kind::Arrow | Kind::TwoWayArrow | Kind::Directive | Kind::Effect => false,
            Kind::Label => self.kind(-2) != Kind::Directive || self.directive == "%plot:",
            _ => !matches!(self.word(-1), "do" | "repeat" | "until" | "alarm"),
        }
    }

    /// Whether the next token seems to begin a statement that has no directive.
    pub fn is_at_statement(&self) -> bool {
        self.token(0).is_some_and(|token| {
            token.starts_line && matches!(token.kind, Kind::Label | Kind::Name)
        }) && (self.place == Place::Outside || self.is_at_agent())
            && self.may_start_statement()
    }

    /// Takes one token, and gives the name that it mentions, if any.
    pub fn step(&mut self) -> Option<Mention<'a>> {
        let token = *self.token(0)?;
        if self.is_at_statement() {
            (self.directive, self.is_in_rate) = ("", false);
        }
        let mention = match token.kind {
            Kind::Name => self.name(token.span),
            Kind::Label => Some(self.label(&token)),
            Kind::Kappa3State => self.kappa3_state(token.span),
            other => {
                self.punctuation(other);
                None
            }
        };
        self.position += 1;
        mention
    }

    fn token(&self, distance: isize) -> Option<&'t Token> {
        self.tokens.get(self.position.checked_add_signed(distance)?)
    }

    fn is_at_agent(&self) -> bool {
        let opens_pattern = self.kind(2) == Kind::Name && self.kind(3) == Kind::Mark('(');
        let touches =
            self.token(0).zip(self.token(1)).is_some_and(|(a, b)| a.span.end == b.span.start);
        self.kind(0) == Kind::Name
            && self.kind(1) == Kind::Mark('(')
            && (touches || !opens_pattern)
            && !matches!(self.word(0), "do" | "repeat" | "until")
    }

    fn name(&mut self, span: Span) -> Option<Mention<'a>> {
        let word = self.word(0);
        let declaration = (self.directive == "%agent:").then_some(Declaration::Signature);
        let (name, declaration) = match self.place {
            _ if self.is_at_agent() => {
                self.place = Place::Sites(word);
                self.sites.clear();
                (ScopedName::Agent(word), declaration)
            }
            _ if self.kind(-1) == Kind::Mark('.') && self.kind(-2) == Kind::Name => {
                (ScopedName::Agent(word), None)
            }
            _ if self.kind(1) == Kind::Mark('.') && self.kind(2) == Kind::Name => {
                (ScopedName::Site(self.word(2), word), None)
            }
            Place::Sites(agent) => {
                self.sites.push(word);
                (ScopedName::Site(agent, word), declaration)
            }
            Place::States(..) if self.kind(-1) == Kind::Mark('=') => return None,
            Place::States(agent, site) => (ScopedName::State(agent, site, word), declaration),
            Place::Link(_) => return None,
            Place::Outside => (ScopedName::Global(word), self.declaration_after_directive()),
        };
        Some(Mention { name, span, declaration })
    }

    fn declaration_after_directive(&self) -> Option<Declaration> {
        match self.word(-1) {
            "%var:" | "%obs:" => Some(Declaration::Variable),
            "%token:" => Some(Declaration::Token),
            _ => None,
        }
    }

    fn label(&mut self, token: &Token) -> Mention<'a> {
        self.place = Place::Outside;
        let span = unquoted(token, self.text);
        let is_amount = self.kind(-1) == Kind::Mark('|') && !token.starts_line;
        let opens_statement = self.directive.is_empty()
            && !self.is_in_rate
            && !is_amount
            && self.may_start_statement();
        let declaration = match self.kind(1) {
            _ if !opens_statement => self.declaration_after_directive(),
            Kind::Mark('=') => Some(Declaration::Variable),
            _ => Some(Declaration::Rule),
        };
        Mention { name: ScopedName::Global(&self.text[span.range()]), span, declaration }
    }

    fn kappa3_state(&self, span: Span) -> Option<Mention<'a>> {
        let Place::Sites(agent) = self.place else { return None };
        let state = self.word(0).strip_prefix('~')?;
        let declaration = (self.directive == "%agent:").then_some(Declaration::Signature);
        let span = Span { start: span.start + 1, ..span };
        Some(Mention {
            name: ScopedName::State(agent, self.sites.last()?, state),
            span,
            declaration,
        })
    }

    fn punctuation(&mut self, kind: Kind) {
        match kind {
            Kind::Directive => (self.directive, self.is_in_rate) = (self.word(0), false),
            Kind::Mark('@') => (self.directive, self.is_in_rate) = ("", true),
            _ => {}
        }
        self.place = match (self.place, kind) {
            (_, Kind::Directive | Kind::Effect | Kind::Arrow | Kind::TwoWayArrow)
            | (_, Kind::Mark(')' | '@' | '|' | ';')) => Place::Outside,
            (Place::Sites(agent), Kind::Mark('{')) => {
                Place::States(agent, self.sites.last().copied().unwrap_or(""))
            }
            (Place::Sites(agent), Kind::Mark('[')) => Place::Link(agent),
            (Place::States(agent, _) | Place::Link(agent), Kind::Mark('}' | ']')) => {
                Place::Sites(agent)
            }
            (place, _) => place,
        };
    }
}
