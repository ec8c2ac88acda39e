//! The parser's state, and its ways of moving over tokens and looking up names.

use std::collections::BTreeSet;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::scanner::MAX_NESTING;
use bindery_base::source::Span;

use super::MAX_ERRORS;
use super::directives::Directives;
use super::lexer::{Kind, Token};
use super::names::{Names, Origin, Sort};
use super::tree::{BindingId, Name, Species, Use, Word};

pub type Parse<T> = Result<T, Diagnostic>;

/// What the surroundings allow a species or a rate to be.
#[derive(Default)]
pub struct Context {
    /// In a reaction, what `as` has bound so far.
    pub inline: Option<Vec<(BindingId, Species)>>,
    /// Where `new` may be written, the name that it gives.
    pub new_name: Option<Word>,
    /// In a rate, a name is not enough to declare a species.
    pub is_rate: bool,
    /// In a rate that must be constant, a rate hides a species of the same name.
    pub is_constant: bool,
}

pub struct Parser<'a> {
    pub tokens: Vec<Token>,
    pub at: usize,
    /// The token that is read as the end.
    pub end: usize,
    pub depth: usize,
    pub diagnostics: Vec<Diagnostic>,
    pub names: Names,
    pub context: Context,
    /// What the present item has bound by `as` and by output arguments.
    pub exports: Vec<BindingId>,
    pub directives: Directives,
    pub constants: Vec<(BindingId, Span)>,
    pub variables: &'a [(String, f64)],
    /// The sorts whose names need no definition.
    implicit_sorts: Vec<Sort>,
    /// Implicit species that have only been seen in rates and plots.
    doubtful: BTreeSet<BindingId>,
}

impl<'a> Parser<'a> {
    pub fn new(
        tokens: Vec<Token>,
        errors: Vec<Diagnostic>,
        variables: &'a [(String, f64)],
    ) -> Self {
        let defines = |keyword: &str, signs: &[&str]| {
            tokens.windows(3).any(|it| &*it[0].text == keyword && signs.contains(&&*it[2].text))
        };
        let implicit_sorts = match (defines("spec", &["="]), defines("comp", &["="])) {
            (true, _) => vec![],
            (false, true) => vec![Sort::Species],
            (false, false) => vec![Sort::Species, Sort::Compartment],
        };
        Self {
            end: tokens.len() - 1,
            tokens,
            at: 0,
            depth: 0,
            diagnostics: errors,
            names: Names::default(),
            context: Context::default(),
            exports: Vec::new(),
            directives: Directives::default(),
            constants: Vec::new(),
            variables,
            implicit_sorts,
            doubtful: BTreeSet::new(),
        }
    }

    pub fn token_at(&self, index: usize) -> &Token {
        &self.tokens[if index < self.end { index } else { self.tokens.len() - 1 }]
    }

    pub fn token(&self) -> &Token {
        self.token_at(self.at)
    }

    /// The text of the token `distance` places on. The end has none.
    pub fn peek(&self, distance: usize) -> &str {
        &self.token_at(self.at + distance).text
    }

    pub fn is(&self, text: &str) -> bool {
        self.peek(0) == text
    }

    pub fn bump(&mut self) -> Span {
        let span = self.token().span;
        self.at = (self.at + 1).min(self.end);
        span
    }

    /// Moves past a token, or past a whole bracket.
    pub fn skip(&mut self) {
        self.at = self.token().partner.unwrap_or(self.at);
        self.bump();
    }

    /// A word that is eaten by its spelling is a keyword there.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.is(text);
        if is_next {
            if self.token().kind == Kind::Name {
                self.tokens[self.at].role = Role::Keyword;
            }
            self.bump();
        }
        is_next
    }

    pub fn last_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    /// From `start` to the last token that was read.
    pub fn since(&self, start: Span) -> Span {
        if self.last_span().file == start.file { start.to(self.last_span()) } else { start }
    }

    pub fn unexpected(&self, expected: &str, hint: &str) -> Diagnostic {
        let token = self.token();
        let (span, found) = if token.span.start == token.span.end {
            (self.last_span(), "but nothing follows".to_owned())
        } else {
            (token.span, format!("found `{}`", token.text))
        };
        Diagnostic::syntax(span, format!("expected {expected}, {found}")).hint(hint)
    }

    pub fn expect(&mut self, text: &str, hint: &str) -> Parse<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"), hint)) }
    }

    /// What `read` reads between an opening bracket that comes next and its `closer`.
    pub fn bracketed<T>(
        &mut self,
        closer: &str,
        read: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<T> {
        let partner = self.token().partner;
        let opening = self.bump();
        let result = self.nested(read).and_then(|inner| {
            let closed = self.expect(closer, "close the bracket, or look for a missing operator");
            closed.map(|()| inner).map_err(|error| error.related(opening, "the bracket opens here"))
        });
        if let (Err(_), Some(partner)) = (&result, partner) {
            self.at = (partner + 1).max(self.at).min(self.end);
        }
        result
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth == MAX_NESTING {
            let message = format!("this is nested more deeply than the limit of {MAX_NESTING}");
            return Err(
                Diagnostic::syntax(self.token().span, message).hint("name some of the parts")
            );
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    pub fn within<T>(&mut self, context: Context, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = read(self);
        self.context = outer;
        result
    }

    /// Items with commas between them, up to a `closer` that is left unread.
    pub fn commas<T>(
        &mut self,
        closer: &str,
        mut read: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.is(closer) {
            items.push(read(self)?);
            if !self.eat(",") {
                break;
            }
        }
        Ok(items)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        let repeats = self.diagnostics.last().is_some_and(|last| last.span == diagnostic.span);
        if !repeats && self.diagnostics.len() < MAX_ERRORS {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn word(&mut self, what: &str, role: Role) -> Parse<Word> {
        match self.token().kind {
            Kind::Name => {
                self.tokens[self.at].role = role;
                Ok(Word { name: self.token().text.clone(), span: self.bump() })
            }
            Kind::Keyword => Err(self.unexpected(what, "a keyword cannot be a name")),
            _ => Err(self.unexpected(what, "a name starts with a letter")),
        }
    }

    pub fn number(&mut self, what: &str) -> Parse<f64> {
        let value = self.peek(0).parse().ok().filter(|_| self.token().kind == Kind::Number);
        let value = value.filter(|value: &f64| value.is_finite());
        let value = value
            .ok_or_else(|| self.unexpected(what, "write a number such as `10` or `2.5e-3`"))?;
        self.bump();
        Ok(value)
    }

    pub fn whole_number(&mut self, what: &str, most: u32) -> Parse<u32> {
        let value = self.number(what)?;
        if value.fract() == 0.0 && value <= f64::from(most) {
            return Ok(value as u32);
        }
        Err(Diagnostic::error(self.last_span(), format!("{what} must be a whole number"))
            .hint(format!("the limit is {most}")))
    }

    pub fn is_implicit(&self, sort: Sort) -> bool {
        self.implicit_sorts.contains(&sort)
    }

    /// Reads a name and looks it up. One that is not defined is reported, and reading goes on.
    pub fn use_of(&mut self, sort: Sort) -> Parse<Use> {
        let word = self.word(&format!("a {}", sort.noun()), sort.role())?;
        let binding = match self.names.find(&word.name, sort) {
            Some(binding) => binding,
            None if self.is_implicit(sort) => {
                let binding = self.names.declare_implicitly(&word, sort);
                self.doubtful.extend((sort == Sort::Species).then_some(binding));
                binding
            }
            None => {
                self.report_undefined(&word, sort);
                self.names.create(word.name, None, sort, Origin::Definition)
            }
        };
        if !self.context.is_rate {
            self.doubtful.remove(&binding);
        }
        self.names[binding].is_used = true;
        self.names.mentions.push((word.span, binding));
        Ok(Use { binding, span: word.span })
    }

    fn report_undefined(&mut self, word: &Word, sort: Sort) {
        if self.diagnostics.len() >= MAX_ERRORS {
            return;
        }
        let (name, noun) = (&word.name, sort.noun());
        let other = Sort::ALL.into_iter().find_map(|other| self.names.find(name, other));
        let hidden = self
            .names
            .bindings
            .iter()
            .rfind(|it| it.name == *name && it.sort == sort && it.span.is_some());
        let mut error =
            Diagnostic::error(word.span, format!("the {noun} `{name}` is not defined here"));
        if let Some(other) = other.map(|other| &self.names[other]) {
            error.message = format!("`{name}` is a {}, but a {noun} is needed", other.sort.noun());
            error = error.hint(format!("give a {noun} here"));
            error.related.extend(other.span.map(|span| (span, "it is defined here".to_owned())));
        } else if let Some(hidden) = hidden {
            error = error.hint(match hidden.origin {
                Origin::Inline => "a name from `as` or from an output holds after the next `;`",
                _ => "a definition holds after its `;`, up to the bracket around it",
            });
            error.related.extend(hidden.span.map(|span| (span, "it is defined here".to_owned())));
        } else {
            let known = self.names.in_scope().filter(|it| it.sort == sort || sort == Sort::Rate);
            let hint = format!("define it first, as in `{}`", example(name, sort));
            error = error.hint(hint).suggest(name, word.span, known.map(|it| &*it.name));
        }
        self.report(error);
    }

    /// A name that is only ever read is a slip, not a species.
    pub fn check_implicit_species(&mut self) {
        let doubtful = std::mem::take(&mut self.doubtful);
        for &id in doubtful.iter().take(MAX_ERRORS) {
            let (name, Some(span)) = (&self.names[id].name, self.names[id].span) else { continue };
            let known = self.names.in_scope().map(|binding| &*binding.name);
            let error =
                Diagnostic::error(span, format!("`{name}` is no rate and is in no reaction"))
                    .hint(format!("define it first, as in `{}`", example(name, Sort::Rate)))
                    .suggest(name, span, known);
            self.report(error);
        }
    }
}

fn example(name: &Name, sort: Sort) -> String {
    match sort {
        Sort::Species => format!("spec {name} = new{{}};"),
        Sort::Compartment => format!("comp {name} = new comp;"),
        Sort::Rate => format!("rate {name} = 1.0;"),
        Sort::Module => format!("module {name}(spec s) {{ ... }};"),
    }
}
