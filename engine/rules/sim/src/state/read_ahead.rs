//! Fetches the agents of coming events where the processor cannot be asked to, as in WebAssembly.
//!
//! An ordinary read holds up the event that makes it. So the reads of several draws are made
//! together, and their waits overlap.

use super::mixture::{AgentId, Mixture};
use super::root_set::RootSet;
use crate::program::case::Part;

/// More draws overlap no better, and some are then read too late.
const BATCH: usize = 8;

/// The places that sets of roots will soon draw.
#[derive(Clone, Default)]
pub struct ReadAhead {
    draws: [Draw; BATCH],
    len: usize,
}

#[derive(Clone, Copy, Default)]
struct Draw {
    component: u32,
    place: u32,
    first_partner: u32,
}

impl ReadAhead {
    /// Notes that a part's set will draw this place, and reads once there is a whole batch.
    #[inline(always)]
    pub fn note(&mut self, part: &Part, place: u32, sets: &[RootSet], mixture: &Mixture) {
        let (component, first_partner) = (part.component.0, part.first_partner);
        self.draws[self.len % BATCH] = Draw { component, place, first_partner };
        self.len = (self.len + 1) % BATCH;
        if self.len == 0 {
            self.read(sets, mixture);
        }
    }

    /// Each of the three rounds is short enough for the processor to have all its reads under way.
    #[inline(never)]
    fn read(&self, sets: &[RootSet], mixture: &Mixture) {
        let mut agents = [AgentId::NONE; BATCH];
        for (agent, draw) in agents.iter_mut().zip(&self.draws) {
            let roots = &sets[draw.component as usize].roots;
            *agent = *roots.get(draw.place as usize).unwrap_or(&AgentId::NONE);
        }
        let mut sum = 0;
        for (agent, draw) in agents.iter_mut().zip(&self.draws) {
            sum ^= mixture.word_or_zero(*agent, 0);
            let partner = mixture.word_or_zero(*agent, draw.first_partner);
            *agent = AgentId(if draw.first_partner == 0 { 0 } else { partner });
        }
        for agent in agents {
            sum ^= mixture.word_or_zero(agent, 0);
        }
        std::hint::black_box(sum);
    }
}
