//! In any mixture, the events that the network-free method accepts have the rates of the network's
//! reactions, and its draws have those rates.

use std::collections::BTreeMap;
use std::fs;
use std::sync::Arc;

use bindery_base::random::Random;
use bindery_base::run::{Limit, Method};
use bindery_expand::Expansion;
use bindery_network::formula::{Formula, Term};
use bindery_network::{Law, SpeciesKind};
use bindery_rules::{Initial, NetworkBounds, Seed};
use bindery_sim::State;

use crate::random_model::random_model;
use crate::{Amounts, Compiled, amounts_of, compile, name_of, species_of, text_of};

/// The rate at which a mixture becomes each other one.
type Rates = BTreeMap<Amounts, f64>;

/// The rates that the network gives a mixture, and the values of its observables. One round of
/// expansion from its species gives all their reactions. There is none if some product has no place.
fn by_network(state: &State) -> Option<(Rates, Vec<(String, f64)>)> {
    let (model, present) = (state.model(), amounts_of(state));
    let mut seeds = BTreeMap::new();
    for (species, _) in species_of(state) {
        seeds.insert(name_of(model, &species), Seed { species, amount: 0.0, is_fixed: false });
    }
    for &init in &model.fixed_inits {
        let Initial::Agents(rule) = model.inits[init].what else { continue };
        let species = model.rules[rule.at()].right(&model.signatures);
        seeds.insert(name_of(model, &species), Seed { species, amount: 0.0, is_fixed: true });
    }
    let bounds = NetworkBounds { rounds: Some(1), ..NetworkBounds::default() };
    let expansion =
        Expansion::new(Arc::new(model.with_seeds(seeds.into_values())), &bounds).ok()?;
    let names: Vec<String> = expansion.species().iter().map(|it| name_of(model, it)).collect();
    let solver = expansion.solver(Method::Network).unwrap();
    let network = solver.networks().next().unwrap();
    let amount = |species: usize| present.get(&names[species]).map_or(0.0, |&it| it as f64);
    let value = |formula: &Formula| {
        formula.evaluate(&|term| match *term {
            Term::Amount(species) => amount(species.at()),
            Term::Constant(constant) => network.constants[constant.at()].value,
            Term::Time => 0.0,
        })
    };
    let mut rates = Rates::new();
    for reaction in &network.reactions {
        let ways = reaction.reactants.iter().flat_map(|&(species, count)| {
            (0..count as u32)
                .map(move |taken| (amount(species.at()) - f64::from(taken)) / f64::from(taken + 1))
        });
        let ways: f64 = ways.product();
        let rate = value(reaction.law.formula())
            * if let Law::Algebraic(_) = reaction.law { 1.0 } else { ways };
        let mut next = present.clone();
        for (side, sign) in [(&reaction.reactants, -1), (&reaction.products, 1)] {
            for (species, count) in
                side.iter().filter(|it| network.species[it.0.at()].kind == SpeciesKind::Population)
            {
                *next.entry(names[species.at()].clone()).or_default() += sign * *count as i64;
            }
        }
        next.retain(|_, amount| *amount != 0);
        if ways > 0.0 && rate > 0.0 && next != present {
            *rates.entry(next).or_default() += rate;
        }
    }
    Some((
        rates,
        network.observables.iter().map(|it| (it.name.clone(), value(&it.value))).collect(),
    ))
}

fn start(compiled: &Compiled) -> Option<State> {
    Some(compiled.run(Limit::Events(0), 0).ok()?.0.state().clone())
}

/// Compares the two methods along a random walk, and returns the number of reactions that it compared.
#[track_caller]
fn compare_walk(text: &str, mut state: State, steps: u64) -> usize {
    let (mut random, mut compared) = (Random::new(1, 0), 0);
    for step in 0..steps {
        let (present, theirs, events) =
            (amounts_of(&state), by_network(&state), state.next_events());
        let Some((expected, observed)) = theirs else { break };
        let context = format!("at step {step}, in {present:#?} of\n{text}");
        let mut events = events.unwrap_or_else(|error| panic!("{error:?} {context}"));
        for plot in state.model().clone().plots.iter().filter(|plot| !plot.is_time()) {
            let theirs = observed.iter().find(|it| it.0 == plot.name).map(|it| it.1);
            assert_eq!(state.evaluate(&plot.formula), theirs, "{} {context}", plot.name);
        }
        let mut rates = Rates::new();
        events
            .iter()
            .for_each(|(_, rate, next)| *rates.entry(amounts_of(next)).or_default() += rate);
        rates.remove(&present);
        for next in rates.keys().chain(expected.keys()) {
            let [ours, theirs] =
                [&rates, &expected].map(|all| all.get(next).copied().unwrap_or(0.0));
            let is_near = (ours - theirs).abs() <= 1e-12 * theirs;
            assert!(is_near, "the rate is {ours}, not {theirs}, to {next:#?} {context}");
        }
        compared += rates.len();
        if events.is_empty() || events.len() > 300 {
            break;
        }
        state = events.swap_remove(random.below(events.len() as u32) as usize).2;
    }
    compared
}

#[test]
fn random_models_have_the_rates_of_their_networks() {
    let models = std::env::var("RANDOM_MODELS").map_or(300, |count| count.parse().unwrap());
    let (mut simulated, mut compared) = (0, 0);
    for text in (0..models).map(random_model) {
        let Some(state) = compile(&text).as_ref().and_then(start) else { continue };
        simulated += 1;
        compared += compare_walk(&text, state, 4);
    }
    assert!(simulated > models / 2 && compared as u64 > 2 * models, "{simulated} {compared}");
}

#[test]
fn the_reference_models_have_the_rates_of_their_networks() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../tests/reference/bngl/networks");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut compared = 0;
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "bngl")) {
        // With one of each seed, no species could react with itself.
        let text = fs::read_to_string(path).unwrap().replace(") 1\n", ") 3\n");
        match start(&compile(&text).unwrap()) {
            Some(state) => compared += compare_walk(&text, state, 6),
            None => assert!(text.contains("Arrhenius"), "{text}"),
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn rare_features_have_the_rates_of_their_networks() {
    let kinds = "A(x,x,s~u~p);B(y,s~p~u);S();E();P()";
    let seeds = "A(x!1,x,s~u).A(x!1,x!2,s~u).B(y!2,s~u) 2;A(x,x,s~p) 2;B(y,s~u) 1;S() 9;E() 2";
    let rules = [
        "A(x,x,s%1) -> B(y,s%1) 2",
        "A(x,x,s%1) + B(y,s%2) -> A(x,x,s%2) + B(y,s%1) 2",
        "{MatchOnce}A(x) + S() -> A(x) + P() 2",
        "{MatchOnce}A(x,x,s~p) -> A(x,x,s~u) 2",
        "S() + A() -> P() + A() Sat(2,3)",
        "S() -> P() Hill(2,3,2)",
        "S() + E() -> P() + E() MM(2,3)",
        "A(x!1).A(x!1).B() -> A(x) + A(x).B() 2",
        "A(s~u).A(s~u).B(s~u) -> A(s~p).A(s~p).B(s~p) 2",
    ];
    for rule in rules {
        let text =
            text_of(&[("molecule types", kinds), ("species", seeds), ("reaction rules", rule)]);
        let (simulation, _) = compile(&text).expect(rule).run(Limit::Events(0), 0).unwrap();
        assert!(compare_walk(&text, simulation.state().clone(), 5) > 0, "{rule}");
    }
}

#[test]
fn the_first_event_is_drawn_by_those_rates() {
    const RUNS: u64 = 200;
    let mut tested = 0;
    for text in (0..100).map(random_model) {
        let Some(compiled) = compile(&text) else { continue };
        let Some(events) = start(&compiled).and_then(|state| state.next_events().ok()) else {
            continue;
        };
        let total: f64 = events.iter().map(|event| event.1).sum();
        if events.is_empty() {
            let (simulation, output) = compiled.run(Limit::Events(1), 0).unwrap();
            let is_deadlock = output.warnings.iter().any(|it| it.message.starts_with("deadlock"));
            assert!(simulation.state().events() == 0 && is_deadlock, "{text}");
            continue;
        }
        let (mut outcomes, mut time) = (BTreeMap::<Amounts, [f64; 2]>::new(), 0.0);
        for (_, rate, next) in &events {
            outcomes.entry(amounts_of(next)).or_default()[0] += RUNS as f64 * rate / total;
        }
        for stream in 0..RUNS {
            let (simulation, _) = compiled.run(Limit::Events(1), stream).unwrap();
            outcomes.get_mut(&amounts_of(simulation.state())).expect(&text)[1] += 1.0;
            time += simulation.state().time() * total;
        }
        for [expected, seen] in outcomes.into_values().chain([[RUNS as f64, time]]) {
            assert!(
                (seen - expected).abs() < 4.5 * expected.sqrt() + 2.0,
                "{seen}, not {expected}, in\n{text}"
            );
        }
        tested += 1;
    }
    assert!(tested > 40, "{tested}");
}
