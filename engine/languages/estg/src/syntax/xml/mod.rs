//! eSTGt's XML, translated into the text syntax.
//!
//! Each piece of the translation remembers the element that it came from, so errors point into
//! the XML.

mod matlab;

use std::collections::{BTreeMap, BTreeSet};

use bindery_base::cursor::MAX_TOKENS;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor_help::on_one_line;
use bindery_base::number::significant;
use bindery_base::source::Span;
use roxmltree::Node;

use crate::syntax::lexer::{self, Kind, Token};

/// Whether a text starts as XML does.
pub fn is_xml(text: &str) -> bool {
    text.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}').starts_with('<')
}

/// Some text with its place in the XML.
#[derive(Clone)]
struct Piece {
    text: String,
    span: Span,
}

impl Piece {
    fn with(&self, text: impl Into<String>) -> Self {
        Self { text: text.into(), span: self.span }
    }
}

/// The lines of eSTG text that an XML file stands for.
#[derive(Default)]
pub struct Translation {
    lines: Vec<Vec<Piece>>,
}

impl Translation {
    /// The translation as a file of eSTG text.
    pub fn text(&self) -> String {
        let line =
            |line: &Vec<Piece>| line.iter().map(|it| it.text.as_str()).collect::<String>() + "\n";
        self.lines.iter().map(line).collect()
    }

    /// The tokens of the translation, with spans that point into the XML.
    pub fn tokens(&self) -> Vec<Token> {
        let mut tokens = Vec::new();
        for line in &self.lines {
            let first = tokens.len();
            for piece in line {
                if tokens.len() > MAX_TOKENS {
                    break;
                }
                let own =
                    lexer::tokens(0, &piece.text).into_iter().filter(|it| it.kind != Kind::End);
                tokens.extend(own.map(|token| Token {
                    span: piece.span,
                    starts_line: false,
                    ..token
                }));
            }
            tokens.get_mut(first).into_iter().for_each(|token| token.starts_line = true);
        }
        let span = tokens.last().map(|token| token.span).unwrap_or_default();
        tokens.push(Token { kind: Kind::End, span, starts_line: true });
        tokens
    }
}

/// Translates the XML of the file with this index. What has an error is reported and left out.
pub fn translate(file: u32, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Translation {
    let mut importer = Importer {
        file,
        diagnostics,
        lines: Vec::new(),
        states: BTreeMap::new(),
        functions: BTreeSet::new(),
    };
    let read = bindery_network::xml::prepare(text).and_then(|text| {
        bindery_network::xml::parse(&text).map(|document| importer.program(document.root_element()))
    });
    if let Err(mut error) = read {
        error.span = error.span.map(|span| Span { file, ..span });
        importer.diagnostics.push(error);
    }
    Translation { lines: importer.lines }
}

struct Importer<'a> {
    file: u32,
    diagnostics: &'a mut Vec<Diagnostic>,
    lines: Vec<Vec<Piece>>,
    /// The line of each different state, so that species can share it.
    states: BTreeMap<[String; 4], usize>,
    /// The MATLAB functions that have been warned of.
    functions: BTreeSet<String>,
}

fn elements<'a, 'input>(
    parent: Node<'a, 'input>,
    name: &'a str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    parent.children().filter(move |child| child.has_tag_name(name))
}

impl Importer<'_> {
    fn tag(&self, element: Node) -> Span {
        let start = element.range().start;
        let rest = &element.document().input_text()[element.range()];
        Span::new(self.file, start..start + rest.find('>').map_or(0, |end| end + 1))
    }

    /// The text of the first child of this name, on one line, unless it is missing or empty.
    fn optional(&self, parent: Node, name: &str) -> Option<Piece> {
        let element = elements(parent, name).next()?;
        let parts = element.children().filter(Node::is_text).filter_map(|part| part.text());
        let text = on_one_line(&parts.collect::<String>());
        let start = self.tag(element).end as usize;
        let inside =
            element.document().input_text()[start..element.range().end].rsplit_once('<')?.0;
        let start = start + inside.len() - inside.trim_start().len();
        let span = Span::new(self.file, start..start + inside.trim().len());
        (!text.is_empty()).then_some(Piece { text, span })
    }

    fn required(&mut self, parent: Node, name: &str) -> Option<Piece> {
        let found = self.optional(parent, name);
        if found.is_none() {
            let message = format!("this `<{}>` has no `<{name}>`", parent.tag_name().name());
            self.diagnostics.push(Diagnostic::syntax(self.tag(parent), message).hint("add one"));
        }
        found
    }

    fn warn_of_unknown(&mut self, parent: Node, known: &[&str]) {
        for child in parent.children().filter(Node::is_element) {
            let name = child.tag_name().name();
            if !known.contains(&name) {
                let warning =
                    Diagnostic::warning(self.tag(child), format!("`<{name}>` is ignored"));
                self.diagnostics
                    .push(warning.hint(format!("what can stand here is {}", known.join(", "))));
            }
        }
    }

    fn program(&mut self, root: Node) {
        if !root.has_tag_name("Program") {
            let error = Diagnostic::syntax(self.tag(root), "this is not an eSTGt program");
            return self.diagnostics.push(error.hint("its root element is `<Program>`"));
        }
        self.warn_of_unknown(root, &["ExecParams", "FunHandleName", "Rule"]);
        if let Some(function) = self.optional(root, "FunHandleName") {
            let name = &function.text;
            let message = format!(
                "any feedback is in the MATLAB function `{name}`, outside this file, so the rates \
                 and probabilities here stay fixed and may be only placeholders"
            );
            self.warn_of_external_function(&function, message, "write it with `let`");
            let remark =
                format!("// The feedback of the MATLAB function {name} is still to be written.");
            self.lines.push(vec![function.with(remark)]);
        }
        for rule in elements(root, "Rule") {
            self.rule(rule);
        }
        for settings in elements(root, "ExecParams") {
            self.warn_of_unknown(settings, &["SimTime", "Seed"]);
            for (element, keyword) in [("SimTime", "until "), ("Seed", "seed ")] {
                let value = self
                    .optional(settings, element)
                    .filter(|it| !it.text.eq_ignore_ascii_case("inf"));
                self.lines.extend(value.map(|value| vec![value.with(keyword), value]));
            }
        }
    }

    fn warn_of_external_function(&mut self, function: &Piece, message: String, advice: &str) {
        if self.functions.insert(function.text.clone()) {
            let hint = format!("convert the file to text (the format `estg`) and {advice}");
            self.diagnostics.push(Diagnostic::warning(function.span, message).hint(hint));
        }
    }

    fn rule(&mut self, rule: Node) {
        self.warn_of_unknown(rule, &["Prod", "InitPop", "InternalState", "ConditionalTransition"]);
        let Some(production) = self.required(rule, "Prod") else { return };
        let compact = production.text.replace(' ', "");
        let species = production.with(compact.split("->").next().unwrap_or(""));
        if compact != species.text {
            let text = self.production(&production.with(compact));
            self.lines.push(vec![production.with(text)]);
        }
        let count = self.optional(rule, "InitPop").unwrap_or_else(|| production.with("0"));
        self.lines.push(vec![species.with(format!("init {} ", species.text)), count]);
        let states: Vec<_> =
            elements(rule, "InternalState").filter_map(|it| self.state(it, &species)).collect();
        for transition in elements(rule, "ConditionalTransition") {
            self.warn_of_unknown(transition, &["Condition", "Transition"]);
            let condition = self.required(transition, "Condition");
            if let Some((condition, target)) =
                condition.zip(self.required(transition, "Transition"))
            {
                let start = target.with(format!("convert {} to ", species.text));
                let when = format!(" when {}", matlab::translate(&condition.text, &states));
                self.lines.push(vec![start, target, condition.with(when)]);
            }
        }
    }

    /// eSTGt never reads the last probability, so it becomes `ow`.
    fn production(&mut self, production: &Piece) -> String {
        let text = production.text.replace("->Inf{", "->inf{");
        let Some((body, last)) =
            text.rsplit_once('}').filter(|it| it.1.is_empty() || it.1.starts_with('_'))
        else {
            return text;
        };
        let number = |after: &str| after.strip_prefix('_')?.split('|').next()?.parse::<f64>().ok();
        let others = body.split('}').skip(1).map(number).sum::<Option<f64>>();
        if let (Some(others), Some(written)) = (others, number(last))
            && (others + written - 1.0).abs() > 1e-6
        {
            let (written, meant) = (significant(written, 6), significant(1.0 - others, 6));
            let message =
                format!("the last probability is written as {written} but taken as {meant}");
            let hint = "as in eSTGt, it is always what the others leave";
            self.diagnostics.push(Diagnostic::warning(production.span, message).hint(hint));
        }
        let ending = if body.contains('}') { "}_ow" } else { "}" };
        body.replacen('{', " {", 1).replace("->", " -> ").replace('|', " | ") + ending
    }

    /// Translates an `<InternalState>`, and gives its name.
    fn state(&mut self, state: Node, species: &Piece) -> Option<String> {
        self.warn_of_unknown(state, &["Name", "InitVal", "FuncHandleName", "DuplicateNum"]);
        let (name, initial) = (self.required(state, "Name")?, self.required(state, "InitVal")?);
        let length = self.optional(state, "DuplicateNum").filter(|length| length.text != "1");
        let length = length.map_or(name.with(""), |it| it.with(format!("[{}]", it.text)));
        let mut remark = name.with("");
        if let Some(function) = self.optional(state, "FuncHandleName") {
            let message = format!(
                "`{}` is updated by the MATLAB function `{}`, outside this file, so children \
                 inherit it unchanged",
                name.text, function.text
            );
            self.warn_of_external_function(&function, message, "write the update after `next`");
            remark = function.with(format!(" // next: see {}", function.text));
        }
        let key = [&name, &length, &initial, &remark].map(|piece| piece.text.clone());
        let line = *self.states.entry(key).or_insert(self.lines.len());
        if let Some(shared) = self.lines.get_mut(line) {
            shared.insert(shared.len() - 2, name.with(format!(", {}", species.text)));
        } else {
            let owner = name.with(format!(" of {}", species.text));
            let value = initial.with(format!(" = {}", matlab::translate(&initial.text, &[])));
            self.lines.push(vec![name.with("state "), name.clone(), length, owner, value, remark]);
        }
        Some(name.text)
    }
}
