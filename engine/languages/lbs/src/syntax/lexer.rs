//! Splits text into tokens, and pairs up the brackets.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::scanner::{Scanner, plain_name};
use bindery_base::source::{SourceFile, Span};

use super::tree::Name;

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

/// Longer ones come first.
const SYMBOLS: [&str; 30] = [
    "<<->>", "<->", "<=>", "->>", "->", "=>", "||", "--", "::", ";", ",", "|", "+", "-", "*", "/",
    "^", "~", "=", ":", ".", "\\", "(", ")", "[", "]", "{", "}", "<", ">",
];

/// The arrows of print and of word processors.
const DRAWN_ARROWS: [(&str, &str); 8] = [
    ("→", "->"),
    ("⟶", "->"),
    ("⇒", "=>"),
    ("↠", "->>"),
    ("↔", "<->"),
    ("⇌", "<->"),
    ("⇄", "<->"),
    ("⇔", "<=>"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Keyword,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// In keyboard characters.
    pub text: Name,
    pub span: Span,
    pub starts_line: bool,
    /// For an opening bracket, the index of the token that closes it.
    pub partner: Option<usize>,
    /// The parser refines this once it knows what a name is.
    pub role: Role,
}

#[derive(Default)]
pub struct Lexed {
    /// An empty `;` stands between files, and the last token is the end.
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    pub errors: Vec<Diagnostic>,
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

pub fn lex(files: &[SourceFile]) -> Lexed {
    let mut lexed = Lexed::default();
    let mut end = Span::default();
    for (index, file) in files.iter().enumerate() {
        if index > 0 {
            lexed.push(Kind::Symbol, ";", end, true);
        }
        lexed.file(Scanner::new(index as u32, &file.text));
        end = Span::new(index as u32, file.text.len()..file.text.len());
    }
    lexed.push(Kind::End, "", end, true);
    pair_brackets(&mut lexed.tokens);
    lexed
}

impl Lexed {
    fn push(&mut self, kind: Kind, text: &str, span: Span, starts_line: bool) {
        let role = match kind {
            Kind::Name => Role::Agent,
            Kind::Keyword => Role::Keyword,
            Kind::Number => Role::Number,
            Kind::Symbol | Kind::End => Role::Operator,
        };
        self.tokens.push(Token { kind, text: text.into(), span, starts_line, partner: None, role });
    }

    fn file(&mut self, mut scanner: Scanner<'_>) {
        let mut starts_line = true;
        while let Some(first) = scanner.peek() {
            let start = scanner.offset();
            if first.is_whitespace() {
                starts_line |= scanner.bump() == Some('\n');
            } else if self.comment(&mut scanner) {
                starts_line |= scanner.since(start).contains('\n');
            } else if let Some((kind, text)) = token(&mut scanner, first) {
                self.push(kind, &text, scanner.span_since(start), std::mem::take(&mut starts_line));
            } else if self.errors.len() < super::MAX_ERRORS {
                let message = format!("`{}` has no meaning in LBS", first.escape_debug());
                let hint = if matches!(first, '#' | '%') {
                    "a comment starts with `//`"
                } else {
                    "remove it"
                };
                self.errors.push(Diagnostic::syntax(scanner.span_since(start), message).hint(hint));
            }
        }
    }

    fn comment(&mut self, scanner: &mut Scanner<'_>) -> bool {
        let start = scanner.offset();
        if scanner.eat("//") {
            scanner.eat_while(|character| character != '\n');
        } else if let Some((_, close)) =
            [("/*", "*/"), ("(*", "*)")].iter().find(|it| scanner.eat(it.0))
        {
            let opening = scanner.span_since(start);
            while !scanner.eat(close) {
                if scanner.bump().is_none() {
                    let error = Diagnostic::syntax(opening, "this comment never ends");
                    self.errors.push(error.hint(format!("close it with `{close}`")));
                    break;
                }
            }
        } else {
            return false;
        }
        self.comments.push(scanner.span_since(start));
        true
    }
}

/// Moves past at least one character.
fn token(scanner: &mut Scanner<'_>, first: char) -> Option<(Kind, String)> {
    let start = scanner.offset();
    let is_fraction = first == '.' && scanner.peek_ahead(1).is_some_and(|it| it.is_ascii_digit());
    if first.is_ascii_digit() || is_fraction {
        scanner.eat_number();
        return Some((Kind::Number, plain_name(scanner.since(start)).into_owned()));
    }
    if first.is_alphabetic() || first == '_' {
        scanner.eat_while(is_name_character);
        let word = plain_name(scanner.since(start)).into_owned();
        return Some((if KEYWORDS.contains(&&*word) { Kind::Keyword } else { Kind::Name }, word));
    }
    let mut spellings = SYMBOLS.iter().map(|&symbol| (symbol, symbol)).chain(DRAWN_ARROWS);
    let symbol = spellings.find(|(written, _)| scanner.eat(written));
    if symbol.is_none() {
        scanner.bump();
    }
    symbol.map(|(_, symbol)| (Kind::Symbol, symbol.to_owned()))
}

fn pair_brackets(tokens: &mut [Token]) {
    let mut open: Vec<usize> = Vec::new();
    for index in 0..tokens.len() {
        let opener = match &*tokens[index].text {
            "(" | "[" | "{" => {
                open.push(index);
                continue;
            }
            ")" => "(",
            "]" => "[",
            "}" => "{",
            _ => continue,
        };
        if let Some(start) = open.pop_if(|start| &*tokens[*start].text == opener) {
            tokens[start].partner = Some(index);
        }
    }
}
