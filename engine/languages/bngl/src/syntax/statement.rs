//! The lines of each block.

use bindery_base::cursor::{Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::source::Span;

use super::block::Block;
use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Comparison, Compartment, Definition, Molecule, Observable, Tree, Valued};

/// The most arguments of a local function.
const MAX_ARGUMENTS: usize = 100;

impl Parser<'_> {
    /// Moves past the number that old files give each line, and says what and where it is.
    pub(super) fn line_number(&mut self) -> Option<(f64, Span)> {
        let Kind::Number(number) = self.kind() else { return None };
        let is_number = self.is_word(0)
            && self.ahead(1).kind != Kind::End
            && !matches!(self.symbol(1), "+" | "->" | "<->" | ":");
        is_number.then(|| (number, self.bump()))
    }

    /// Reads one line of a block into the tree.
    pub(super) fn statement(&mut self, block: Block, tree: &mut Tree) -> Parse<()> {
        let label = self.label();
        match block {
            Block::Parameters => tree.parameters.push(self.parameter()?),
            Block::MoleculeTypes => tree.molecule_types.push(self.molecule_type()?),
            Block::Compartments => tree.compartments.push(self.compartment()?),
            Block::Seeds => tree.seeds.push(self.seed()?),
            Block::Observables => tree.observables.push(self.observable()?),
            Block::Functions => tree.functions.push(self.function()?),
            Block::Energies => tree.energies.push(self.energy()?),
            Block::Rules => tree.rules.push(self.rule(label)?),
            Block::Actions | Block::Protocol => {
                let is_protocol = block == Block::Protocol;
                let list = if is_protocol { &mut tree.protocol } else { &mut tree.actions };
                list.push(self.action()?);
                while !self.at_end() {
                    list.push(self.action()?);
                }
            }
            Block::Ignored => {}
        }
        Ok(())
    }

    /// The words before a `:` at the start of a line. Only old files have more than one.
    fn label(&mut self) -> Option<Name> {
        let count = (0..).take_while(|&distance| self.is_word(distance)).count();
        if count == 0 || self.symbol(count) != ":" {
            return None;
        }
        let start = self.span();
        let words: Vec<String> = (0..count).map(|_| self.take(Role::Label).text).collect();
        let span = self.since(start);
        self.advance(1);
        Some(Name { text: words.join(" "), span })
    }

    fn parameter(&mut self) -> Parse<Definition> {
        let name = self.name("the name of a parameter", Role::Variable)?;
        self.definition(name, Vec::new())
    }

    fn function(&mut self) -> Parse<Definition> {
        let name = self.name("the name of a function", Role::Function)?;
        // In `f (a + b) / 2` the bracket starts the formula.
        let closing = self.cursor.closing_bracket(self.position());
        let has_arguments = self.at_attached("(")
            || closing.is_some_and(|closing| {
                closing == self.position() + 1 || self.is_spelt(self.token_at(closing + 1), "=")
            });
        let mut arguments = Vec::new();
        if has_arguments {
            let opening = self.bump();
            if !self.at(")") {
                arguments = self.separated(",", |parser| parser.name("a name", Role::Label))?;
            }
            self.close(")", opening)?;
        }
        if let Some(Name { span, .. }) = arguments.get(MAX_ARGUMENTS) {
            let message = format!("this function passes the limit of {MAX_ARGUMENTS} arguments");
            return Err(Diagnostic::syntax(*span, message).hint("split it in two"));
        }
        self.definition(name, arguments)
    }

    fn definition(&mut self, name: Name, arguments: Vec<Name>) -> Parse<Definition> {
        self.eat("=");
        let value = self.value("a value", "write the name and then its value, as in `k 0.5`")?;
        self.finish("a line has one name and one value; a comment starts with `#`")?;
        Ok(Definition { span: self.since(name.span), name, arguments, value })
    }

    fn molecule_type(&mut self) -> Parse<Molecule> {
        let molecule = self.molecule()?;
        self.eat_keyword("population");
        self.finish("declare one molecule on each line, as in `A(x,s~u~p)`")?;
        Ok(molecule)
    }

    fn compartment(&mut self) -> Parse<Compartment> {
        const HINT: &str = "write the name, 3 for a volume or 2 for a membrane, the size, and the \
            compartment around it if there is one";
        let name = self.word("the name of a compartment", Role::Label)?;
        let (dimension, span) = self.whole_number(HINT)?;
        if !matches!(dimension, 2 | 3) {
            let error = Diagnostic::syntax(span, "the dimension of a compartment is 2 or 3");
            return Err(error.hint(HINT));
        }
        let size = self.value("a size", HINT)?;
        let parent = (self.kind() == Kind::Word).then(|| self.take(Role::Label));
        self.finish(HINT)?;
        let span = self.since(name.span);
        Ok(Compartment { name, is_membrane: dimension == 2, size, parent, span })
    }

    fn valued(&mut self, what: &str, hint: &str) -> Parse<Valued> {
        let pattern = self.pattern()?;
        let value = self.value(what, hint)?;
        Ok(Valued { span: self.since(pattern.span), pattern, value })
    }

    /// BioNetGen ignores all that follows the amount. Here it must not look like more of a number.
    fn seed(&mut self) -> Parse<Valued> {
        const HINT: &str = "write `A(x,s~u) 100`";
        let seed = self.valued("an amount", HINT)?;
        let is_remark = self.at_name() && !self.at("x") && seed.span.end < self.span().start;
        if !is_remark && !self.at(";") {
            return self.finish(HINT).map(|()| seed);
        }
        let start = self.span();
        self.seek(usize::MAX);
        let warning = Diagnostic::warning(self.since(start), "text after the amount is ignored");
        self.report(warning.hint("remove it, or start it with `#` if it is a comment"));
        Ok(seed)
    }

    fn energy(&mut self) -> Parse<Valued> {
        const HINT: &str = "write `A(s~p) G`";
        let energy = self.valued("an energy", HINT)?;
        self.finish(HINT).map(|()| energy)
    }

    fn observable(&mut self) -> Parse<Observable> {
        const HINT: &str = "write `Molecules NAME PATTERN`, as in `Molecules Bound A(b!+)`";
        let start = self.span();
        let first = self.written(start).to_lowercase();
        let has_type = matches!(&*first, "molecules" | "molecule" | "species") && self.is_word(1);
        if has_type {
            self.take(Role::Keyword);
        } else if (0..3).all(|distance| self.is_word(distance)) {
            let error = self.unexpected("`Molecules` or `Species`").hint(HINT);
            return Err(error.suggest(self.written(start), start, ["Molecules", "Species"]));
        }
        let name = self.name("the name of an observable", Role::Variable)?;
        if (self.at_end() && !has_type) || self.at_attached("(") {
            let message = "an observable needs a name and then a pattern";
            return Err(Diagnostic::syntax(name.span, message).hint(HINT));
        }
        let mut patterns = Vec::new();
        self.advance(usize::from(self.at_nothing()));
        if self.at_end() {
            let message = "this observable has no pattern, so it is always 0";
            self.report(Diagnostic::warning(name.span, message).hint(HINT));
        }
        while !self.at_end() {
            if self.at("+") {
                let message = "the patterns of an observable are added up with commas";
                let error = Diagnostic::syntax(self.span(), message);
                let hint = "write `A(), B()` for a sum, or `A().B()` for the two in one complex";
                return Err(error.hint(hint).guess("Change to a comma", self.span(), ","));
            }
            patterns.push((self.pattern()?, self.comparison()?));
            while self.eat(",") {}
        }
        let counts_species = has_type && first == "species";
        Ok(Observable { name, counts_species, patterns, span: self.since(start) })
    }

    fn comparison(&mut self) -> Parse<Option<Comparison>> {
        let (start, operator) = (self.span(), self.symbol(0));
        if !matches!(operator, "=" | "==" | "<" | "<=" | ">" | ">=") {
            return Ok(None);
        }
        self.advance(1);
        let (number, _) = self.whole_number("compare the number of matches as in `A()>=2`")?;
        let (least, most) = match operator {
            "<" if number == 0 => (1, 0),
            "<" => (0, number - 1),
            "<=" => (0, number),
            ">" => (number.saturating_add(1), u32::MAX),
            ">=" => (number, u32::MAX),
            _ => (number, number),
        };
        Ok(Some(Comparison { least, most, span: self.since(start) }))
    }
}
