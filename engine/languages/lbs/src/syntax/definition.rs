//! Reads definitions, their parameters, and the arguments that are given for those.

use std::rc::Rc;

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::expr::Expr;

use super::lexer::Kind;
use super::parser::{Context, Parser};
use super::scope::{Origin, Sort};
use super::tree::{
    Argument, BindingId, Compartment, Item, Name, Parameter, ParameterForm, Rate, RateLeaf,
    Sequence, SpeciesForm, Use,
};
use super::variables::PlainRate;

const GROUPS: [&str; 4] = ["comp", "spec", "rate", "specout"];

impl Parser<'_> {
    /// One keyword and the definitions that follow it.
    pub fn definitions(&mut self, items: &mut Sequence) -> Parse<()> {
        let sort = match self.spelling(0) {
            "comp" => Sort::Compartment,
            "rate" => Sort::Rate,
            "module" => Sort::Module,
            _ => Sort::Species,
        };
        if matches!(self.peek().kind, Kind::Keyword(_)) {
            self.bump();
        }
        loop {
            items.push(self.definition(sort)?);
            if !self.eat(",") {
                break;
            }
        }
        if sort == Sort::Module {
            self.eat("|");
        } else if !matches!(self.spelling(0), ";" | "" | ")" | "]" | "}") {
            let error = self.expected("`;`").hint("a definition ends with `;`");
            if !self.peek().starts_line {
                return Err(error);
            }
            self.report(error.fix("Insert ;", self.previous().span.after(), ";"));
        }
        Ok(())
    }

    /// One definition. The name is in scope afterwards even if the rest is wrong, so that one
    /// mistake gives one error.
    pub fn definition(&mut self, sort: Sort) -> Parse<Item> {
        let word = self.name(&format!("the name of a {}", sort.noun()), sort.role())?;
        let binding =
            self.names.create(word.text.clone(), Some(word.span), sort, Origin::Definition);
        let mark = self.names.mark();
        let item = match sort {
            Sort::Species => self.species_definition(binding, &word),
            Sort::Compartment => self.compartment_definition(binding, &word),
            Sort::Rate => self.rate_definition(binding),
            Sort::Module => self.module_definition(binding, &word),
        };
        self.names.leave(mark, self.previous().span.after());
        let definition = self.since(word.span);
        self.names[binding].definition.get_or_insert(definition);
        self.names.enter(binding, self.previous().span);
        item
    }

    fn species_definition(&mut self, binding: BindingId, word: &Name) -> Parse<Item> {
        self.expect("=", &*format!("write `spec {} = new{{}};` for a new species", word.text))?;
        let is_forced = self.eat("force");
        let context = Context { new_name: Some(word.clone()), ..Context::default() };
        let species = self.within(context, Self::species)?;
        if let SpeciesForm::New { sites, .. } = &species.form {
            self.names[binding].sites = sites.clone();
        }
        Ok(if is_forced { Item::Force(binding, species) } else { Item::Species(binding, species) })
    }

    fn compartment_definition(&mut self, binding: BindingId, word: &Name) -> Parse<Item> {
        let is_short = !self.eat("=") && !self.at("new");
        let compartment =
            if is_short { self.new_compartment(word)? } else { self.compartment(word)? };
        Ok(Item::Compartment(binding, compartment))
    }

    /// A compartment expression. If it makes a new compartment, that takes the given name.
    fn compartment(&mut self, name: &Name) -> Parse<Compartment> {
        if self.eat("new") {
            self.expect("comp", "write `new comp vol 2.0 inside c`, or leave out either part")?;
            self.new_compartment(name)
        } else if self.eat("CNil") {
            Ok(Compartment::Nil { parent: self.parent(name)? })
        } else {
            self.use_of(Sort::Compartment).map(Compartment::Name)
        }
    }

    fn new_compartment(&mut self, name: &Name) -> Parse<Compartment> {
        let early_parent = self.parent(name)?;
        let unit = Rate { expr: Expr::Constant(1.0), span: name.span };
        let volume = if self.eat("vol") { self.constant()? } else { unit };
        let parent = if early_parent.is_some() { early_parent } else { self.parent(name)? };
        Ok(Compartment::New { name: name.clone(), volume, parent })
    }

    fn parent(&mut self, name: &Name) -> Parse<Option<Box<Compartment>>> {
        if !self.eat("inside") && !self.eat("in") {
            return Ok(None);
        }
        let is_defined = self.binding_at(self.position(), Sort::Compartment).is_some();
        if !is_defined && self.eat("world") {
            return Ok(None);
        }
        self.nested(|parser| parser.compartment(name)).map(|parent| Some(Box::new(parent)))
    }

    fn rate_definition(&mut self, binding: BindingId) -> Parse<Item> {
        self.parameters(binding, &GROUPS[..3])?;
        self.expect("=", "write `rate k = 0.1;`")?;
        let rate = self.rate()?;
        let is_plain = self.names[binding].parameters.is_empty();
        if is_plain && !self.is_nested() {
            let (span, number) = (rate.span, rate.expr.as_constant());
            self.plain_rates.push(PlainRate { binding, span, number });
        }
        let known = |leaf: &RateLeaf| match leaf {
            RateLeaf::Call(name, _) => self.names[name.binding].value,
            _ => None,
        };
        if is_plain && !rate.expr.any_leaf(|leaf| known(leaf).is_none()) {
            let value = rate.expr.evaluate(&|leaf| known(leaf).unwrap_or(f64::NAN));
            self.names[binding].value = Some(value);
        }
        Ok(Item::Rate(binding, rate))
    }

    fn module_definition(&mut self, binding: BindingId, word: &Name) -> Parse<Item> {
        self.parameters(binding, &GROUPS)?;
        self.names[binding].definition = Some(self.since(word.span));
        self.eat("=");
        if !self.at("{") {
            return Err(self.expected("`{`").hint("the body of a module goes in braces"));
        }
        let (first, exports) = (self.names.bindings.len(), self.exports.len());
        let body = self.bracketed("}", Self::sequence);
        self.exports.truncate(exports);
        for parameter in self.names[binding].parameters.clone().iter() {
            let name = &self.names[parameter.binding].name;
            let is_defined = self.names.bindings[first..].iter().any(|it| it.name == *name);
            if matches!(parameter.form, ParameterForm::Output(_)) && !is_defined {
                let message = format!("the module never defines its output `{name}`");
                let hint = format!("bind it in the body, as in `A + B -> A-B as {name}`");
                self.report(Diagnostic::error(parameter.span, message).hint(hint));
            }
        }
        Ok(Item::Module(binding, body?))
    }

    /// Reads a list of parameters if there is one, and brings all but the outputs into scope.
    fn parameters(&mut self, owner: BindingId, groups: &[&'static str]) -> Parse<()> {
        if !self.at("(") {
            return Ok(());
        }
        let parameters = self.bracketed(")", |parser| {
            let (mut parameters, mut group) = (Vec::new(), None);
            while !parser.at(")") {
                group = groups.iter().copied().find(|it| parser.eat(it)).or(group);
                let Some(group) = group else {
                    let hint = "write them like `(comp c; spec a, s:{m}; rate k)`";
                    return Err(parser.expected("the sort of the parameters").hint(hint));
                };
                let parameter = parser.parameter(group, &parameters)?;
                parameters.push(parameter);
                if !parser.eat(",") && !parser.eat(";") {
                    break;
                }
            }
            Ok(parameters)
        })?;
        self.names[owner].parameters = parameters.into();
        Ok(())
    }

    fn parameter(&mut self, group: &str, earlier: &[Parameter]) -> Parse<Parameter> {
        let sort = match group {
            "comp" => Sort::Compartment,
            "rate" => Sort::Rate,
            _ => Sort::Species,
        };
        let word = self.name("the name of a parameter", sort.role())?;
        let same = self.names.find(&word.text, sort).filter(|_| group != "specout");
        if same.is_some_and(|same| earlier.first().is_some_and(|first| first.binding <= same)) {
            let error =
                Diagnostic::error(word.span, format!("two parameters are named `{}`", word.text));
            self.report(error.hint("rename one of them"));
        }
        let binding =
            self.names.create(word.text.clone(), Some(word.span), sort, Origin::Parameter);
        let form = match group {
            "comp" => ParameterForm::Compartment,
            "rate" => ParameterForm::Rate,
            "spec" if self.eat(":") => ParameterForm::Species(self.annotation(word.text)?),
            "spec" => ParameterForm::Species(Vec::new()),
            _ => ParameterForm::Output(self.optional(":", Self::species)?),
        };
        if let ParameterForm::Species(members) = &form {
            let sites = members.iter().flat_map(|member| &member.sites);
            self.names[binding].sites = sites.map(|(site, _)| site.text.clone()).collect();
        }
        let span = self.since(word.span);
        self.names[binding].definition = Some(span);
        if group != "specout" {
            self.names.enter(binding, span);
        }
        Ok(Parameter { binding, form, span })
    }

    /// The arguments of a module or a rate function, each read as its parameter asks.
    pub fn arguments(&mut self, callee: Use) -> Parse<Vec<Argument>> {
        let parameters: Rc<[Parameter]> = self.names[callee.binding].parameters.clone();
        let Some(definition) = self.names[callee.binding].definition else {
            // It is a parameter or has been reported as undefined.
            if self.at("(") {
                self.skip();
            }
            return Ok(Vec::new());
        };
        let name = self.names[callee.binding].name.clone();
        let wrong_count = |how: &str| {
            let plural = if parameters.len() == 1 { "" } else { "s" };
            Diagnostic::error(callee.span, format!("`{name}` is given too {how} arguments"))
                .related(definition, "it is defined here")
                .hint(format!("it takes {} argument{plural}", parameters.len()))
        };
        if !self.at("(") {
            return if parameters.is_empty() { Ok(Vec::new()) } else { Err(wrong_count("few")) };
        }
        self.bracketed(")", |parser| {
            let mut arguments = Vec::new();
            for parameter in parameters.iter() {
                while parser.eat(";") {}
                if parser.at(")") {
                    return Err(wrong_count("few"));
                }
                arguments.push(parser.argument(parameter)?);
                if !parser.eat(",") && !parser.eat(";") && !parser.at(")") {
                    return Err(parser.expected("`,` or `)`").hint("commas go between arguments"));
                }
            }
            while parser.eat(";") {}
            if parser.at(")") { Ok(arguments) } else { Err(wrong_count("many")) }
        })
    }

    /// One argument. Every error in it also points at its parameter.
    fn argument(&mut self, parameter: &Parameter) -> Parse<Argument> {
        let word = Name { text: self.names[parameter.binding].name.clone(), span: self.span() };
        let (reported, is_rate) = (self.cursor.diagnostics.len(), self.context.is_rate);
        let argument = match parameter.form {
            ParameterForm::Compartment => self.compartment(&word).map(Argument::Compartment),
            ParameterForm::Rate => self.rate().map(Argument::Rate),
            ParameterForm::Species(_) => {
                let context =
                    Context { new_name: (!is_rate).then_some(word), is_rate, ..Context::default() };
                self.within(context, Self::species).map(Argument::Species)
            }
            ParameterForm::Output(_) => self.output_argument(),
        };
        let label = "the parameter is declared here";
        for error in &mut self.cursor.diagnostics[reported..] {
            error.related.push((parameter.span, label.to_owned()));
        }
        argument.map_err(|error| error.related(parameter.span, label))
    }

    fn output_argument(&mut self) -> Parse<Argument> {
        if !self.eat("specout") {
            self.expect("spec", "an output is named like `spec product`")?;
        }
        let word = self.name("a name for the output", Role::Agent)?;
        let binding = self.names.create(word.text, Some(word.span), Sort::Species, Origin::Inline);
        self.exports.push(binding);
        Ok(Argument::Output(binding))
    }
}
