//! The words, names and numbers of one line of a `check` block.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::blocks::Line;

/// Word processors turn straight quotes into curly ones.
const QUOTES: [(char, char); 5] = [('\'', '\''), ('"', '"'), ('`', '`'), ('‘', '’'), ('“', '”')];

/// What is left of the line. It never starts with a blank.
pub struct Words<'a>(pub Line<'a>);

impl<'a> Words<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.text.is_empty()
    }

    /// Takes a sign or a whole word, in any case, if it comes next.
    pub fn take(&mut self, word: &str) -> bool {
        let Some((start, rest)) = self.0.text.split_at_checked(word.len()) else { return false };
        let is_cut = word.ends_with(is_in_name) && rest.starts_with(is_in_name);
        let is_next = start.eq_ignore_ascii_case(word) && !is_cut;
        if is_next {
            self.skip(word.len());
        }
        is_next
    }

    /// Takes all the words of a phrase, or none.
    pub fn take_phrase(&mut self, phrase: &str) -> bool {
        let before = self.0;
        let is_next = phrase.split(' ').all(|word| self.take(word));
        if !is_next {
            self.0 = before;
        }
        is_next
    }

    pub fn expect(&mut self, phrase: &str, hint: &str) -> Result<(), Diagnostic> {
        match self.take_phrase(phrase) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{phrase}`")).hint(hint)),
        }
    }

    pub fn take_number(&mut self) -> Option<f64> {
        let text = self.0.text;
        let ends = |&(at, letter): &(usize, char)| match letter {
            '+' | '-' => at > 0 && !text[..at].ends_with(['e', 'E']),
            _ => !(letter.is_ascii_digit() || ".eE".contains(letter)),
        };
        let length = text.char_indices().find(ends).map_or(text.len(), |(at, _)| at);
        let number = text[..length].parse().ok().filter(|it: &f64| it.is_finite())?;
        self.skip(length);
        Some(number)
    }

    pub fn number(&mut self) -> Result<f64, Diagnostic> {
        let hint = "write a number such as 500, 0.25 or 1e-3";
        let number = self.take_number().ok_or_else(|| self.unexpected("a number").hint(hint))?;
        match self.0.text.strip_prefix(',') {
            Some(rest) if rest.starts_with(|it: char| it.is_ascii_digit()) => {
                Err(Diagnostic::syntax(self.next_span(), "a number has no comma").hint(hint))
            }
            _ => Ok(number),
        }
    }

    /// A name in quotes, or a word with any brackets that follow it directly, as in `rate(bind)`.
    /// A hyphen joins words, since `E-S` is a complex in LBS.
    pub fn name(&mut self) -> Result<(String, Span), Diagnostic> {
        let Line { text, start } = self.0;
        let (name, length) = match QUOTES.iter().find(|(open, _)| text.starts_with(*open)) {
            Some(&(open, close)) => {
                let (name, rest) = text[open.len_utf8()..].split_once(close).ok_or_else(|| {
                    Diagnostic::syntax(self.0.span(), "this name has no closing quote")
                })?;
                (name, text.len() - rest.len())
            }
            None => {
                let mut depth = 0;
                let ends = |&(at, letter): &(usize, char)| {
                    let is_inside = depth > 0 || (letter == '(' && at > 0);
                    depth += i32::from(letter == '(') - i32::from(letter == ')');
                    let is_hyphen = letter == '-' && text[at + 1..].starts_with(is_in_name);
                    !is_inside && !is_hyphen && !is_in_name(letter)
                };
                let length = text.char_indices().find(ends).map_or(text.len(), |(at, _)| at);
                (&text[..length], length)
            }
        };
        if name.is_empty() {
            return Err(self.unexpected("a name").hint("write it as the page shows it"));
        }
        self.skip(length);
        Ok((name.to_owned(), Span::new(0, start..start + length)))
    }

    /// The error for a line that does not go on with `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let span = self.next_span();
        let found = match &self.0.text[..span.range().len()] {
            "" => "the line ends".to_owned(),
            word => format!("found `{word}`"),
        };
        Diagnostic::syntax(span, format!("expected {wanted}, but {found}"))
    }

    fn next_span(&self) -> Span {
        Line { text: self.0.text.split_whitespace().next().unwrap_or_default(), ..self.0 }.span()
    }

    fn skip(&mut self, length: usize) {
        self.0 = Line { text: &self.0.text[length..], start: self.0.start + length }.trimmed();
    }
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}
