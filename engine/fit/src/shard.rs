//! A part of the starts of a fit, which another machine can do.

use bindery_base::diagnostic::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::fit::{Fit, Record};
use crate::job::Step;
use crate::problem::Description;
use crate::settings::Settings;

/// The results of some of the starts. Every number in it is finite, so it can be stored as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shard {
    /// Which part it is, from 1.
    pub number: u32,
    /// The number of parts.
    pub of: u32,
    /// The settings of the whole fit.
    pub settings: Settings,
    starts: Vec<Record>,
}

impl Fit {
    /// Part `number` of `of`, counted from 1. It does its share of the starts and nothing after them.
    /// The settings must give the number of starts.
    pub fn part(
        description: Description,
        settings: Settings,
        number: u32,
        of: u32,
    ) -> Result<Self, Diagnostic> {
        let Some(starts) = settings.starts.filter(|_| settings.searches) else {
            return Err(Diagnostic::error(None, "a fit in shards needs its number of starts")
                .hint("give every shard the same number, such as 100"));
        };
        if !(1..=of).contains(&number) {
            return Err(Diagnostic::error(None, format!("there is no shard {number} of {of}")));
        }
        let edge = |part: u32| (u64::from(starts) * u64::from(part) / u64::from(of)) as u32;
        let mut fit = Self::new(description, settings)?;
        (fit.starts, fit.part) = (edge(number - 1)..edge(number), Some((number, of)));
        Ok(fit)
    }

    /// The results of a [part](Fit::part), once it is done.
    pub fn shard(&self) -> Option<Shard> {
        let (number, of) = self.part.filter(|_| self.is_done())?;
        let starts = self.start_records().cloned().collect();
        Some(Shard { number, of, settings: self.settings.clone(), starts })
    }

    /// A fit whose starts are those of all the shards, in any order. Run it to refine the best and
    /// to find its intervals. Its report is then that of the same fit without shards.
    pub fn merge(description: Description, mut shards: Vec<Shard>) -> Result<Self, Diagnostic> {
        let refuse = |message: String| Err(Diagnostic::error(None, message));
        shards.sort_by_key(|shard| shard.number);
        let Some(Shard { of, settings, .. }) = shards.first().cloned() else {
            return refuse("there are no shards to merge".into());
        };
        if shards.iter().any(|shard| shard.of != of || shard.settings != settings) {
            return refuse("the shards were made with different settings".into());
        }
        if let Some(pair) = shards.windows(2).find(|pair| pair[0].number == pair[1].number) {
            return refuse(format!("shard {} of {of} is given twice", pair[0].number));
        }
        let is_given =
            |number: u32| shards.get(number as usize - 1).map(|it| it.number) == Some(number);
        if let Some(missing) = (1..=of).find(|&number| !is_given(number)) {
            return refuse(format!("shard {missing} of {of} is missing"));
        }
        let mut fit = Self::new(description, settings)?;
        let records = shards.into_iter().flat_map(|shard| shard.starts);
        fit.records.extend((0..).map(Step::Start).zip(records));
        let count = fit.description.unknowns.len();
        if fit.settings.starts != Some(fit.records.len() as u32)
            || fit.start_records().any(|record| record.outcome.is_none())
            || fit.minima().any(|minimum| minimum.values.len() != count)
        {
            return refuse("the shards do not hold the starts of this fit".into());
        }
        Ok(fit)
    }
}
