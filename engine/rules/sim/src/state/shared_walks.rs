//! Takes the walks of many probes at once, where they begin alike.
//!
//! With an observable for each length of a chain, one new bond triggers a probe for every place in
//! every such pattern. Their walks form a tree with few branches that the mixture agrees with.

use std::ops::Range;

use crate::program::Program;
use crate::program::watch::{Probe, Step};

/// A step of the tree. The steps below it come directly after it.
#[derive(Clone)]
pub struct Branch {
    pub step: Step,
    /// Where to go on if the step fails: the first branch that is not below it.
    pub skip: u32,
    /// The probes whose walks end here, as a range in [`SharedWalks::endings`].
    pub endings: Range<u32>,
}

/// The walks of a list of probes, merged into a tree.
#[derive(Clone, Default)]
pub struct SharedWalks {
    pub branches: Vec<Branch>,
    /// Positions in the list of probes. The first `without_steps` have no walk at all.
    pub endings: Vec<u32>,
    pub without_steps: usize,
    /// For each probe, whether anything but a count depends on when it is carried out.
    pub is_ordered: Vec<bool>,
}

impl SharedWalks {
    /// The tree of these probes, if it is much smaller than their walks are together.
    pub fn new(probes: &[Probe], Program { steps, components, .. }: &Program) -> Option<Self> {
        const MIN_PROBES: usize = 24;
        let walk = |probe: &u32| &steps[probes[*probe as usize].steps()];
        if probes.iter().filter(|probe| !probe.steps().is_empty()).count() < MIN_PROBES {
            return None;
        }
        let mut tree = Self { endings: (0..probes.len() as u32).collect(), ..Self::default() };
        tree.endings.sort_by_key(walk);
        let is_drawn = |probe: &Probe| components[probe.component.at()].is_drawn_from;
        tree.is_ordered = probes.iter().map(|it| it.reports_changes || is_drawn(it)).collect();
        // The branches on the way to the end of the previous walk.
        let mut path: Vec<usize> = Vec::new();
        for (ending, steps) in (0..).zip(tree.endings.iter().map(walk)) {
            let is_shared =
                |(branch, step): &(&usize, &Step)| tree.branches[**branch].step == **step;
            let shared = path.iter().zip(steps).take_while(is_shared).count();
            let end = tree.branches.len() as u32;
            path.drain(shared..).for_each(|branch| tree.branches[branch].skip = end);
            for &step in &steps[shared..] {
                path.push(tree.branches.len());
                tree.branches.push(Branch { step, skip: u32::MAX, endings: ending..ending });
            }
            match path.last() {
                Some(&last) => tree.branches[last].endings.end = ending + 1,
                None => tree.without_steps += 1,
            }
        }
        let apart: usize = probes.iter().map(|probe| probe.steps().len()).sum();
        (4 * tree.branches.len() <= 3 * apart).then_some(tree)
    }
}
