//! Lines of Markdown, and the paragraphs, lists and tables that they form.

use bindery_base::source::Span;

use crate::exercise::{Block, Choice, Text};

/// A line without its end, or a part of one.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    /// Its offset in the exercise.
    pub start: usize,
}

impl<'a> Line<'a> {
    pub fn span(self) -> Span {
        Span::new(0, self.start..self.start + self.text.len())
    }

    pub fn trimmed(self) -> Self {
        let blanks = self.text.len() - self.text.trim_start().len();
        Self { text: self.text.trim(), start: self.start + blanks }
    }

    /// The parts before and after the first colon.
    pub fn key_and_value(self) -> Option<(Self, Self)> {
        let (key, value) = self.text.split_once(':')?;
        let value = Self { text: value, start: self.start + key.len() + 1 };
        Some((Self { text: key, ..self }.trimmed(), value.trimmed()))
    }

    /// The words in lower case, with one plain space between each two.
    pub fn as_key(self) -> String {
        self.text.split_whitespace().collect::<Vec<_>>().join(" ").to_ascii_lowercase()
    }

    pub fn is_blank(self) -> bool {
        self.text.trim().is_empty()
    }

    pub fn is_indented(self) -> bool {
        self.text.starts_with(char::is_whitespace)
    }

    /// The level and the words of a heading.
    pub fn heading(self) -> Option<(usize, &'a str)> {
        let words = self.text.trim_start_matches('#');
        let level = self.text.len() - words.len();
        let is_heading = level > 0 && (words.is_empty() || words.starts_with(char::is_whitespace));
        is_heading.then(|| (level, words.trim()))
    }

    /// The mark that opens a block of code, and the words after it.
    pub fn fence(self) -> Option<(&'a str, &'a str)> {
        let text = self.text.trim();
        let sign = text.chars().next().filter(|sign| "`~".contains(*sign))?;
        let (mark, words) = text.split_at(text.len() - text.trim_start_matches(sign).len());
        (mark.len() >= 3 && !words.contains('`')).then(|| (mark, words.trim()))
    }

    /// Whether a choice is marked as right, and its words.
    pub fn choice(self) -> Option<(bool, &'a str)> {
        let (mark, words) = self.bullet()?.strip_prefix('[')?.split_once(']')?;
        let is_choice = ["", "x", "X"].contains(&mark.trim()) && !words.starts_with('(');
        is_choice.then(|| (!mark.trim().is_empty(), words.trim()))
    }

    fn bullet(self) -> Option<&'a str> {
        let words = self.text.trim_start().strip_prefix(['-', '*', '+'])?;
        words.starts_with(char::is_whitespace).then(|| words.trim())
    }

    fn numbered(self) -> Option<(usize, &'a str)> {
        let (number, words) = self.text.trim_start().split_once(['.', ')'])?;
        Some((number.parse().ok()?, words.strip_prefix(char::is_whitespace)?.trim()))
    }

    fn quoted(self) -> Option<&'a str> {
        self.text.trim_start().strip_prefix('>').map(str::trim)
    }

    fn is_rule(self) -> bool {
        let text = self.text.trim();
        text.len() >= 3 && ['-', '*', '_'].iter().any(|&sign| text.chars().all(|it| it == sign))
    }

    /// Whether the line carries on the paragraph before it.
    fn continues(self) -> bool {
        !(self.is_blank() || self.is_rule())
            && self.heading().is_none()
            && self.fence().is_none()
            && self.bullet().is_none()
            && self.quoted().is_none()
    }
}

/// The lines that have not been read yet.
pub struct Lines<'a, 'b>(pub &'b [Line<'a>]);

impl<'a, 'b> Lines<'a, 'b> {
    pub fn peek(&self) -> Option<Line<'a>> {
        self.0.first().copied()
    }

    pub fn next_line(&mut self) -> Option<Line<'a>> {
        self.0.split_off_first().copied()
    }

    pub fn take_while(&mut self, wanted: &dyn Fn(Line<'a>) -> bool) -> &'b [Line<'a>] {
        let count = self.0.iter().take_while(|&&line| wanted(line)).count();
        self.0.split_off(..count).unwrap_or_default()
    }

    /// Reads the choices that start here. Blank lines may lie between them.
    pub fn choices(&mut self) -> Vec<(Line<'a>, Choice)> {
        let mut choices = Vec::new();
        while let Some((line, (is_right, words))) =
            self.peek().and_then(|line| Some((line, line.choice()?)))
        {
            self.next_line();
            let text = Text::parse(&self.carried_on(words, false));
            let is_adjacent = self.take_while(&Line::is_blank).is_empty();
            // A remark that is not indented, and follows a blank line, belongs to the step.
            let is_own = is_adjacent || self.peek().is_some_and(Line::is_indented);
            let feedback = if is_own { self.quote() } else { Vec::new() };
            self.take_while(&Line::is_blank);
            let feedback = Text::parse(&feedback.join(" "));
            choices.push((line, Choice { text, is_right, feedback }));
        }
        choices
    }

    /// Reads the paragraph, remark, item of a list or table that starts here, and adds it to `blocks`.
    pub fn read_block(&mut self, blocks: &mut Vec<Block>) {
        if self.peek().is_some_and(|line| line.quoted().is_some()) {
            return blocks.push(Block::Quote(Text::parse(self.quote().join(" ").trim())));
        }
        let Some(line) = self.next_line().filter(|line| !line.is_blank() && !line.is_rule()) else {
            return;
        };
        let is_table_rule = |it: Line| {
            it.text.contains('|') && it.text.trim_matches(['|', '-', ':', ' ']).is_empty()
        };
        if line.text.contains('|') && self.peek().is_some_and(is_table_rule) {
            let rows = &self.take_while(&|row| row.text.contains('|'))[1..];
            return blocks.push(Block::Table([line].iter().chain(rows).map(cells).collect()));
        }
        match (line.bullet(), line.numbered(), blocks.last_mut()) {
            (Some(words), _, Some(Block::Bullets(items))) => items.push(self.item(words)),
            (Some(words), ..) => blocks.push(Block::Bullets(vec![self.item(words)])),
            (_, Some((_, words)), Some(Block::Numbered(items))) => items.push(self.item(words)),
            (_, Some((1, words)), _) => blocks.push(Block::Numbered(vec![self.item(words)])),
            // A list that goes on after some code keeps its numbers as they were written.
            (_, Some(_), _) => blocks.push(Block::Paragraph(self.item(line.text.trim()))),
            _ => {
                let words = self.carried_on(line.text.trim(), false);
                blocks.push(Block::Paragraph(Text::parse(&words)));
            }
        }
    }

    fn item(&mut self, words: &str) -> Text {
        Text::parse(&self.carried_on(words, true))
    }

    /// `words` with the lines that carry them on. Outside a list, only a 1 starts a numbered item,
    /// since a sentence may end in any number.
    fn carried_on(&mut self, words: &str, is_in_list: bool) -> String {
        let starts_item = |line: Line| line.numbered().is_some_and(|it| is_in_list || it.0 == 1);
        let more = self.take_while(&|line| line.continues() && !starts_item(line));
        more.iter().fold(words.to_owned(), |words, line| words + " " + line.text.trim())
    }

    fn quote(&mut self) -> Vec<String> {
        let mut parts = Vec::new();
        while let Some(words) = self.peek().and_then(Line::quoted) {
            self.next_line();
            parts.push(self.carried_on(words, false));
        }
        parts
    }
}

/// Splits a row at each bar that is not in code or after a backslash.
fn cells(row: &Line) -> Vec<Text> {
    let (mut is_code, mut previous) = (false, ' ');
    let ends_cell = |letter: char| {
        is_code ^= letter == '`';
        std::mem::replace(&mut previous, letter) != '\\' && letter == '|' && !is_code
    };
    let text = row.text.trim();
    let text = text.strip_prefix('|').unwrap_or(text);
    text.split_terminator(ends_cell).map(|it| Text::parse(&it.trim().replace("\\|", "|"))).collect()
}
