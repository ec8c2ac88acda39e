//! Nothing that the analysis calls impossible ever happens.

use bindery_analysis::Analysis;
use bindery_base::random::Random;
use bindery_rules::RuleId;

use crate::interpreter::{Mixture, apply, embeddings};
use crate::model_of;
use crate::random_model::random_model;

const STEPS: usize = 40;
const MAX_AGENTS: usize = 10;

/// Walks at random through the mixtures of a model, and gives its numbers of dead rules and events.
fn walk(seed: u64) -> (usize, usize) {
    let mut random = Random::new(seed, 0);
    let text = random_model(&mut random);
    let model = model_of(&text);
    let (analysis, signatures) = (Analysis::of(&model), &model.signatures);
    let (rules, init) = (model.kinetic_rules(), &model.rules[model.rules.len() - 1]);
    let add = |mixture, _| apply(signatures, init, &[], &mixture);
    let mut mixture = (0..3).try_fold(Mixture::default(), add).unwrap();
    let mut events = 0;
    while events < STEPS && mixture.agents.len() <= MAX_AGENTS {
        assert!(analysis.can_match(&model, &mixture), "{text}{}", mixture.to_kappa(signatures));
        let mut enabled = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let maps = embeddings(&rule.left, &mixture);
            assert!(maps.is_empty() || analysis.can_fire(RuleId::new(index)), "{text}rule {index}");
            enabled.extend((!maps.is_empty()).then_some((rule, maps)));
        }
        if enabled.is_empty() {
            break;
        }
        let (rule, maps) = &enabled[random.below(enabled.len() as u32) as usize];
        let map = &maps[random.below(maps.len() as u32) as usize];
        let Some(next) = apply(signatures, rule, map, &mixture) else { break };
        (mixture, events) = (next, events + 1);
    }
    (analysis.dead_rules(&model).len(), events)
}

fn walk_models(count: u64) {
    let (dead, events) =
        (0..count).map(walk).fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
    assert!(
        dead as u64 > count && events as u64 > 10 * count,
        "{dead} dead rules, {events} events"
    );
}

#[test]
fn no_dead_rule_fires_and_no_impossible_mixture_occurs() {
    walk_models(2000);
}

#[test]
#[ignore = "takes about a minute"]
fn the_analysis_is_sound_on_many_more_models() {
    walk_models(30_000);
}
