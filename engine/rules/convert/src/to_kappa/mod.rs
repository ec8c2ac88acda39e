//! Writes a BNGL model as Kappa.

mod complexes;
mod equal_sites;
mod fixed;
mod places;
mod rates;
mod rules;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::number::fractional;
use bindery_rules::{
    AgentSignature, AgentType, Builtin, Change, ComplexRule, CountedUnit, Formula, Init, Initial,
    Leaf, NetworkBounds, Notation, Pattern, PatternId, Rule, RuleId, Signatures, SiteRole,
    SiteSignature, Variable,
};

use crate::cases::{MAX_CASES, all_agents, too_many_cases};
use crate::formula::{self, Written, atom, joined, scaled, with_leaves};
use crate::names::{Names, renamed};
use crate::{Converted, Obstacle, Source, obstacle};
use rules::Molecularity;

/// An amount is rounded to whole molecules if that changes it by less than this share.
const MAX_ROUNDING: f64 = 1e-4;

pub fn write(source: &Source) -> Result<String, Diagnostic> {
    let model = source.model;
    let mut signatures = renamed(&model.signatures, Notation::Kappa);
    // With only one compartment, every agent is in it.
    if model.compartments.len() == 1 {
        signatures.agents.iter_mut().for_each(|agent| _ = agent.sites.pop());
    }
    let mut writer = Writer { source, signatures, variables: Vec::new() };
    let (mut definitions, mut labels) = (Vec::new(), Names::new(Notation::Kappa));
    for variable in &model.variables {
        let name = format!("'{}'", labels.take_as_it_is(&variable.name));
        let text = writer.variable(variable);
        definitions.extend(text.iter().map(|text| format!("%var: {name} {text}")));
        writer.variables.push(text.map(|_| atom(name)));
    }
    let mut rules = Vec::new();
    for (rule, id) in model.kinetic_rules().iter().zip((0..).map(RuleId)) {
        let texts = writer.rule(rule).map_err(|it| source.rule_error(id, it))?;
        if texts.is_empty() {
            rules.push(format!("// This rule never changes anything: {}", model.rule_name(id)));
        }
        let mut label = || rule.label.as_ref().map(|it| format!("'{}' ", labels.take_as_it_is(it)));
        rules.extend(texts.into_iter().map(|text| label().unwrap_or_default() + &text));
    }
    let mut plots = Vec::new();
    for plot in model.plots.iter().filter(|plot| !plot.is_time()) {
        let written = with_leaves(&plot.formula.value, |leaf| match leaf {
            Leaf::Variable(variable) => writer.variables[variable.at()].clone(),
            _ => writer.leaf(leaf),
        });
        let text = written.and_then(|it| formula::write(&it, Notation::Kappa));
        let subject = format!("the observable `{}`", plot.name);
        plots.push(format!(
            "%plot: {}",
            text.map_err(|it| source.error(&subject, plot.formula.span, it))?
        ));
    }
    let init =
        |init: &Init| writer.init(init).map_err(|it| source.error("this seed", init.span, it));
    let inits = model.inits.iter().map(init).collect::<Result<_, _>>()?;
    let agents = writer.signatures.agents.iter().map(declaration).collect();
    let parts = [agents, definitions, rules, inits, plots]
        .into_iter()
        .filter(|it: &Vec<String>| !it.is_empty());
    let body: String = parts.map(|lines| format!("\n{}\n", lines.join("\n"))).collect();
    let mut text =
        source.heading("//") + "// It starts from the seed species. Actions are left out.\n";
    if model.settings.network_bounds != NetworkBounds::default() {
        text += "// So are the limits of generate_network: as in a network-free run, complexes may pass them.\n";
    }
    Ok(text + &body)
}

fn declaration(agent: &AgentSignature) -> String {
    let site = |site: &SiteSignature| match &site.states[..] {
        [] => site.name.clone(),
        states => format!("{}{{{}}}", site.name, states.join(" ")),
    };
    format!("%agent: {}({})", agent.name, Vec::from_iter(agent.sites.iter().map(site)).join(" "))
}

fn refuse_slots(source: &Source, kind: AgentType) -> Converted<()> {
    let signature = &source.model.signatures[kind];
    match signature.numbered_sites().find(|it| matches!(it.1.role, SiteRole::BondSlot { .. })) {
        Some((site, _)) => obstacle(
            format!("`{}.{}` can have several bonds", signature.name, signature.written_name(site)),
            "give each bond a site of its own",
        ),
        None => Ok(()),
    }
}

struct Writer<'a> {
    source: &'a Source<'a>,
    /// The model's own, with Kappa's names.
    signatures: Signatures,
    /// How a formula reads each variable so far.
    variables: Vec<Converted<Written>>,
}

impl Writer<'_> {
    /// The formula of a variable. A constant that Kappa cannot compute is given by its value.
    fn variable(&self, variable: &Variable) -> Converted<String> {
        let text =
            self.formula(&variable.formula).and_then(|it| formula::write(&it, Notation::Kappa));
        match variable.formula.constant(&self.source.constants) {
            Some(value) if text.is_err() => formula::write(&Expr::Constant(value), Notation::Kappa),
            _ => text,
        }
    }

    fn formula(&self, formula: &Formula) -> Converted<Written> {
        with_leaves(&formula.value, |leaf| self.leaf(leaf))
    }

    fn leaf(&self, leaf: Leaf) -> Converted<Written> {
        match leaf {
            Leaf::Variable(variable) => self.variables[variable.at()].clone().map_err(|it| {
                let name = &self.source.model.variables[variable.at()].name;
                Obstacle { reason: format!("it reads `{name}`, and {}", it.reason), ..it }
            }),
            Leaf::Builtin(Builtin::Time) => Ok(atom("[T]")),
            Leaf::Count(pattern) => self.observed(pattern),
            _ => obstacle("it reads a local function", ""),
        }
    }

    /// The count of one pattern of an observable.
    fn observed(&self, id: PatternId) -> Converted<Written> {
        let (source, pattern) = (self.source, &self.source.model.patterns[id.at()]);
        let counting = source.model.countings.get(&id);
        let unit = counting.map_or(CountedUnit::Match, |counting| counting.unit);
        let Some(wanted) = counting.and_then(|counting| counting.place) else {
            return self.count(pattern, unit);
        };
        let mut counts = Vec::new();
        for case in places::pattern_cases(source, pattern)? {
            if places::complex_place(source, [&case; 2], &all_agents(&case))? == Some(wanted) {
                counts.push(self.count(&case, unit)?);
            }
        }
        // Cases that differ in their compartments could both match one complex.
        if unit != CountedUnit::Match
            && counts.len() > 1
            && source.sole_agent(pattern, &all_agents(pattern)).is_none()
        {
            return obstacle("it counts complexes, and its pattern may occur twice in one", "");
        }
        Ok(joined(Binary::Add, counts, 0.0))
    }

    /// The number of matches of a BNGL pattern, or of the complexes that it matches.
    fn count(&self, pattern: &Pattern, unit: CountedUnit) -> Converted<Written> {
        let source = self.source;
        let text = || source.model.pattern_text(pattern);
        pattern.agents.iter().try_for_each(|agent| refuse_slots(source, agent.kind))?;
        let is_apart = || {
            let reason = format!("`{}` asks for one complex with a `.` and no bond", text());
            obstacle(reason, "write the bonds that join the molecules")
        };
        let CountedUnit::Complex { least, most } = unit else {
            let Some(all) = pattern.numberings(&source.model.signatures, MAX_CASES) else {
                return too_many_cases();
            };
            let mut counts = Vec::new();
            for (numbered, _) in &all {
                let Some(paths) = complexes::joined_by_paths(source, numbered) else {
                    return is_apart();
                };
                counts.extend(paths.iter().map(|path| self.matches(path)));
                if counts.len() > MAX_CASES {
                    return too_many_cases();
                }
            }
            return Ok(scaled(
                joined(Binary::Add, counts, 0.0),
                [all.first().map_or(1.0, |it| it.1), 1.0],
            ));
        };
        if pattern.components().len() > 1 {
            return is_apart();
        }
        if (least, most) != (1, u32::MAX) {
            return obstacle("it counts complexes by their number of matches", "");
        }
        if let Some(anchor) = source.sole_agent(pattern, &all_agents(pattern)) {
            let cases = equal_sites::once_at(source, pattern, anchor)?;
            return Ok(joined(Binary::Add, cases.iter().map(|case| self.matches(case)), 0.0));
        }
        match source.matches_in_whole(pattern) {
            Some(matches) => Ok(scaled(self.matches(pattern), [1.0, matches])),
            None => obstacle(
                format!("it counts complexes, and `{}` may occur twice in one", text()),
                "Kappa counts matches, as `Molecules` does",
            ),
        }
    }

    /// Kappa's count of a pattern whose sites are numbered.
    fn matches(&self, pattern: &Pattern) -> Written {
        atom(format!("|{}|", self.tidied(pattern.clone()).to_kappa(&self.signatures)))
    }

    /// The pattern without what need not be written: open sites, and the only compartment.
    fn tidied(&self, mut pattern: Pattern) -> Pattern {
        for agent in &mut pattern.agents {
            let count = self.signatures[agent.kind].sites.len();
            agent.sites.retain(|mention| !mention.is_open() && mention.site.at() < count);
        }
        pattern
    }

    /// The two sides of a rule. Each site that it changes is on both.
    fn sides(&self, rule: &Rule) -> String {
        let mut rule = Rule { left: self.tidied(rule.left.clone()), ..rule.clone() };
        let kinds = Vec::from_iter((0..rule.agent_count()).map(|agent| rule.agent_type(agent)));
        rule.changes.retain(|change| {
            !matches!(change, Change::SetState(port, _) if port.site.at() >= self.signatures[kinds[port.agent]].sites.len())
        });
        let [left, _] = rule.written_sides(&self.signatures);
        Rule { left, ..rule }.to_kappa(&self.signatures)
    }

    /// The lines of a rule's cases, without a label. Those that read the same are added up.
    fn rule(&self, rule: &Rule) -> Converted<Vec<String>> {
        let (source, plain) = (self.source, ComplexRule::default());
        let whole = rule.complexes.as_deref().unwrap_or(&plain);
        rules::check(source, rule, whole)?;
        let mut all = Vec::new();
        for copy in rules::without_copies(source, rule, whole)? {
            for placed in places::rule_cases(source, &copy, whole)? {
                let cases = rules::cases(source, rule, &placed.rule, whole)?;
                all.push((placed, cases));
                if all.iter().map(|it| it.1.rules.len()).sum::<usize>() > MAX_CASES {
                    return too_many_cases();
                }
            }
        }
        let mut lines = Vec::new();
        for (placed, cases) in &all {
            let (rate, mut merged) = (self.rate(placed, whole, &all)?, Vec::<(String, f64)>::new());
            for (case, factor) in cases.rules.iter().filter(|it| it.0.agent_count() > 0) {
                let text = self.sides(case);
                match merged.iter_mut().find(|it| it.0 == text) {
                    Some(same) => same.1 += factor,
                    None => merged.push((text, *factor)),
                }
            }
            for (text, factor) in merged {
                let rate = formula::write(
                    &scaled(rate.clone(), [factor, cases.divisor]),
                    Notation::Kappa,
                )?;
                lines.push(match cases.molecularity {
                    Molecularity::Any => format!("{text} @ {rate}"),
                    Molecularity::Between => format!("{text} @ {rate} {{0}}"),
                    Molecularity::Within => format!("{text} @ 0 {{{rate}}}"),
                });
            }
        }
        Ok(lines)
    }

    /// Kappa has only whole molecules. An amount that is nearly whole is rounded as BNGL's stochastic
    /// methods round it.
    fn init(&self, init: &Init) -> Converted<String> {
        let Source { model, scale, constants, .. } = self.source;
        let Initial::Agents(rule) = init.what else { return obstacle("it is a token", "") };
        let species = model.rules[rule.at()].right(&model.signatures);
        species.agents.iter().try_for_each(|agent| refuse_slots(self.source, agent.kind))?;
        let value = scale * init.amount.constant(constants).unwrap_or(f64::NAN);
        let (mut amount, mut remark) = (self.formula(&init.amount)?, String::new());
        if *scale != 1.0 {
            amount = Expr::binary(Binary::Multiply, amount, Expr::Constant(*scale));
        }
        if (value - value.round()).abs() > MAX_ROUNDING * value {
            let reason =
                format!("its amount is {}, and Kappa has only whole molecules", fractional(value));
            return obstacle(
                reason,
                "multiply all amounts by a large factor, and divide the binding rates by it",
            );
        } else if value.fract() != 0.0 {
            amount = Expr::unary(
                Unary::Truncate,
                Expr::binary(Binary::Add, amount, Expr::Constant(0.5)),
            );
            remark = format!(" // rounded from {}", fractional(value));
        }
        let (amount, species) = (formula::write(&amount, Notation::Kappa)?, self.tidied(species));
        Ok(format!("%init: {amount} {}{remark}", species.to_kappa(&self.signatures)))
    }
}
