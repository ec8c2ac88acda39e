//! Compares an ensemble, or the solution of ODEs, with the curves that it should have.
//!
//! An ensemble is put to three kinds of test: of each mean, of each variance, and of each
//! observable's means pooled over time. Each kind gets a third of [`FALSE_ALARM`], shared equally
//! among its tests. That is Bonferroni's rule, which holds however the tests are correlated.
//! The chance of each test rests on a normal approximation, made so as to err on the high side.

use serde::Deserialize;

use super::runs::Sample;
use super::statistics::{PRECISION, Point, Summary, pooled_chance};

/// The chance, at most, that a correct simulator fails one comparison of an ensemble.
pub const FALSE_ALARM: f64 = 1e-4;

/// What a model should give.
#[derive(Clone, Deserialize)]
pub struct Reference {
    /// The number of runs behind the values, unless they are exact.
    pub runs: Option<u64>,
    pub times: Vec<f64>,
    /// In the order of the model's columns.
    pub observables: Vec<Curve>,
}

/// The values of one observable at each time.
#[derive(Clone, Default, Deserialize)]
pub struct Curve {
    pub name: String,
    pub mean: Vec<f64>,
    /// The standard deviation over runs. The solution of ODEs has none.
    #[serde(default)]
    pub sd: Vec<f64>,
}

/// The test that an ensemble came closest to failing.
pub struct Finding {
    /// How often, at most, a correct simulator does as badly in any test of the comparison.
    pub chance: f64,
    pub description: String,
}

impl Reference {
    /// Fails if the means or the variances differ by more than chance explains.
    pub fn compare(&self, sample: &Sample) -> Result<(), String> {
        self.compare_shape(sample)?;
        let Finding { chance, description } = self.worst_finding(sample);
        if chance >= FALSE_ALARM {
            return Ok(());
        }
        Err(format!("{description}, which happens by chance with probability {chance:.1e}"))
    }

    /// Does every test. The sample must have the shape of the reference.
    pub fn worst_finding(&self, sample: &Sample) -> Finding {
        let runs = self.runs.map_or(f64::INFINITY, |runs| runs as f64);
        let (mut means, mut variances, mut pooled) = (Vec::new(), Vec::new(), Vec::new());
        for (ours, Curve { mean, sd, .. }) in sample.observables.iter().zip(&self.observables) {
            let theirs = mean.iter().zip(sd).map(|(&mean, &sd)| Summary { mean, sd, runs });
            let pairs = ours.rows.iter().zip(theirs);
            let points: Vec<_> = pairs.map(|(values, theirs)| Point::new(values, theirs)).collect();
            let name = &ours.name;
            for (point, time) in points.iter().zip(&self.times) {
                let finding = |what, chance| Finding {
                    chance,
                    description: format!("the {what} of {name} at {time} differs: {point}"),
                };
                means.push(finding("mean", point.chance_of_mean()));
                variances.extend(point.chance_of_variance().map(|it| finding("variance", it)));
            }
            pooled.extend(pooled_chance(&points).map(|chance| Finding {
                chance,
                description: format!("the means of {name} lie to one side over time"),
            }));
        }
        let findings = [means, variances, pooled].into_iter().flat_map(|kind| {
            let tests = 3.0 * kind.len() as f64;
            kind.into_iter().map(move |it| Finding { chance: tests * it.chance, ..it })
        });
        findings.min_by(|a, b| a.chance.total_cmp(&b.chance)).unwrap()
    }

    /// Fails if the one run of `solution` is off by more than `tolerance` times a curve's maximum.
    pub fn compare_solution(&self, solution: &Sample, tolerance: f64) -> Result<(), String> {
        self.compare_shape(solution)?;
        for (ours, Curve { name, mean, .. }) in solution.observables.iter().zip(&self.observables) {
            let bound = tolerance * mean.iter().map(|value| value.abs()).fold(0.0, f64::max);
            for ((ours, theirs), time) in ours.rows.iter().zip(mean).zip(&self.times) {
                let is_near = (ours[0] - theirs).abs() <= bound;
                if !is_near {
                    return Err(format!("{name} at {time} is {}, not {theirs}", ours[0]));
                }
            }
        }
        Ok(())
    }

    /// Fails if the columns have other titles. The other comparisons match them by position.
    pub fn compare_names(&self, sample: &Sample) -> Result<(), String> {
        let ours: Vec<_> = sample.observables.iter().map(|it| &it.name).collect();
        let theirs: Vec<_> = self.observables.iter().map(|it| &it.name).collect();
        if ours == theirs { Ok(()) } else { Err(format!("the columns are {ours:?}")) }
    }

    fn compare_shape(&self, sample: &Sample) -> Result<(), String> {
        assert!(self.observables.iter().all(|curve| curve.mean.len() == self.times.len()));
        let is_on_time = |(ours, theirs): (&f64, &f64)| (ours - theirs).abs() <= PRECISION * ours;
        if sample.times.len() != self.times.len()
            || !sample.times.iter().zip(&self.times).all(is_on_time)
        {
            return Err(format!("the rows are at {:?}, not {:?}", sample.times, self.times));
        }
        match (sample.observables.len(), self.observables.len()) {
            (ours, theirs) if ours == theirs => Ok(()),
            (ours, theirs) => Err(format!("there are {ours} observables, not {theirs}")),
        }
    }
}
