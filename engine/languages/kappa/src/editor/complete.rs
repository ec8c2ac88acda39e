//! What could be typed at the cursor.

use bindery_base::editor::{Completion, Completions, Role};
use bindery_base::editor_help::{completion, completions};
use bindery_base::source::{Position, SourceFile, Span};
use bindery_rules::Dialect;
use bindery_rules::lexer::{Kind, Token};

use super::names::{Lexed, Names, lex};
use super::vocabulary::{BRACKETED, DIRECTIVES, EFFECTS, KEYWORDS, LINKS};
use super::walk::{Declaration, Mention, Place, ScopedName, Walk};

/// With more items than this, those that do not hold the typed word are dropped first.
const MAX_ITEMS: usize = 2000;

/// The completions at the cursor. There are none in a comment, a number or a text.
pub fn complete(files: &[SourceFile], cursor: Position) -> Option<Completions> {
    let text = &files.get(cursor.file as usize)?.text;
    let before = text.get(..cursor.offset as usize)?;
    let lexed = lex(files);
    let Lexed { tokens, comments, dialect } = &lexed[cursor.file as usize];
    let is_around = |token: &Token| token.span.start < cursor.offset && token.span.contains(cursor);
    if comments.iter().any(is_around) {
        return None;
    }
    // The token that is being typed, or else the one after the cursor.
    let mut index = tokens.partition_point(|token| token.span.end < cursor.offset);
    let is_plain_mark = |kind| matches!(kind, Kind::Mark(mark) if mark != '%' && mark != '$');
    let partial =
        Some(tokens[index]).filter(|token| is_around(token) && !is_plain_mark(token.kind));
    index += usize::from(partial.is_none() && is_around(&tokens[index]));
    let start = partial.map_or(cursor.offset, |token| token.span.start);
    let typed = &before[start as usize..];
    let mut walk = Walk::new(text, tokens);
    walk.advance_to(index);
    let starts_line =
        before[..start as usize].rsplit('\n').next().is_some_and(|line| line.trim().is_empty());
    let context = Context { files, names: Names::new(files, &lexed, cursor), walk, starts_line };
    let mut items = match partial.map(|token| token.kind) {
        Some(Kind::Directive | Kind::Mark('%')) => completions(DIRECTIVES, Role::Keyword),
        Some(Kind::Effect | Kind::Mark('$')) => completions(EFFECTS, Role::Keyword),
        Some(Kind::Label) if cursor.offset == tokens[index].span.end => return None,
        Some(Kind::Label | Kind::Unclosed) if !typed.starts_with(['"', '/']) => {
            context.quoted(text[cursor.offset as usize..].starts_with('\''))
        }
        Some(Kind::Kappa3State) if *dialect == Dialect::Kappa3 => context.kappa3_states(),
        None | Some(Kind::Name) => context.names(),
        Some(_) => return None,
    };
    if items.len() > MAX_ITEMS {
        let word = typed.trim_start_matches('\'').to_lowercase();
        items.retain(|item| item.text.to_lowercase().contains(&word));
        items.truncate(MAX_ITEMS);
    }
    Some(Completions { replace: Span { file: cursor.file, start, end: cursor.offset }, items })
}

/// What is known just before the word that is being typed.
struct Context<'a, 't> {
    files: &'a [SourceFile],
    names: Names<'a>,
    walk: Walk<'a, 't>,
    starts_line: bool,
}

impl Context<'_, '_> {
    fn names(&self) -> Vec<Completion> {
        let Walk { place, directive, .. } = self.walk;
        let is_partner = self.walk.kind(-1) == Kind::Mark('.') && self.walk.kind(-2) == Kind::Name;
        match place {
            Place::Link(_) | Place::Sites(_) if is_partner => {
                let has_site = |agent: &str| {
                    self.names.get(ScopedName::Site(agent, self.walk.word(-2))).is_some()
                };
                self.agents().into_iter().filter(|agent| has_site(&agent.text)).collect()
            }
            Place::Outside => self.outside(),
            _ if directive == "%agent:" => Vec::new(),
            Place::Link(_) => completions(LINKS, Role::Bond),
            Place::States(agent, site) => self.states(agent, site, ""),
            Place::Sites(agent) => {
                let interfaces = self.names.interfaces();
                let sites = interfaces.of(ScopedName::Agent(agent)).into_iter();
                let unused = sites.filter(|site| !self.walk.sites.contains(site));
                unused
                    .map(|site| completion(site, Role::Site, interfaces.site(agent, site)))
                    .collect()
            }
        }
    }

    fn outside(&self) -> Vec<Completion> {
        let walk = &self.walk;
        if self.starts_line && walk.may_start_statement() {
            return [self.agents(), completions(DIRECTIVES, Role::Keyword), self.keywords()]
                .concat();
        }
        let values = || self.globals(Declaration::Variable, |name| format!("'{name}'"));
        let agents = || [self.agents(), self.globals(Declaration::Token, str::to_owned)].concat();
        match (walk.kind(-1), walk.word(-1)) {
            (_, "%agent:" | "%token:" | "%var:" | "%obs:" | "%def:") => Vec::new(),
            (Kind::Mark('['), _) => completions(BRACKETED, Role::Function),
            (Kind::Mark('|'), _) => agents(),
            (_, "do" | ";") => [completions(EFFECTS, Role::Keyword), self.keywords()].concat(),
            (Kind::Directive | Kind::Effect | Kind::Mark('*' | '/' | '^' | '<' | '>' | '='), _) => {
                [values(), self.keywords()].concat()
            }
            _ if walk.is_in_rate => values(),
            (Kind::Mark(','), _) => agents(),
            _ if matches!(walk.directive, "%var:" | "%obs:" | "%plot:") => values(),
            _ => [agents(), self.keywords()].concat(),
        }
    }

    fn keywords(&self) -> Vec<Completion> {
        completions(if self.walk.directive == "%mod:" { KEYWORDS } else { &[] }, Role::Keyword)
    }

    fn agents(&self) -> Vec<Completion> {
        let interfaces = self.names.interfaces();
        let agents = self.names.matching(|mention| matches!(mention.name, ScopedName::Agent(_)));
        let names = agents.into_iter().map(|agent| agent.name.text());
        names.map(|agent| completion(agent, Role::Agent, interfaces.signature(agent))).collect()
    }

    fn states(&self, agent: &str, site: &str, prefix: &str) -> Vec<Completion> {
        let states = self.names.interfaces().of(ScopedName::Site(agent, site)).into_iter();
        states
            .map(|state| {
                completion(format!("{prefix}{state}"), Role::State, format!("{agent}.{site}"))
            })
            .collect()
    }

    fn kappa3_states(&self) -> Vec<Completion> {
        match (self.walk.place, self.walk.sites.last()) {
            (Place::Sites(agent), Some(site)) => self.states(agent, site, "~"),
            _ => Vec::new(),
        }
    }

    /// The names that can follow an opening quote. The editor may have typed the closing one
    /// already.
    fn quoted(&self, is_closed: bool) -> Vec<Completion> {
        let is_new_name = matches!(self.walk.word(-1), "%var:" | "%obs:")
            || self.starts_line && self.walk.may_start_statement();
        let quote = |name: &str| format!("'{name}{}", if is_closed { "" } else { "'" });
        let mut items =
            if is_new_name { Vec::new() } else { self.globals(Declaration::Variable, quote) };
        if matches!(self.walk.word(-1), "$TRACK" | "$UPDATE") {
            items.extend(self.globals(Declaration::Rule, quote));
        }
        items
    }

    fn globals(&self, kind: Declaration, write: impl Fn(&str) -> String) -> Vec<Completion> {
        let role = if kind == Declaration::Rule { Role::Label } else { Role::Variable };
        let declared = self.names.matching(|mention| mention.declaration == Some(kind));
        let detail = |mention: &Mention| match kind {
            Declaration::Token => "token".to_owned(),
            _ => rest_of_line(self.files, mention.span),
        };
        declared
            .iter()
            .map(|mention| completion(write(mention.name.text()), role, detail(mention)))
            .collect()
    }
}

/// The beginning of what follows a name on its line.
pub fn rest_of_line(files: &[SourceFile], name: Span) -> String {
    const MAX_LENGTH: usize = 60;
    let rest = files[name.file as usize].text[name.end as usize..].chars();
    let rest: String = rest.take_while(|&next| next != '\n').take(MAX_LENGTH).collect();
    let code = rest.split("//").next().unwrap_or("");
    code.trim_start_matches(['\'', '’']).trim().to_owned()
}
