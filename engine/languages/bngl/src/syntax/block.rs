//! The lines that begin and end blocks, and the text between blocks.

use bindery_base::cursor::{Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::source::Span;

use super::Parsed;
use super::lexer::Kind;
use super::parser::Parser;
use super::vocabulary::{ACTIONS, BLOCKS};

/// The most warnings about text between blocks.
const MAX_STRAY_WARNINGS: usize = 20;

/// What the lines of a block are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    Parameters,
    MoleculeTypes,
    Compartments,
    Seeds,
    Observables,
    Functions,
    Energies,
    Rules,
    Actions,
    Protocol,
    /// They are meant for another program, or the block's name is unknown.
    Ignored,
}

impl Block {
    /// The block with this name, which is in lower case and has single spaces between its words.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "parameters" => Self::Parameters,
            "molecule types" | "molecular types" | "molecules" => Self::MoleculeTypes,
            "compartments" => Self::Compartments,
            "seed species" | "species" => Self::Seeds,
            "observables" => Self::Observables,
            "functions" => Self::Functions,
            "energy patterns" => Self::Energies,
            "reaction rules" => Self::Rules,
            "actions" => Self::Actions,
            "protocol" => Self::Protocol,
            "anchors" | "population types" | "population maps" => Self::Ignored,
            _ => return None,
        })
    }
}

/// What is known of a file from its lines so far.
#[derive(Default)]
struct Progress {
    /// The block that has begun and not ended, with its name.
    open: Option<(Block, Name)>,
    /// The last line of the block had a number.
    was_numbered: bool,
    /// The last line was text between blocks.
    was_stray: bool,
    stray_warnings: usize,
}

impl Parser<'_> {
    /// Reads every line of the file.
    pub(super) fn file(&mut self, parsed: &mut Parsed) {
        let mut progress = Progress::default();
        while !self.at_end() && !self.cursor.diagnostics.is_full() {
            let block = progress.open.as_ref().map(|open| open.0);
            let (start, end) = (self.position(), self.statement_end(block));
            self.cursor.hide_from(end);
            let result = self.line(&mut progress, parsed);
            let declares = block.is_some_and(|block| {
                !matches!(block, Block::Rules | Block::Seeds | Block::Actions | Block::Protocol)
            });
            if declares && (result.is_err() || block == Some(Block::Ignored)) {
                let words =
                    self.cursor.tokens[start..end].iter().filter(|it| it.kind == Kind::Word);
                parsed.unparsed_names.extend(words.map(|word| word.span));
            }
            if let Err(error) = result {
                self.report(error);
            }
            self.cursor.show_all();
            self.seek(end);
        }
        if self.at_end() {
            self.report_missing_end(&mut progress, parsed, self.previous().span);
        }
    }

    /// The index of the first token after the statement that starts here. An action goes on to
    /// its closing bracket, on whichever line that is.
    fn statement_end(&self, block: Option<Block>) -> usize {
        let start = self.position();
        let may_be_action = matches!(block, None | Some(Block::Actions | Block::Protocol));
        let closing = self.cursor.closing_bracket(start + 1);
        let last = closing.filter(|_| may_be_action && self.at_known_action()).unwrap_or(start);
        let rest = &self.cursor.tokens[last + 1..];
        last + 1 + rest.iter().take_while(|token| !token.starts_line).count()
    }

    fn at_known_action(&self) -> bool {
        matches!(self.symbol(1), "(" | "{") && ACTIONS.iter().any(|(action, _)| self.at(action))
    }

    fn line(&mut self, progress: &mut Progress, parsed: &mut Parsed) -> Parse<()> {
        let follows_stray = std::mem::take(&mut progress.was_stray);
        let is_keyword = |keyword| self.written(self.span()).eq_ignore_ascii_case(keyword);
        let has_only_words = (1..)
            .map(|distance| self.ahead(distance).kind)
            .find(|kind| !matches!(kind, Kind::Word | Kind::Symbol(";" | ":" | "-")))
            == Some(Kind::End);
        if is_keyword("begin") && has_only_words {
            return self.begin(progress, parsed);
        }
        if is_keyword("end") && has_only_words {
            return self.end(progress, parsed);
        }
        let Some((block, _)) = progress.open else {
            if self.at_action() {
                return self.statement(Block::Actions, &mut parsed.tree);
            }
            progress.was_stray = true;
            if !follows_stray && progress.stray_warnings < MAX_STRAY_WARNINGS {
                progress.stray_warnings += 1;
                self.report(self.stray_text());
            }
            return Ok(());
        };
        let number = self.line_number();
        let was_numbered = std::mem::replace(&mut progress.was_numbered, number.is_some());
        self.statement(block, &mut parsed.tree)?;
        if let Some((number, span)) = number
            && (block, was_numbered) == (Block::Rules, false)
            && (2.0..=4.0).contains(&number)
        {
            let message = "this is read as the number of the line, and not as a coefficient";
            let hint = "for two molecules write `A() + A()`; otherwise remove the number";
            self.report(Diagnostic::warning(span, message).hint(hint));
        }
        Ok(())
    }

    /// Whether a line between blocks is meant as an action.
    fn at_action(&self) -> bool {
        let closing = self.cursor.closing_bracket(self.position() + 1);
        let is_whole_line = closing.is_some_and(|closing| {
            matches!(self.token_at(closing + 1).kind, Kind::End | Kind::Symbol(";"))
        });
        self.at_known_action() || (self.at_name() && (is_whole_line || self.symbol(2) == "{"))
    }

    fn stray_text(&self) -> Diagnostic {
        let line =
            || (0..).map(|distance| self.ahead(distance)).take_while(|it| it.kind != Kind::End);
        let span = line().fold(self.span(), |span, token| span.to(token.span));
        let is_rule = line().any(|token| matches!(token.kind, Kind::Symbol("->" | "<->")));
        Diagnostic::warning(span, "this text is outside every block, so it is ignored").hint(
            match is_rule {
                true => "rules go between `begin reaction rules` and `end reaction rules`",
                false => "move it into its block, or start it with `#` if it is a comment",
            },
        )
    }

    /// The words after `begin` or `end`, in the form that [`Block::named`] takes.
    fn block_name(&mut self) -> Name {
        let keyword = self.take(Role::Keyword).span;
        let (start, mut words) = (self.span(), Vec::new());
        while !self.at_end() {
            if self.kind() == Kind::Word {
                words.push(self.take(Role::Keyword).text.to_lowercase().replace('_', " "));
            } else {
                self.advance(1);
            }
        }
        let span = if words.is_empty() { keyword } else { self.since(start) };
        Name { text: words.join(" "), span }
    }

    fn begin(&mut self, progress: &mut Progress, parsed: &mut Parsed) -> Parse<()> {
        self.report_missing_end(progress, parsed, self.previous().span);
        let name = self.block_name();
        if name.text == "model" {
            return Ok(());
        }
        let block = Block::named(&name.text);
        progress.open = Some((block.unwrap_or(Block::Ignored), name.clone()));
        progress.was_numbered = false;
        block.map(drop).ok_or_else(|| unknown_block(&name))
    }

    fn end(&mut self, progress: &mut Progress, parsed: &mut Parsed) -> Parse<()> {
        let (before, keyword) = (self.previous().span, self.span());
        let name = self.block_name();
        if name.text == "model" {
            self.report_missing_end(progress, parsed, before);
            return Ok(());
        }
        let Some((block, opening)) = progress.open.take() else {
            let hint = format!("write `begin {}` before the block's lines", name.text);
            return Err(Diagnostic::syntax(keyword.to(name.span), "no block has begun").hint(hint));
        };
        parsed.blocks.push((block, opening.span.to(keyword)));
        // A block with an unknown name has its error already.
        if Block::named(&opening.text).is_none() || Block::named(&name.text) == Some(block) {
            return Ok(());
        }
        let (span, wanted) = (keyword.to(name.span), format!("end {}", opening.text));
        Err(Diagnostic::syntax(span, format!("the block that ends here is `{}`", opening.text))
            .hint(format!("write `{wanted}`"))
            .related(opening.span, "it begins here")
            .fix(format!("Change to {wanted}"), span, wanted))
    }

    /// Reports a block that is still open after its `last` token.
    fn report_missing_end(&mut self, progress: &mut Progress, parsed: &mut Parsed, last: Span) {
        let Some((block, name)) = progress.open.take() else { return };
        let rest = Span { end: self.span().start, ..last.after() };
        let place = match self.at_end() && self.position() + 1 == self.cursor.tokens.len() {
            true => rest.after(),
            false => {
                let line_end = self.written(rest).find('\n').unwrap_or(0) as u32;
                Span { end: rest.start + line_end, ..rest }.after()
            }
        };
        parsed.blocks.push((block, name.span.to(rest)));
        if Block::named(&name.text).is_some() {
            let wanted = format!("end {}", name.text);
            let ends_line = self.written(Span { end: place.end, ..rest }).ends_with('\n');
            let text = if ends_line { format!("{wanted}\n") } else { format!("\n{wanted}") };
            self.report(
                Diagnostic::syntax(name.span, format!("the block `{}` has no end", name.text))
                    .hint(format!("write `{wanted}` after its last line"))
                    .fix(format!("Add {wanted}"), place, text),
            );
        }
    }
}

fn unknown_block(name: &Name) -> Diagnostic {
    let known = || BLOCKS.iter().map(|block| block.0);
    let list: Vec<&str> = known().collect();
    let hint = format!("the blocks are {}", list.join(", "));
    if name.text.is_empty() {
        return Diagnostic::syntax(name.span, "expected the name of a block after this").hint(hint);
    }
    let error = Diagnostic::syntax(name.span, format!("unknown block `{}`", name.text));
    let meant = match name.text.as_str() {
        "rules" | "reactions" => "reaction rules",
        "seeds" | "init" | "initial conditions" => "seed species",
        "agents" | "types" => "molecule types",
        _ => return error.hint(hint).suggest(&name.text, name.span, known()),
    };
    error.hint(format!("write `{meant}`")).guess(format!("Change to {meant}"), name.span, meant)
}
