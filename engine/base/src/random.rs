//! Random numbers that are the same on every platform.
//!
//! The generator is xoshiro256++. No draw depends on the width of `usize`, and the only
//! transcendental functions are `libm`'s. Changing anything here changes every seeded run.

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng as _, SeedableRng};

/// The random stream of one run.
#[derive(Clone)]
pub struct Random {
    generator: Xoshiro256PlusPlus,
    ziggurat: &'static Ziggurat,
}

impl Random {
    /// The stream of run number `stream` under a seed. A single run is stream 0.
    pub fn new(seed: u64, stream: u64) -> Self {
        let key = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        let generator = Xoshiro256PlusPlus::seed_from_u64(key ^ stream);
        Self { generator, ziggurat: &ZIGGURAT }
    }

    /// 64 uniform random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.generator.next_u64()
    }

    /// Uniform in `[0, 1)`.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        unit_interval(self.bits())
    }

    /// Uniform in `0..bound`. The bias is below `bound / 2^64`.
    #[inline]
    pub fn below(&mut self, bound: u32) -> u32 {
        scaled(self.bits(), bound)
    }

    /// Exponential with mean 1, by Marsaglia and Tsang's ziggurat.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        loop {
            let bits = self.bits();
            let layer = (bits & 0xff) as usize;
            let value = unit_interval(bits) * self.ziggurat.edge[layer];
            if value < self.ziggurat.edge[layer + 1] {
                return value;
            }
            if let Some(value) = self.exponential_at_edge(layer, value) {
                return value;
            }
        }
    }

    #[cold]
    fn exponential_at_edge(&mut self, layer: usize, value: f64) -> Option<f64> {
        if layer == 0 {
            return Some(TAIL_START - libm::log(1.0 - self.uniform()));
        }
        let (low, high) = (self.ziggurat.height[layer], self.ziggurat.height[layer + 1]);
        (low + (high - low) * self.uniform() < libm::exp(-value)).then_some(value)
    }

    /// Normal with mean 0 and variance 1, by the Box-Muller transform.
    pub fn normal(&mut self) -> f64 {
        let radius = (2.0 * self.exponential()).sqrt();
        radius * libm::cos(std::f64::consts::TAU * self.uniform())
    }
}

/// The number below `bound` that [`Random::below`] would make from these [`Random::bits`].
#[inline]
pub fn scaled(bits: u64, bound: u32) -> u32 {
    // The top of a 96-bit product, made of two 64-bit ones because wasm has none wider.
    let bound = u64::from(bound);
    (((bits >> 32) * bound + (((bits & 0xffff_ffff) * bound) >> 32)) >> 32) as u32
}

#[inline]
fn unit_interval(bits: u64) -> f64 {
    (bits >> 11) as i64 as f64 / (1u64 << 53) as f64
}

const LAYERS: usize = 256;
const TAIL_START: f64 = 7.697_117_470_131_05;

/// Layers of equal area that cover `exp(-x)`.
struct Ziggurat {
    edge: [f64; LAYERS + 1],
    height: [f64; LAYERS + 1],
}

static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(|| {
    let area = (TAIL_START + 1.0) * libm::exp(-TAIL_START);
    let mut edge = [0.0; LAYERS + 1];
    edge[0] = TAIL_START + 1.0;
    edge[1] = TAIL_START;
    for layer in 2..LAYERS {
        edge[layer] = -libm::log(area / edge[layer - 1] + libm::exp(-edge[layer - 1]));
    }
    Ziggurat { edge, height: edge.map(|edge| libm::exp(-edge)) }
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_draws_have_the_exact_tail_probabilities() {
        let mut random = Random::new(1, 0);
        let draws: Vec<f64> = (0..1_000_000).map(|_| random.exponential()).collect();
        for threshold in [0.01, 0.1, 0.5, 1.0, 3.0, 8.0] {
            let expected = libm::exp(-threshold);
            let seen = draws.iter().filter(|&&draw| draw > threshold).count() as f64 / 1e6;
            let error = (expected * (1.0 - expected) / 1e6).sqrt();
            assert!((seen - expected).abs() < 4.0 * error, "{threshold}: {seen} {expected}");
        }
    }

    #[test]
    fn bounded_draws_are_the_top_of_the_wide_product() {
        let mut random = Random::new(2, 0);
        for bound in [1, 7, 1 << 20, u32::MAX] {
            let expected = (u128::from(random.clone().bits()) * u128::from(bound)) >> 64;
            assert_eq!(u128::from(random.below(bound)), expected);
        }
    }

    #[test]
    fn seed_and_stream_are_not_interchangeable() {
        assert_ne!(Random::new(1, 2).bits(), Random::new(2, 1).bits());
    }
}
