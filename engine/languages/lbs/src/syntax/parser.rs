//! The parser's state, and its ways of moving over tokens and looking up names.

use std::borrow::Cow;
use std::collections::BTreeMap;

use bindery_base::cursor::{Cursor, Parse, TokenParser, is_empty_set_sign};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::{DiagnosticList, MAX_ERRORS};
use bindery_base::editor::Role;

use super::directive::Directives;
use super::lexer::{Kind, Token};
use super::scope::{Names, Origin, Sort};
use super::tree::{BindingId, Name, Species, Text, Use};
use super::variables::{NamedConstant, PlainRate};

/// Where a species or a rate is being read, which decides what it may contain.
#[derive(Default)]
pub struct Context {
    /// In a reaction, what `as` has bound so far.
    pub inline: Option<Vec<(BindingId, Species)>>,
    /// Where `new` may be written, the name that it gives.
    pub new_name: Option<Name>,
    /// In a rate, a name is not enough to declare a species.
    pub is_rate: bool,
    /// In a rate that must be constant, a rate hides a species of the same name.
    pub is_constant: bool,
}

/// Reads all the files of a program. Most fields become those of [`super::Parsed`].
pub struct Parser<'a> {
    pub cursor: Cursor<Kind>,
    /// The colour of each token.
    pub roles: Vec<Role>,
    pub names: Names,
    pub context: Context,
    /// What the present item has bound by `as` and by output arguments.
    pub exports: Vec<BindingId>,
    pub directives: Directives,
    pub plain_rates: Vec<PlainRate>,
    pub constants: Vec<NamedConstant>,
    /// The plots are being read, where an unknown name is taken for a species.
    pub is_in_plots: bool,
    pub variables: &'a [(String, f64)],
    /// The sorts whose names need no definition.
    implicit_sorts: Vec<Sort>,
    /// Implicit species that have only been seen in rates and plots, each with whether that was a
    /// plot.
    only_read: BTreeMap<BindingId, bool>,
}

impl<'a> Parser<'a> {
    /// A parser at the first token. `errors` are the lexer's.
    pub fn new(tokens: Vec<Token>, errors: DiagnosticList, variables: &'a [(String, f64)]) -> Self {
        let defines = |keyword: &str| {
            tokens
                .windows(3)
                .any(|it| it[0].kind.spelling() == keyword && it[2].kind.spelling() == "=")
        };
        let implicit_sorts = match (defines("spec"), defines("comp")) {
            (true, _) => vec![],
            (false, true) => vec![Sort::Species],
            (false, false) => vec![Sort::Species, Sort::Compartment],
        };
        let roles = tokens.iter().map(|token| token.kind.role()).collect();
        let mut cursor = Cursor::new(tokens);
        cursor.diagnostics.extend(Vec::from(errors));
        cursor.pair_brackets(&[("(", ")"), ("[", "]"), ("{", "}")], Kind::spelling);
        Self {
            cursor,
            roles,
            names: Names::default(),
            context: Context::default(),
            exports: Vec::new(),
            directives: Directives::default(),
            plain_rates: Vec::new(),
            constants: Vec::new(),
            is_in_plots: false,
            variables,
            implicit_sorts,
            only_read: BTreeMap::new(),
        }
    }

    /// The text of the token `distance` places after the next one. The end has none.
    pub fn spelling(&self, distance: usize) -> &str {
        self.ahead(distance).kind.spelling()
    }

    /// What of this sort the token at `index` names, if it is a name that is in scope.
    pub fn binding_at(&self, index: usize, sort: Sort) -> Option<BindingId> {
        match &self.token_at(index).kind {
            Kind::Name(text) => self.names.find(text, sort),
            _ => None,
        }
    }

    /// Moves past a token, or past a whole bracket.
    pub fn skip(&mut self) {
        let next = self.position();
        self.seek(self.cursor.closing_bracket(next).unwrap_or(next) + 1);
    }

    /// Moves past the bracket that opens at the token `opening`, unless that has been done.
    pub fn leave_bracket(&mut self, opening: usize) {
        if let Some(closing) = self.cursor.closing_bracket(opening) {
            self.seek(self.position().max(closing + 1));
        }
    }

    /// What `read` reads between an opening bracket that comes next and its `closer`.
    pub fn bracketed<T>(
        &mut self,
        closer: &str,
        read: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<T> {
        let (start, opening) = (self.position(), self.bump());
        let result = self.nested(read).and_then(|inner| {
            let closed = self.expect(closer, "close the bracket, or look for a missing operator");
            closed.map(|()| inner).map_err(|error| error.related(opening, "the bracket opens here"))
        });
        result.inspect_err(|_| self.leave_bracket(start))
    }

    /// Runs `read` in another context.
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
        while !self.at(closer) {
            items.push(read(self)?);
            if !self.eat(",") {
                break;
            }
        }
        items.shrink_to_fit();
        Ok(items)
    }

    /// Takes a name, and colours it by its role. `what` describes it for the error.
    pub fn name(&mut self, what: &str, role: Role) -> Parse<Name> {
        match self.peek().kind.clone() {
            Kind::Name(text) => {
                self.set_role(role);
                Ok(Name { text, span: self.bump() })
            }
            Kind::Keyword(_) => Err(self.expected(what).hint("a keyword cannot be a name")),
            _ => Err(self.expected(what).hint("a name starts with a letter")),
        }
    }

    fn set_role(&mut self, role: Role) {
        let next = self.position();
        self.roles[next] = role;
    }

    /// Takes a finite number.
    pub fn number(&mut self, what: &str) -> Parse<f64> {
        let value = self.spelling(0).parse().ok().filter(|_| self.peek().kind.is_number());
        let value = value.filter(|value: &f64| value.is_finite());
        let value = value
            .ok_or_else(|| self.expected(what).hint("write a number such as `10` or `2.5e-3`"))?;
        self.bump();
        Ok(value)
    }

    /// Takes a whole number that is at most `most`.
    pub fn whole_number(&mut self, what: &str, most: u32) -> Parse<u32> {
        let value = self.number(what)?;
        if value.fract() == 0.0 && value <= f64::from(most) {
            return Ok(value as u32);
        }
        Err(Diagnostic::error(self.previous().span, format!("{what} must be a whole number"))
            .hint(format!("the limit is {most}")))
    }

    /// Whether names of this sort are declared by their first use.
    pub fn is_implicit(&self, sort: Sort) -> bool {
        self.implicit_sorts.contains(&sort)
    }

    /// Reads a name and looks it up. One that is not defined is reported, and reading goes on.
    pub fn use_of(&mut self, sort: Sort) -> Parse<Use> {
        let word = self.name(&format!("a {}", sort.noun()), sort.role())?;
        let binding = match self.names.find(&word.text, sort) {
            Some(binding) => binding,
            None if self.is_implicit(sort) => {
                let binding = self.names.declare_implicitly(&word, sort);
                if sort == Sort::Species {
                    self.only_read.insert(binding, self.is_in_plots);
                    self.warn_of_empty_set(&word);
                }
                binding
            }
            None => {
                self.report_undefined(&word, sort);
                self.names.create(word.text, None, sort, Origin::Definition)
            }
        };
        if !self.context.is_rate {
            self.only_read.remove(&binding);
        }
        self.names[binding].is_used = true;
        self.names.mentions.push((word.span, binding));
        Ok(Use { binding, span: word.span })
    }

    fn warn_of_empty_set(&mut self, Name { text, span }: &Name) {
        if is_empty_set_sign(text) {
            let warning = Diagnostic::warning(*span, format!("`{text}` is a species here"));
            self.report(warning.hint("for nothing, leave that side of the reaction empty"));
        }
    }

    fn report_undefined(&mut self, word: &Name, sort: Sort) {
        if self.cursor.diagnostics.is_full() {
            return;
        }
        let (name, noun) = (&word.text, sort.noun());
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
            let takes_any_sort = sort == Sort::Rate || self.is_in_plots;
            let known = self.names.in_scope().filter(|it| it.sort == sort || takes_any_sort);
            let hint = format!("define it first, as in `{}`", example(name, sort));
            error = error.hint(hint).suggest(name, word.span, known.map(|it| &*it.name));
        }
        self.report(error);
    }

    /// Reports each undeclared name that only rates and plots mention, since it is probably
    /// misspelt.
    pub fn check_implicit_species(&mut self) {
        let only_read = std::mem::take(&mut self.only_read);
        for (&id, &is_plotted) in only_read.iter().take(MAX_ERRORS) {
            let (name, Some(span)) = (&self.names[id].name, self.names[id].span) else { continue };
            let known = self.names.in_scope().map(|binding| &*binding.name);
            let error = if is_plotted {
                Diagnostic::error(span, format!("the species `{name}` is not defined"))
                    .hint("plot a species that is in a reaction or has an `init`")
            } else {
                Diagnostic::error(span, format!("`{name}` is no rate and is in no reaction"))
                    .hint(format!("define it first, as in `{}`", example(name, Sort::Rate)))
            };
            let error = error.suggest(name, span, known.filter(|known| *known != &**name));
            self.report(error);
        }
    }
}

impl TokenParser for Parser<'_> {
    type Kind = Kind;

    const NESTING_HINT: &'static str = "name some of the parts";

    fn cursor(&self) -> &Cursor<Kind> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<Kind> {
        &mut self.cursor
    }

    fn is_spelt(&self, token: &Token, spelling: &str) -> bool {
        token.kind.spelling() == spelling
    }

    fn quote(&self, token: &Token) -> Cow<'_, str> {
        token.kind.spelling().to_owned().into()
    }

    /// The end of each file is an empty token.
    fn is_cut_short(&self) -> bool {
        self.peek().span.range().is_empty()
    }

    /// A name that is taken by its spelling, such as `vol`, is coloured as a keyword.
    fn eat(&mut self, spelling: &str) -> bool {
        let is_next = self.at(spelling);
        if is_next {
            if self.peek().kind.is_name() {
                self.set_role(Role::Keyword);
            }
            self.bump();
        }
        is_next
    }

    /// A second diagnostic in a row at the same place is dropped, and so are warnings once there
    /// are many.
    fn report(&mut self, diagnostic: Diagnostic) {
        let reported = &self.cursor.diagnostics;
        let is_repeat = |last: &Diagnostic| {
            last.span == diagnostic.span && last.is_error() >= diagnostic.is_error()
        };
        if !reported.last().is_some_and(is_repeat)
            && (diagnostic.is_error() || reported.len() < MAX_ERRORS)
        {
            self.cursor.diagnostics.push(diagnostic);
        }
    }
}

fn example(name: &Text, sort: Sort) -> String {
    match sort {
        Sort::Species => format!("spec {name} = new{{}};"),
        Sort::Compartment => format!("comp {name} = new comp;"),
        Sort::Rate => format!("rate {name} = 1.0;"),
        Sort::Module => format!("module {name}(spec s) {{ ... }};"),
    }
}
