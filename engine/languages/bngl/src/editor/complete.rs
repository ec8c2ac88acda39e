//! What could be typed at the cursor.

use bindery_base::editor::{Completion, Completions, Role};
use bindery_base::editor_help::{completion, completions, span_at, tokens_before};
use bindery_base::source::{Position, SourceFile, Span};

use super::checked;
use super::symbol::molecule_named;
use crate::check::Checked;
use crate::syntax::Block;
use crate::syntax::lexer::{self, Kind, Token, is_word_part};
use crate::syntax::vocabulary::{
    ACTIONS, BLOCKS, FUNCTIONS, LAWS, METHODS, MODIFIERS, OBSERVABLE_TYPES, OPTIONS, WILDCARDS,
};

/// The completions at the cursor. There are none in a comment, a number or a new name.
pub fn complete(files: &[SourceFile], cursor: Position) -> Option<Completions> {
    let text = &files.get(cursor.file as usize)?.text;
    let typed = text.get(..cursor.offset as usize)?;
    let all = lexer::tokens(cursor.file, text);
    let (mut before, touched) = tokens_before(&all, cursor);
    let (mut replace, mut is_quoted) = (span_at(cursor), false);
    match touched {
        Some(Token { kind: Kind::Comment | Kind::Number(_), .. }) => return None,
        Some(Token { kind: Kind::Word, .. }) => replace = before.split_off_last()?.span,
        Some(Token { kind: Kind::Quoted, span, .. }) if span.end == cursor.offset => return None,
        Some(Token { kind: Kind::Quoted | Kind::Unclosed, span, .. }) => {
            before.split_off_last();
            replace.start = span.start.max(typed.trim_end_matches(is_word_part).len() as u32);
            is_quoted = true;
        }
        Some(symbol) if cursor.offset < symbol.span.end => return None,
        _ => {}
    }
    // The word at the cursor stands in for what will be typed, and shows where its statement starts.
    let gap = &text[before.last().map_or(0, |it| it.span.end as usize)..replace.start as usize];
    let starts_line = before.is_empty() || gap.contains('\n');
    let here = Token { kind: Kind::Word, span: replace, starts_line };
    let tokens = lexer::join_lines(&[before, &[here]].concat(), text);
    let line = &tokens[tokens.iter().rposition(|token| token.starts_line).unwrap_or(0)..];

    let checked = checked(files);
    let block = checked.parsed.blocks.iter().rfind(|(_, span)| span.contains(cursor));
    let words = line[..line.len() - 1].iter().map(|token| match token.kind {
        Kind::Symbol(symbol) => symbol,
        _ => token.span.text(files),
    });
    let place = Place { checked: &checked, line, words: words.collect(), replace };
    let items = match (&place.words[..], block.map(|block| block.0)) {
        _ if is_quoted => place.quoted()?,
        (["begin" | "end", ..], _) => {
            replace.start = line[1].span.start;
            completions(BLOCKS, Role::Keyword)
        }
        (_, block) => place.in_block(block)?,
    };
    Some(Completions { replace, items })
}

/// A statement up to the cursor.
struct Place<'a> {
    checked: &'a Checked,
    /// The last token is the word that is being typed, which may be empty.
    line: &'a [Token],
    /// The spelling of each token before that one.
    words: Vec<&'a str>,
    replace: Span,
}

impl Place<'_> {
    fn in_block(&self, block: Option<Block>) -> Option<Vec<Completion>> {
        let keyword = |word, meaning| vec![completion(word, Role::Keyword, meaning)];
        let end = || keyword("end", "ends the block");
        let actions = || completions(ACTIONS, Role::Function);
        if self.words.is_empty() {
            return Some(match block {
                None => [keyword("begin", "begins a block"), end(), actions()].concat(),
                Some(Block::Actions | Block::Protocol) => [actions(), end()].concat(),
                Some(Block::Observables) => {
                    [completions(OBSERVABLE_TYPES, Role::Keyword), end()].concat()
                }
                Some(Block::Seeds | Block::Rules | Block::Energies) => {
                    [self.molecules(), end()].concat()
                }
                Some(_) => end(),
            });
        }
        let first =
            usize::from(matches!(self.line[0].kind, Kind::Number(_)) && self.words[0] != "0");
        let arrow = self.words.iter().position(|word| matches!(*word, "->" | "<->"));
        match (block, self.field(arrow.unwrap_or(first))) {
            (None | Some(Block::Actions | Block::Protocol), _) => self.option(),
            (Some(Block::Parameters), 1..) => Some(self.values(false)),
            (Some(Block::Parameters), _) if self.words.contains(&"=") => Some(self.values(false)),
            (Some(Block::Functions), 1..) => Some(self.values(true)),
            (Some(Block::Functions), _) if self.words.contains(&"=") => Some(self.values(true)),
            (Some(Block::Compartments), 2) => Some(self.values(false)),
            (Some(Block::Compartments), 3) => Some(self.compartments()),
            (Some(Block::Seeds | Block::Energies), 0) => self.pattern(),
            (Some(Block::Seeds | Block::Energies), 1) => Some(self.values(false)),
            (Some(Block::Observables), 2..) => self.pattern(),
            (Some(Block::Rules), field) if field == 0 || arrow.is_none() => self.pattern(),
            (Some(Block::Rules), 1) => Some([self.values(true), callable(LAWS)].concat()),
            (Some(Block::Rules), _) if self.open_bracket().is_some() => self.pattern(),
            (Some(Block::Rules), _) => Some(completions(MODIFIERS, Role::Keyword)),
            _ => None,
        }
    }

    /// How many patterns, names or formulas lie between the token at `start` and the one that the
    /// cursor is in. One ends where a space, and no operator, separates two values.
    fn field(&self, start: usize) -> usize {
        let mut depth = 0;
        let is_boundary = |pair: &&[Token]| {
            depth += i32::from(pair[0].kind == Kind::Symbol("("));
            depth -= i32::from(pair[0].kind == Kind::Symbol(")"));
            let ends = matches!(pair[0].kind, Kind::Word | Kind::Number(_) | Kind::Symbol(")"));
            let starts = matches!(
                pair[1].kind,
                Kind::Word | Kind::Number(_) | Kind::Symbol("(" | "@" | "{")
            );
            depth == 0 && ends && starts && pair[0].span.end < pair[1].span.start
        };
        self.line[start..].windows(2).filter(is_boundary).count()
    }

    /// The index of the innermost bracket that is open at the cursor.
    fn open_bracket(&self) -> Option<usize> {
        let mut depth = 0;
        self.words.iter().rposition(|word| {
            depth += i32::from(matches!(*word, ")" | "]" | "}"));
            depth -= i32::from(matches!(*word, "(" | "[" | "{"));
            depth < 0
        })
    }

    fn pattern(&self) -> Option<Vec<Completion>> {
        let model = &self.checked.model;
        let opening = self.open_bracket().filter(|&opening| opening > 0);
        let owner = opening.map(|opening| self.words[opening - 1]);
        let molecule = match (self.words.last()?, owner) {
            (&"@", _) => return Some(self.compartments()),
            (&"%" | &")", _) => return None,
            (&"{", _) => {
                return Some(vec![completion("MatchOnce", Role::Keyword, "once in a complex")]);
            }
            (_, Some(owner)) if !MODIFIERS.iter().any(|modifier| modifier.0 == owner) => {
                &model.signatures[molecule_named(model, owner)?]
            }
            _ => return Some(self.molecules()),
        };
        let written = &self.words[opening?..];
        let names = written.windows(2).filter(|pair| matches!(pair[0], "(" | ",")).map(|it| it[1]);
        let mut names: Vec<&str> = names.collect();
        let sites = molecule.written_sites().filter(|(_, site)| site.span != self.replace);
        let mut sites = sites.map(|(id, site)| (molecule.written_name(id), &site.states));
        match *written.last()? {
            "~" => {
                let (site, states) = sites.find(|site| Some(&site.0) == names.last())?;
                let detail = format!("a state of {site}");
                Some(states.iter().map(|state| completion(state, Role::State, &detail)).collect())
            }
            "!" => Some(completions(WILDCARDS, Role::Bond)),
            "(" | "," => {
                let mut items = Vec::new();
                for (site, states) in sites {
                    match names.iter().position(|name| *name == site) {
                        Some(used) => drop(names.swap_remove(used)),
                        None => items.push(completion(site, Role::Site, states.join(" "))),
                    }
                }
                items.dedup();
                Some(items)
            }
            _ => None,
        }
    }

    fn molecules(&self) -> Vec<Completion> {
        let model = &self.checked.model;
        let types = model.signatures.types().filter(|(_, molecule)| molecule.span != self.replace);
        types
            .map(|(kind, it)| completion(&it.name, Role::Agent, model.bngl_molecule_type(kind)))
            .collect()
    }

    fn compartments(&self) -> Vec<Completion> {
        let what = |is_membrane| if is_membrane { "a membrane" } else { "a volume" };
        let all = self.checked.model.compartments.iter();
        all.map(|it| completion(&it.name, Role::Label, what(it.is_membrane))).collect()
    }

    fn parameters(&self) -> Vec<Completion> {
        let (files, all) = (&self.checked.model.files, self.checked.parsed.tree.parameters.iter());
        all.map(|it| completion(&it.name.text, Role::Variable, it.value.span.text(files))).collect()
    }

    /// What a formula can read. If it `may_vary`, that includes observables and functions.
    fn values(&self, may_vary: bool) -> Vec<Completion> {
        let (tree, mut items) = (&self.checked.parsed.tree, self.parameters());
        if may_vary {
            let (observables, functions) = (tree.observables.iter(), tree.functions.iter());
            items.extend(
                observables.map(|it| completion(&it.name.text, Role::Variable, "an observable")),
            );
            items.extend(
                functions.map(|it| completion(&it.name.text, Role::Function, "a function")),
            );
        }
        [items, callable(FUNCTIONS)].concat()
    }

    fn option(&self) -> Option<Vec<Completion>> {
        let is_key =
            self.words[self.open_bracket()?] == "{" && matches!(*self.words.last()?, "{" | ",");
        let unused = OPTIONS.iter().filter(|option| !self.words.contains(&option.0));
        is_key.then(|| unused.map(|&(key, meaning)| completion(key, Role::Site, meaning)).collect())
    }

    /// What an action takes between quotes.
    fn quoted(&self) -> Option<Vec<Completion>> {
        match self.words[..] {
            [.., "method", "=>"] => Some(completions(METHODS, Role::Text)),
            [.., "parameter", "=>"] | ["setParameter" | "setConcentration", "(", _, ","] => {
                Some(self.parameters())
            }
            ["setParameter", "("] => Some(self.parameters()),
            ["setConcentration" | "addConcentration", "("] => Some(self.molecules()),
            _ => None,
        }
    }
}

fn callable(table: &[(&str, &str, &str)]) -> Vec<Completion> {
    let item = |&(name, arguments, _): &(&str, &str, &str)| {
        completion(name, Role::Function, format!("{name}({arguments})"))
    };
    table.iter().map(item).collect()
}
