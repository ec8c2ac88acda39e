//! Colours a file of queries from its tokens alone, so that errors do not disturb it.

use bindery_base::editor::{Highlight, Role};
use bindery_base::editor_help::coloured;
use bindery_rules::Dialect;
use bindery_rules::lexer::{Kind, tokens};

const KEYWORDS: [&str; 15] = [
    "query", "match", "and", "first", "last", "after", "before", "every", "seconds", "when",
    "return", "not", "null", "true", "false",
];

/// The colours of a file of queries, in order and without overlap.
pub fn highlight(text: &str) -> Vec<Highlight> {
    let tokens = tokens(0, text, Dialect::Kappa4);
    let mut context = Context::default();
    let mut highlights = Vec::new();
    for pair in tokens.windows(2) {
        let span = pair[0].span;
        let role = context.role(pair[0].kind, &text[span.range()], pair[1].kind);
        highlights.extend(role.map(|role| coloured(span, role)));
    }
    highlights
}

#[derive(Default)]
struct Context {
    is_in_pattern: bool,
    /// The brackets that are open.
    brackets: Vec<char>,
}

impl Context {
    fn role(&mut self, kind: Kind, word: &str, next: Kind) -> Option<Role> {
        let in_pattern = self.brackets.last().filter(|_| self.is_in_pattern);
        Some(match (kind, in_pattern) {
            (Kind::Comment, _) => Role::Comment,
            (Kind::Unclosed, _) if word.starts_with('/') => Role::Comment,
            (Kind::Label | Kind::Text, Some(_)) => Role::Label,
            (Kind::Label | Kind::Text | Kind::Unclosed, _) => Role::Text,
            (Kind::Mark(opening @ ('(' | '[' | '{')), _) => {
                self.brackets.push(opening);
                return None;
            }
            (Kind::Mark(')' | ']' | '}'), _) => {
                self.brackets.pop();
                return None;
            }
            (Kind::Name, _) if matches!(word, "query" | "match" | "when" | "return") => {
                self.is_in_pattern = word == "match";
                self.brackets.clear();
                Role::Keyword
            }
            (_, Some('[')) => Role::Bond,
            (Kind::Name | Kind::Number, Some('{')) if self.brackets.len() > 1 => Role::State,
            (Kind::Name, Some('(')) => Role::Site,
            (Kind::Name, Some(_)) if next != Kind::Mark(':') => Role::Agent,
            (Kind::Name, None) if KEYWORDS.contains(&word) => Role::Keyword,
            (Kind::Name, None) if matches!(next, Kind::Mark('[' | '{')) => Role::Function,
            (Kind::Name, _) => Role::Variable,
            (Kind::Number, _) => Role::Number,
            (Kind::Mark(',' | ':' | '.'), _) => return None,
            _ => Role::Operator,
        })
    }
}
