//! Writes a network in BioNetGen's `.net` format, which its `run_network` reads.
//!
//! A reaction has a number times one name as its rate, so any other rate gets a name of its own.
//! A function can only read amounts through groups.

use std::collections::BTreeMap;
use std::fmt::Write;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::number::exact;
use bindery_base::source::Span;
use bindery_network::SpeciesId;
use bindery_rules::{
    Builtin, Formula, Leaf, Model, PatternId, RateLaw, Rule, Symmetry, bngl_formula,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explore::{Explored, Firing};
use crate::formulas::try_substitute;
use crate::laws::{Operand, RateLaws, law_of};

/// The most bytes of the names' definitions.
const MAX_DEFINITIONS: usize = 50_000_000;

/// A name in a formula of the file, and whether it is constant.
type Name = (String, bool);

/// The blocks of the file. Each item is a line without its number.
struct NetFile<'a> {
    model: &'a Model,
    explored: &'a Explored,
    constants: Vec<Option<f64>>,
    parameters: Vec<String>,
    functions: Vec<String>,
    groups: Vec<String>,
    /// The name that has been made up for each definition, and the bytes of them all.
    made_up: FxHashMap<String, String>,
    bytes: usize,
    own_names: FxHashSet<&'a str>,
}

/// The file, under new values of parameters. Without `amounts`, it has those of the seeds.
pub fn write(
    model: &Model,
    explored: &Explored,
    parameters: &[(String, f64)],
    amounts: Option<&[f64]>,
) -> Result<String, Diagnostic> {
    let mut file = NetFile {
        model,
        explored,
        constants: model.constants(parameters),
        parameters: Vec::new(),
        functions: Vec::new(),
        groups: Vec::new(),
        made_up: FxHashMap::default(),
        bytes: 0,
        own_names: model.variables.iter().map(|it| it.name.as_str()).collect(),
    };
    file.variables(parameters)?;
    let (species, reactions) = (file.species(amounts)?, file.reactions()?);
    let mut text = String::from("# Created by Bindery\n");
    let blocks = [
        ("parameters", &file.parameters),
        ("functions", &file.functions),
        ("species", &species),
        ("reactions", &reactions),
        ("groups", &file.groups),
    ];
    for (name, lines) in blocks {
        if !lines.is_empty() || !matches!(name, "functions" | "groups") {
            _ = writeln!(text, "begin {name}");
            (1..)
                .zip(lines)
                .for_each(|(number, line): (usize, _)| _ = writeln!(text, "{number:5} {line}"));
            _ = writeln!(text, "end {name}");
        }
    }
    Ok(text)
}

/// The patterns of a formula that is a sum of counts.
fn summed_patterns(formula: &Expr<Leaf>) -> Option<Vec<PatternId>> {
    match formula {
        Expr::Leaf(Leaf::Count(pattern)) => Some(vec![*pattern]),
        Expr::Chain(first, rest) => {
            rest.iter().try_fold(summed_patterns(first)?, |all, (operator, term)| {
                Some([all, summed_patterns(term).filter(|_| *operator == Binary::Add)?].concat())
            })
        }
        _ => None,
    }
}

/// Such as `2*k`, or `k` alone.
fn times(factor: f64, text: String) -> String {
    if factor == 1.0 { text } else { format!("{}*{text}", exact(factor)) }
}

fn side_text(side: &[SpeciesId]) -> String {
    let numbers: Vec<String> = side.iter().map(|species| (species.0 + 1).to_string()).collect();
    if numbers.is_empty() { "0".into() } else { numbers.join(",") }
}

/// The label of each rule. One that has none is numbered, with both directions counting once.
fn labels(model: &Model) -> Vec<String> {
    let mut number = 0;
    let label = |rule: &Rule| {
        number += usize::from(!rule.is_reverse);
        let prefix = if rule.is_reverse { "_reverse_" } else { "" };
        rule.label.clone().unwrap_or_else(|| format!("{prefix}_R{number}"))
    };
    model.kinetic_rules().iter().map(label).collect()
}

fn unwritable(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a `.net` file has no way to write this").hint("export it as `sbml`")
}

impl NetFile<'_> {
    fn variables(&mut self, parameters: &[(String, f64)]) -> Result<(), Diagnostic> {
        for variable in &self.model.variables {
            let (name, formula) = (&variable.name, &variable.formula);
            if let Some((_, value)) = parameters.iter().rfind(|it| it.0 == *name) {
                let text = bngl_formula(&Expr::<Name>::Constant(*value), &|it| it.0.clone());
                self.parameters
                    .push(format!("{name} {}", text.ok_or_else(|| unwritable(formula.span))?));
            } else if let Some(patterns) = summed_patterns(&formula.value) {
                let members = self.members(&patterns, formula.span)?;
                self.groups.push(format!("{name} {members}"));
            } else {
                let value = self.named(formula, &[])?;
                self.define(name, &value, formula.span)?;
            }
        }
        Ok(())
    }

    /// The species that add to the counts of some patterns, as a group lists them.
    fn members(&self, patterns: &[PatternId], span: Span) -> Result<String, Diagnostic> {
        let mut weights = BTreeMap::<SpeciesId, f64>::new();
        for pattern in patterns {
            let [terms] = &self.explored.components[self.explored.patterns[pattern.at()].clone()]
            else {
                return Err(unwritable(span));
            };
            terms
                .iter()
                .for_each(|&(species, count)| *weights.entry(species).or_default() += count);
        }
        let members =
            weights.into_iter().map(|(species, count)| times(count, side_text(&[species])));
        Ok(members.collect::<Vec<_>>().join(","))
    }

    fn text(&self, value: &Expr<Name>, span: Span) -> Result<String, Diagnostic> {
        bngl_formula(value, &|name| name.0.clone()).ok_or_else(|| unwritable(span))
    }

    /// Adds a parameter, or a function if the value is no constant.
    fn define(&mut self, name: &str, value: &Expr<Name>, span: Span) -> Result<(), Diagnostic> {
        let text = self.text(value, span)?;
        self.bytes += text.len();
        if self.bytes > MAX_DEFINITIONS {
            let message =
                format!("written out, the rates pass the limit of {MAX_DEFINITIONS} bytes");
            return Err(Diagnostic::error(span, message).hint("simulate the model network-free"));
        }
        match value.any_leaf(|name| !name.1) {
            true => self.functions.push(format!("{name}() {text}")),
            false => self.parameters.push(format!("{name} {text}")),
        }
        Ok(())
    }

    /// The name for a definition, and whether it is new. The model has no such name of its own.
    fn make_up(&mut self, stem: &str, definition: String) -> (String, bool) {
        let mut name = format!("_{stem}{}", self.made_up.len() + 1);
        while self.own_names.contains(name.as_str()) {
            name.push('_');
        }
        let known = self.made_up.entry(definition).or_insert_with(|| name.clone());
        (known.clone(), *known == name)
    }

    fn group(&mut self, members: String) -> Expr<Name> {
        let (name, is_new) = self.make_up("group", format!("group {members}"));
        self.groups.extend(is_new.then(|| format!("{name} {members}")));
        Expr::Leaf((name, false))
    }

    /// One name that stands for a value.
    fn name_for(
        &mut self,
        stem: &str,
        value: &Expr<Name>,
        span: Span,
    ) -> Result<String, Diagnostic> {
        if let Expr::Leaf((name, true)) = value {
            return Ok(name.clone());
        }
        let (name, is_new) = self.make_up(stem, self.text(value, span)?);
        if is_new {
            self.define(&name, value, span)?;
        }
        Ok(name)
    }

    /// A formula over the names of the file. `locals` are the values of its rule's local counts.
    fn named(&mut self, formula: &Formula, locals: &[i32]) -> Result<Expr<Name>, Diagnostic> {
        try_substitute(&formula.value, |leaf| match *leaf {
            Leaf::Variable(id) => {
                let (variable, is_constant) =
                    (&self.model.variables[id.at()], self.constants[id.at()].is_some());
                let is_function =
                    !is_constant && summed_patterns(&variable.formula.value).is_none();
                Ok(Expr::Leaf((
                    variable.name.clone() + if is_function { "()" } else { "" },
                    is_constant,
                )))
            }
            Leaf::Count(pattern) => Ok(self.group(self.members(&[pattern], formula.span)?)),
            Leaf::Local(index) => Ok(Expr::Constant(locals[index as usize].into())),
            Leaf::Builtin(Builtin::Time) => Ok(Expr::Leaf(("time()".into(), false))),
            _ => Err(unwritable(formula.span)),
        })
    }

    fn species(&mut self, amounts: Option<&[f64]>) -> Result<Vec<String>, Diagnostic> {
        let (model, graphs) = (self.model, &self.explored.species.graphs);
        let mut texts: Vec<String> =
            (0..graphs.len()).map(|it| exact(amounts.map_or(0.0, |all| all[it]))).collect();
        for (index, init) in model.inits.iter().enumerate().filter(|_| amounts.is_none()) {
            let amount = self.named(&init.amount, &[])?;
            let text = match amount.as_constant() {
                Some(value) => exact(value),
                None => self.name_for("InitialConc", &amount, init.span)?,
            };
            self.explored
                .seeded_by(model, index)
                .iter()
                .for_each(|it| texts[it.at()].clone_from(&text));
        }
        let names =
            graphs.iter().zip(self.explored.fixed(model)).map(|it| model.bngl_species(it.0, it.1));
        Ok(names.zip(texts).map(|(name, amount)| format!("{name} {amount}")).collect())
    }

    fn reactions(&mut self) -> Result<Vec<String>, Diagnostic> {
        let (model, firings) = (self.model, &self.explored.firings);
        let mut laws = RateLaws::new(model, Symmetry::None);
        laws.add_firings(firings, false);
        let labels = labels(model);
        let (mut lines, mut last) = (Vec::new(), None::<(&Firing, (f64, String))>);
        for (firing, factor) in laws.merged(firings) {
            let key = |it: &Firing| (it.rule, it.counters.clone(), it.circumstances.clone());
            let (scale, law) = match last.take().filter(|last| key(last.0) == key(firing)) {
                Some((_, rate)) => rate,
                None => self.rate(&laws, firing)?,
            };
            let mut reactants = firing.reactants.clone();
            if let Some(place) =
                reactants.iter().position(|&it| Some(it) == firing.circumstances.substrate)
            {
                reactants.swap(0, place);
            }
            let [reactants, products] = [&reactants, &firing.products].map(|side| side_text(side));
            let label = &labels[firing.rule.at()];
            lines.push(format!(
                "{reactants} {products} {} #{label}",
                times(factor * scale, law.clone())
            ));
            last = Some((firing, (scale, law)));
        }
        Ok(lines)
    }

    /// What the sizes of compartments multiply a reaction's rate by, and the text of its law.
    fn rate(&mut self, laws: &RateLaws<'_>, firing: &Firing) -> Result<(f64, String), Diagnostic> {
        let rule = &self.model.rules[firing.rule.at()];
        let scaling = firing.circumstances.scaling.applied(self.model, Expr::Constant(1.0));
        let scale = scaling.evaluate(&|operand| match operand {
            Operand::Formula(size) => size.constant(&self.constants).unwrap_or(f64::NAN),
            Operand::Amount(_) => f64::NAN,
        });
        let (keyword, arguments) = match law_of(rule) {
            RateLaw::Saturating { half } => ("Sat", vec![&rule.rate, half]),
            RateLaw::MichaelisMenten { half } => ("MM", vec![&rule.rate, half]),
            RateLaw::Hill { half, exponent } => ("Hill", vec![&rule.rate, half, exponent]),
            _ => {
                let rate = laws.unscaled(firing.rule, &rule.rate, &firing.circumstances);
                let rate = try_substitute(&rate, |operand| match *operand {
                    Operand::Formula(formula) => self.named(formula, &firing.counters),
                    Operand::Amount(species) => Ok(self.group(side_text(&[species]))),
                })?;
                return Ok((scale, self.name_for("rateLaw", &rate, rule.rate.span)?));
            }
        };
        let mut text = keyword.to_owned();
        for argument in arguments {
            let value = self.named(argument, &firing.counters)?;
            if value.any_leaf(|name| !name.1) {
                return Err(unwritable(argument.span));
            }
            text = text + " " + &self.name_for("rateLaw", &value, argument.span)?;
        }
        Ok((scale, text))
    }
}
