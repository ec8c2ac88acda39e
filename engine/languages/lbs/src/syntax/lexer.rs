//! Splits text into tokens.

use std::collections::HashSet;

use bindery_base::cursor::too_many_tokens;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::DiagnosticList;
use bindery_base::editor::Role;
use bindery_base::scanner::{self, Scanner};
use bindery_base::source::{SourceFile, Span};

use super::program::is_arrow;
use super::tree::Text;
use crate::limits::{MAX_REACTIONS, MAX_TOKENS, MAX_WORDS, past_limit};

/// The words that cannot be names.
pub const KEYWORDS: [&str; 25] = [
    "spec",
    "comp",
    "rate",
    "module",
    "specout",
    "new",
    "init",
    "constant",
    "force",
    "directive",
    "as",
    "or",
    "and",
    "not",
    "if",
    "then",
    "else",
    "tt",
    "ff",
    "true",
    "false",
    "SNil",
    "Nil",
    "CNil",
    "inside",
];

/// A symbol comes before those that it starts with.
const SYMBOLS: [&str; 31] = [
    "<<->>", "<->", "<=>", "->>", "->", "=>", "||", "--", "::", ";", ",", "|", "+", "-", "*", "/",
    "^", "~", "=", ":", ".", "\\", "(", ")", "[", "]", "{", "}", "<", ">", "@",
];

/// Typographic arrows, each with the keyboard arrow that it stands for.
const TYPOGRAPHIC_ARROWS: [(&str, &str); 8] = [
    ("→", "->"),
    ("⟶", "->"),
    ("⇒", "=>"),
    ("↠", "->>"),
    ("↔", "<->"),
    ("⇌", "<->"),
    ("⇄", "<->"),
    ("⇔", "<=>"),
];

/// What a token is, with its text in keyboard characters.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Name(Text),
    Keyword(&'static str),
    Number(Text),
    Symbol(&'static str),
    End,
}

impl Kind {
    /// The text of the token. The end has none.
    pub fn spelling(&self) -> &str {
        match self {
            Self::Name(text) | Self::Number(text) => text,
            Self::Keyword(text) | Self::Symbol(text) => text,
            Self::End => "",
        }
    }

    /// Whether it is a name and no keyword.
    pub fn is_name(&self) -> bool {
        matches!(self, Self::Name(_))
    }

    /// Whether it is a number.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number(_))
    }

    /// The colour of the token, unless the parser learns more about a name.
    pub fn role(&self) -> Role {
        match self {
            Self::Name(_) => Role::Agent,
            Self::Keyword(_) => Role::Keyword,
            Self::Number(_) => Role::Number,
            Self::Symbol(_) | Self::End => Role::Operator,
        }
    }
}

/// A token of LBS. Comments before it on its line do not keep it from starting the line.
pub type Token = scanner::Token<Kind>;

/// The files of one program, as one sequence of tokens.
#[derive(Default)]
pub struct Lexed {
    /// An empty `;` stands between files, and the last token is the end.
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    pub errors: DiagnosticList,
    /// Each name and number once, so that its tokens can share it.
    texts: HashSet<Text>,
    arrows: usize,
}

/// Splits the files into tokens. A character that has no meaning is reported and left out. A text
/// that passes a limit gives that error and no tokens.
pub fn lex(files: &[SourceFile]) -> Lexed {
    let mut lexed = Lexed::default();
    let mut end = Span::default();
    for (index, file) in files.iter().enumerate() {
        if index > 0 {
            lexed.tokens.push(Token { kind: Kind::Symbol(";"), span: end, starts_line: true });
        }
        if let Err(error) = lexed.file(Scanner::new(index as u32, &file.text)) {
            lexed = Lexed::default();
            lexed.errors.push(error);
            break;
        }
        end = Span::new(index as u32, file.text.len()..file.text.len());
    }
    lexed.tokens.push(Token { kind: Kind::End, span: end, starts_line: true });
    lexed.tokens.shrink_to_fit();
    lexed.texts = HashSet::new();
    lexed
}

impl Lexed {
    fn file(&mut self, mut scanner: Scanner<'_>) -> Result<(), Diagnostic> {
        let mut starts_line = true;
        while let Some(first) = scanner.peek() {
            let start = scanner.offset();
            if first.is_whitespace() {
                starts_line |= scanner.bump() == Some('\n');
            } else if self.comment(&mut scanner) {
                starts_line |= scanner.since(start).contains('\n');
            } else if let Some(kind) = token(&mut scanner, first, &mut self.texts) {
                self.arrows += usize::from(is_arrow(kind.spelling()));
                self.tokens.push(Token { kind, span: scanner.span_since(start), starts_line });
                starts_line = false;
            } else if !self.errors.is_full() {
                let message = format!("`{}` has no meaning in LBS", first.escape_debug());
                let hint = if matches!(first, '#' | '%') {
                    "a comment starts with `//`"
                } else {
                    "remove it"
                };
                self.errors.push(Diagnostic::syntax(scanner.span_since(start), message).hint(hint));
            }
            if self.arrows > MAX_REACTIONS {
                return Err(past_limit(scanner.span_since(start), MAX_REACTIONS, "reactions"));
            }
            if self.texts.len() > MAX_WORDS {
                let what = "different names and numbers";
                return Err(past_limit(scanner.span_since(start), MAX_WORDS, what));
            }
            if self.tokens.len() + self.comments.len() > MAX_TOKENS {
                return Err(too_many_tokens(scanner.span_since(start), MAX_TOKENS));
            }
        }
        Ok(())
    }

    fn comment(&mut self, scanner: &mut Scanner<'_>) -> bool {
        let start = scanner.offset();
        if scanner.eat("//") {
            scanner.eat_line();
        } else if let Some((_, close)) =
            [("/*", "*/"), ("(*", "*)")].iter().find(|it| scanner.eat(it.0))
        {
            let opening = scanner.span_since(start);
            if !scanner.eat_comment(None, close) {
                let error = Diagnostic::syntax(opening, "this comment never ends");
                self.errors.push(error.hint(format!("close it with `{close}`")));
            }
        } else {
            return false;
        }
        self.comments.push(scanner.span_since(start));
        true
    }
}

/// Moves past at least one character.
fn token(scanner: &mut Scanner<'_>, first: char, texts: &mut HashSet<Text>) -> Option<Kind> {
    if scanner.at_number() {
        return Some(Kind::Number(shared(&scanner.eat_number(), texts)));
    }
    if first.is_alphabetic() || first == '_' {
        let word = scanner.eat_name(|next| next.is_alphanumeric() || matches!(next, '_' | '\''));
        let keyword = KEYWORDS.into_iter().find(|&keyword| keyword == word);
        return Some(keyword.map_or_else(|| Kind::Name(shared(&word, texts)), Kind::Keyword));
    }
    let mut spellings = SYMBOLS.iter().map(|&symbol| (symbol, symbol)).chain(TYPOGRAPHIC_ARROWS);
    let symbol = spellings.find(|(written, _)| written.starts_with(first) && scanner.eat(written));
    if symbol.is_none() {
        scanner.bump();
    }
    symbol.map(|(_, symbol)| Kind::Symbol(symbol))
}

fn shared(text: &str, texts: &mut HashSet<Text>) -> Text {
    texts.get(text).cloned().unwrap_or_else(|| {
        let new = Text::from(text);
        texts.insert(new.clone());
        new
    })
}
