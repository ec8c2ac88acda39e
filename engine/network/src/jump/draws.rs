//! Random counts. They are floats, since they can pass 32 bits. Changing anything here changes
//! seeded runs.

use bindery_base::random::Random;

/// A Poisson number with this mean.
pub(super) fn poisson(mean: f64, random: &mut Random) -> f64 {
    if mean < 10.0 {
        let (mut count, mut time) = (0.0, random.exponential());
        while time < mean {
            count += 1.0;
            time += random.exponential();
        }
        return count;
    }
    // From here on, the test below loses more to rounding than the normal distribution is off.
    if mean > 1e9 {
        return (mean + mean.sqrt() * random.normal()).round();
    }
    // Hörmann's transformed rejection with a squeeze (PTRS).
    let b = 0.931 + 2.53 * mean.sqrt();
    let a = -0.059 + 0.02483 * b;
    loop {
        let (u, v) = (random.uniform() - 0.5, random.uniform());
        let edge = 0.5 - u.abs();
        let count = ((2.0 * a / edge + b) * u + mean + 0.43).floor();
        if edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2.0) {
            return count;
        }
        if count < 0.0 || (edge < 0.013 && v > edge) {
            continue;
        }
        let height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
        if libm::log(height) <= count * libm::log(mean) - mean - libm::lgamma(count + 1.0) {
            return count;
        }
    }
}

/// The heads among so many tosses of a coin. Past 64 it is a rounded normal number with the same
/// mean and variance.
pub(super) fn heads(tosses: f64, random: &mut Random) -> f64 {
    if tosses <= 64.0 {
        return random.bits().checked_shr(64 - tosses as u32).unwrap_or(0).count_ones().into();
    }
    let deviation = (tosses / 4.0 - 1.0 / 12.0).sqrt();
    (tosses / 2.0 + deviation * random.normal()).round().clamp(0.0, tosses)
}

/// The successes among so many trials, exactly.
///
/// The trials are uniform numbers, of which those below `probability` succeed. Their median has a
/// beta distribution, and drawing it decides half of them.
pub fn binomial(mut trials: f64, mut probability: f64, random: &mut Random) -> f64 {
    if probability >= 1.0 {
        return trials;
    }
    let mut successes = 0.0;
    while trials > 16.0 {
        let rank = (trials / 2.0).ceil();
        let below = gamma(rank, random);
        let median = below / (below + gamma(trials + 1.0 - rank, random));
        if median < probability {
            successes += rank;
            (trials, probability) = (trials - rank, (probability - median) / (1.0 - median));
        } else {
            (trials, probability) = (rank - 1.0, probability / median);
        }
    }
    successes + (0..trials as u32).filter(|_| random.uniform() < probability).count() as f64
}

/// A gamma number with a shape of 1 or more, by Marsaglia and Tsang's method.
fn gamma(shape: f64, random: &mut Random) -> f64 {
    let centre = shape - 1.0 / 3.0;
    loop {
        let normal = random.normal();
        let step = normal / (9.0 * centre).sqrt();
        // The cube of `1 + step` less 1, which keeps its digits for a large shape.
        let growth = step * (3.0 + step * (3.0 + step));
        let level = normal * normal / 2.0 + centre * (libm::log1p(growth) - growth);
        if step > -1.0 && -random.exponential() < level {
            return centre * (1.0 + growth);
        }
    }
}
