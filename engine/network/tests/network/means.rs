//! In a linear network, the ODEs give the exact mean of the stochastic runs. So the two solvers check
//! each other on random networks with random pulses and events.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::random::Random;
use bindery_base::run::RunSettings;
use bindery_network::{Law, Network, Reaction, SpeciesId};

use crate::formulas::*;
use crate::support::*;

const SPECIES: u32 = 3;
const END: f64 = 40.0;

/// A function of the time that is 0 or more. Most of its area lies in brief pulses.
fn pulses(random: &mut Random) -> F {
    let (period, width) =
        (3.0 + 9.0 * random.uniform(), libm::exp10(-0.5 - 3.0 * random.uniform()));
    let (start, phase) = (END * random.uniform(), time() % period);
    match random.below(6) {
        0 => phase.with(Binary::Less, width).then(1.0 / width, 0.0),
        1 => phase.bell(period / 2.0, width),
        2 => time().bell(start, width) * 3.0,
        3 => {
            time().with(Binary::Greater, start)
                * time().with(Binary::Less, start + width)
                * (3.0 / width)
        }
        4 => {
            (F::from(width) - (phase - 1.0).apply(Unary::Abs)).with(Binary::Max, 0.0)
                / (width * width)
        }
        _ => (time() / period).apply(Unary::Floor) % 2.0 * (time().apply(Unary::Sin) + 1.0) * 0.2,
    }
}

fn trigger(random: &mut Random) -> F {
    let (period, start) = (3.0 + 9.0 * random.uniform(), END * random.uniform());
    match random.below(4) {
        0 => (time() % period).with(Binary::Equal, 0.0),
        1 => time().with(Binary::Greater, start),
        2 => (time() - start).apply(Unary::Abs).with(Binary::Less, 1e-4),
        _ => (time() / period * 6.0).apply(Unary::Cos).with(Binary::Less, -0.9999),
    }
}

fn random_network(random: &mut Random) -> Network {
    let initial = [(); SPECIES as usize].map(|()| f64::from(random.below(30)));
    let mut network = network(&initial, &[]);
    for from in 0..SPECIES {
        let to =
            [(SpeciesId(random.below(SPECIES)), 1.0)].into_iter().take(random.below(2) as usize);
        let rate = if random.below(3) == 0 {
            pulses(random) * 0.3
        } else {
            (0.1 * random.uniform()).into()
        };
        let (reactants, law) = (vec![(SpeciesId(from), 1.0)], Law::MassAction(rate.0));
        network.reactions.push(Reaction::new(reactants, to.collect(), law, None));
    }
    for _ in 0..=random.below(2) {
        add_inflow(&mut network, random.below(SPECIES), pulses(random) * 8.0);
    }
    for _ in 0..random.below(3) {
        let (target, source) = (random.below(SPECIES), random.below(SPECIES));
        let kept = species(source) * f64::from(random.below(2));
        let event =
            add_event(&mut network, trigger(random), target, kept + f64::from(random.below(20)));
        event.delay = (random.below(2) == 0).then(|| Expr::Constant(2.0 * random.uniform()));
    }
    network
}

fn assert_means_agree(networks: u64, runs: u64) {
    for seed in 0..networks {
        let model = model(random_network(&mut Random::new(seed, 0)));
        let expected = rows(&model, &settings("ode", END, END / 2.0)).concat();
        let mut sums = vec![[0.0; 2]; expected.len()];
        for stream in 0..runs {
            let settings = RunSettings { seed, stream, ..settings("stochastic", END, END / 2.0) };
            for (sums, value) in sums.iter_mut().zip(rows(&model, &settings).concat()) {
                *sums = [sums[0] + value, sums[1] + value * value];
            }
        }
        for (expected, sums) in expected.into_iter().zip(sums) {
            let [mean, square] = sums.map(|sum| sum / runs as f64);
            // A molecule that is rarely there may be in no run, so its variance is its mean at least.
            let variance = (square - mean * mean).max(expected.clamp(0.0, 1.0));
            let allowed = 5.0 * (variance / runs as f64).sqrt() + 1.0 / runs as f64;
            assert!((mean - expected).abs() < allowed, "network {seed}: {mean} is not {expected}");
        }
    }
}

#[test]
fn odes_give_the_mean_of_stochastic_runs() {
    assert_means_agree(30, 100);
}

#[test]
#[ignore = "statistics at full strength"]
fn odes_give_the_mean_of_many_stochastic_runs() {
    assert_means_agree(150, 400);
}
