//! Writes a Kappa model as BNGL.

mod rules;

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::number::exact;
use bindery_base::run::Limit;
use bindery_rules::{
    Builtin, Formula, Initial, Leaf, Link, Model, Notation, Pattern, Rule, RuleId, Symmetry,
};

use crate::cases::split_fully;
use crate::formula::{self, Written, atom, joined, scaled, with_leaves};
use crate::names::{Names, renamed};
use crate::{Converted, Obstacle, Source, obstacle};

pub fn write(source: &Source) -> Result<String, Diagnostic> {
    let model = source.model;
    refuse_what_bngl_lacks(source)?;
    let signatures = renamed(&model.signatures, Notation::Bngl);
    let mut writer = Writer {
        source,
        target: Model { signatures, notation: Notation::Bngl, ..Model::default() },
        names: Names::for_bngl_formulas(),
        variables: Vec::new(),
        counts: BTreeMap::new(),
        parameters: Vec::new(),
        observables: Vec::new(),
        functions: Vec::new(),
    };
    let names: Vec<String> = model.variables.iter().map(|it| writer.names.take(&it.name)).collect();
    for (variable, name) in model.variables.iter().zip(names) {
        let defined = writer.define(name, &variable.formula);
        writer.variables.push(defined.map_err(|it| Obstacle {
            reason: format!("it reads `{}`, and {}", variable.name, it.reason),
            ..it
        }));
    }
    let (rules, seeds) = (writer.rules()?, writer.seeds()?);
    for plot in model.plots.iter().filter(|plot| !plot.is_time()) {
        let plotted = match plot.formula.value {
            Expr::Leaf(Leaf::Variable(variable)) => writer.variables[variable.at()].clone(),
            _ => {
                let name = writer.names.take(&plot.name);
                writer.define(name, &plot.formula)
            }
        };
        plotted.map_err(|it| {
            source.error(&format!("the observable `{}`", plot.name), plot.formula.span, it)
        })?;
    }
    let types =
        model.signatures.types().map(|(kind, _)| writer.target.bngl_molecule_type(kind)).collect();
    let mut text = source.heading("#");
    if !model.interventions.is_empty() {
        text += "# Its interventions only wrote files or stopped the run, and are left out.\n";
    }
    let action = writer.action();
    let blocks = [
        ("parameters", writer.parameters),
        ("molecule types", types),
        ("seed species", seeds),
        ("observables", writer.observables),
        ("functions", writer.functions),
        ("reaction rules", rules),
    ];
    text += "\nbegin model\n";
    for (name, lines) in blocks.iter().filter(|(_, lines)| !lines.is_empty()) {
        text += &format!("\nbegin {name}\n  {}\nend {name}\n", lines.join("\n  "));
    }
    Ok(text + "\nend model\n\n" + &action)
}

fn refuse_what_bngl_lacks(source: &Source) -> Result<(), Diagnostic> {
    let model = source.model;
    let because = |reason: &str, hint| Obstacle { reason: reason.into(), hint };
    if let Some(intervention) = model.interventions.iter().find(|it| it.changes_model()) {
        let hint =
            "remove it, and do the same with actions such as `setConcentration` and `setParameter`";
        return Err(source.error(
            "this intervention",
            intervention.span,
            because("it changes the model during a run", hint),
        ));
    }
    let mut sites = model.signatures.agents.iter().flat_map(|agent| &agent.sites);
    if let Some(site) = sites.find(|site| site.counter.is_some()) {
        let no_counters = because("it has a counter", "write the counter as a site with states");
        let uses_counter = |rule: &Rule| {
            rule.right(&model.signatures)
                .agents
                .iter()
                .flat_map(|it| &it.sites)
                .any(|it| it.counter.is_some())
        };
        return Err(match model.kinetic_rules().iter().position(uses_counter) {
            Some(rule) => source.rule_error(RuleId::new(rule), no_counters),
            None => source.error("this agent", site.span, no_counters),
        });
    }
    Ok(())
}

struct Writer<'a> {
    source: &'a Source<'a>,
    /// It has only the signatures, with BNGL's names.
    target: Model,
    names: Names,
    /// How a formula reads each variable so far.
    variables: Vec<Converted<Written>>,
    /// The name of the observable for each list of patterns.
    counts: BTreeMap<String, String>,
    parameters: Vec<String>,
    observables: Vec<String>,
    functions: Vec<String>,
}

impl Writer<'_> {
    /// Adds a parameter, an observable or a function, and returns how a formula reads it.
    fn define(&mut self, name: String, formula: &Formula) -> Converted<Written> {
        if let Some(patterns) = self.summed_patterns(&formula.value) {
            let lists = patterns.into_iter().map(|pattern| self.pattern_list(&pattern));
            let list = lists.collect::<Converted<Vec<_>>>()?.join(", ");
            self.observables.push(format!("Molecules {name} {list}"));
            self.counts.entry(list).or_insert(name.clone());
            return Ok(atom(name));
        }
        let text = formula::write(&self.formula(formula)?, Notation::Bngl)?;
        if formula.constant(&self.source.constants).is_some() {
            self.parameters.push(format!("{name} {text}"));
            return Ok(atom(name));
        }
        self.functions.push(format!("{name}() = {text}"));
        Ok(atom(name + "()"))
    }

    /// The patterns of a formula that only adds up counts of connected ones.
    fn summed_patterns(&self, value: &Expr<Leaf>) -> Option<Vec<Pattern>> {
        match value {
            Expr::Leaf(Leaf::Count(pattern)) => {
                let pattern = &self.source.model.patterns[pattern.at()];
                (pattern.components().len() == 1).then(|| vec![pattern.clone()])
            }
            Expr::Chain(first, rest) if rest.iter().all(|it| it.0 == Binary::Add) => {
                let terms = [&**first].into_iter().chain(rest.iter().map(|it| &it.1));
                Some(
                    terms
                        .map(|term| self.summed_patterns(term))
                        .collect::<Option<Vec<_>>>()?
                        .concat(),
                )
            }
            _ => None,
        }
    }

    /// The BNGL patterns whose counts add up to that of a connected pattern.
    fn pattern_list(&self, pattern: &Pattern) -> Converted<String> {
        let cases = split_fully(pattern.clone(), |case| rules::split(self.source, case, None))?;
        let texts = cases.into_iter().map(|case| self.target.pattern_text(&self.tidied(case)));
        Ok(texts.collect::<Vec<_>>().join(", "))
    }

    /// The pattern with each site that can have no bond written as free, which needs no `!?`.
    fn tidied(&self, mut pattern: Pattern) -> Pattern {
        for agent in &mut pattern.agents {
            let sites = &self.target.signatures[agent.kind].sites;
            agent.sites.retain(|mention| !mention.is_open());
            for mention in agent.sites.iter_mut().filter(|it| it.link == Link::Any) {
                if sites[mention.site.at()].partners.is_empty() {
                    mention.link = Link::Free;
                }
            }
        }
        pattern
    }

    fn formula(&mut self, formula: &Formula) -> Converted<Written> {
        with_leaves(&formula.value, |leaf| match leaf {
            Leaf::Variable(variable) => self.variables[variable.at()].clone(),
            Leaf::Builtin(Builtin::Time) => Ok(atom("time()")),
            Leaf::Count(pattern) => {
                let pattern = &self.source.model.patterns[pattern.at()];
                let counts =
                    pattern.components().into_iter().map(|part| self.count(&pattern.part(&part)));
                Ok(joined(Binary::Multiply, counts.collect::<Converted<Vec<_>>>()?, 1.0))
            }
            Leaf::Token(_) => obstacle("it reads a token", "model the token as an agent"),
            _ => obstacle("it reads a quantity of the run, such as its number of events", ""),
        })
    }

    /// The observable that counts a connected pattern. It is added if there is none.
    fn count(&mut self, pattern: &Pattern) -> Converted<Written> {
        let list = self.pattern_list(pattern)?;
        let name = self.counts.entry(list).or_insert_with_key(|list| {
            let name = self
                .names
                .take(&format!("count_{}", self.target.signatures[pattern.agents[0].kind].name));
            self.observables.push(format!("Molecules {name} {list}"));
            name
        });
        Ok(atom(&*name))
    }

    fn rules(&mut self) -> Result<Vec<String>, Diagnostic> {
        let (source, mut labels, mut lines) = (self.source, Names::new(Notation::Bngl), Vec::new());
        let convention = Symmetry::named(source.settings.option("symmetry").unwrap_or("none"));
        let convention = convention.ok_or_else(|| {
            Diagnostic::error(None, "the symmetry convention is `none`, `pattern` or `rule`")
        })?;
        for (rule, id) in source.model.kinetic_rules().iter().zip((0..).map(RuleId)) {
            let symmetries = rule.symmetries(&source.model.signatures, convention);
            let texts = self.rule(rule, symmetries).map_err(|it| source.rule_error(id, it))?;
            if texts.is_empty() {
                lines.push(format!(
                    "# This rule never changes anything: {}",
                    source.model.rule_name(id)
                ));
            }
            let mut label = || rule.label.as_ref().map(|label| labels.take(label) + ": ");
            lines.extend(texts.into_iter().map(|text| label().unwrap_or_default() + &text));
        }
        Ok(lines)
    }

    /// The lines of a rule's cases, without a label. Those that read the same are added up.
    fn rule(&mut self, rule: &Rule, symmetries: f64) -> Converted<Vec<String>> {
        let mut merged: Vec<(String, rules::Case)> = Vec::new();
        for mut case in rules::cases(self.source, rule)? {
            case.rule.left = self.tidied(case.rule.left);
            let text = self.target.rule_text(&case.rule);
            match merged.iter_mut().find(|it| it.0 == text && it.1.rule.rate == case.rule.rate) {
                Some((_, same)) => same.factor += case.factor,
                None => merged.push((text, case)),
            }
        }
        let line = |(text, rules::Case { rule, factor }): (String, rules::Case)| {
            let rate = formula::write(
                &scaled(self.formula(&rule.rate)?, [factor, symmetries]),
                Notation::Bngl,
            )?;
            Ok(format!("{text}  {rate}{}", self.target.bngl_modifiers(&rule)))
        };
        merged.into_iter().map(line).collect()
    }

    /// Each species once, with the sum of its amounts.
    fn seeds(&mut self) -> Result<Vec<String>, Diagnostic> {
        let (source, model) = (self.source, self.source.model);
        let (mut seeds, mut by_code) = (Vec::<(String, Vec<String>)>::new(), BTreeMap::new());
        for init in &model.inits {
            // Whatever reads a token is refused.
            let Initial::Agents(rule) = init.what else { continue };
            let amount = self
                .amount(&init.amount)
                .map_err(|it| source.error("this amount", init.amount.span, it))?;
            let created = model.rules[rule.at()].right(&model.signatures);
            for mut part in created.components() {
                part.sort_unstable();
                let species = created.part(&part);
                let index = *by_code
                    .entry(species.canonical(&model.signatures).code)
                    .or_insert(seeds.len());
                if index == seeds.len() {
                    seeds.push((self.target.pattern_text(&species), Vec::new()));
                }
                seeds[index].1.push(amount.clone());
            }
        }
        Ok(seeds
            .into_iter()
            .map(|(species, amounts)| format!("{species} {}", amounts.join("+")))
            .collect())
    }

    /// An initial amount, which Kappa rounds up. It stays a formula if that changes nothing.
    fn amount(&mut self, amount: &Formula) -> Converted<String> {
        let Some(value) = amount.constant(&self.source.constants) else {
            return obstacle("it is not a constant", "");
        };
        let whole = (value * self.source.scale).ceil().max(0.0);
        let written = if whole == value { self.formula(amount)? } else { Expr::Constant(whole) };
        formula::write(&written, Notation::Bngl)
    }

    /// The action that runs the model. It is a comment unless a duration is known.
    fn action(&self) -> String {
        let Source { model, settings, analysis, .. } = self.source;
        let connectivity = analysis.connectivity(model);
        let is_finite = connectivity.is_complete && connectivity.polymers.is_empty();
        let (mark, end) = match settings.limit.or(model.settings.run.limit) {
            Some(Limit::Time(end)) if end.is_finite() => ("", end),
            _ => ("# ", model.settings.start_time + 100.0),
        };
        let mut options = format!("method=>\"{}\"", if is_finite { "ssa" } else { "nf" });
        if model.settings.start_time != 0.0 {
            options += &format!(", t_start=>{}", exact(model.settings.start_time));
        }
        let functions = if self.functions.is_empty() { "" } else { ", print_functions=>1" };
        let expansion = if is_finite {
            format!("{mark}generate_network({{overwrite=>1}})\n")
        } else {
            String::new()
        };
        format!(
            "{expansion}{mark}simulate({{{options}, t_end=>{}, n_steps=>100{functions}}})\n",
            exact(end)
        )
    }
}
