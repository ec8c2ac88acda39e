//! The files that the command writes and later reads back. Each is JSON that states its format and
//! version.

use std::path::Path;

use bindery::experiment::{Plan, Results};
use bindery::fit;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, Outcome};
use crate::fitting::Task;
use crate::folder::Target;
use crate::load::Source;

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: String,
    version: u32,
    content: T,
}

/// A value that is saved as such a file.
pub trait Stored: Serialize + DeserializeOwned {
    const FORMAT: &str;
    const VERSION: u32;
    /// The flag that writes such a file.
    const FLAG: &str;

    fn save(&self, target: &Target) -> Outcome {
        let envelope =
            Envelope { format: Self::FORMAT.into(), version: Self::VERSION, content: self };
        let text =
            serde_json::to_string(&envelope).map_err(|error| target.failure(error.into()))?;
        target.write_atomically(&(text + "\n"))
    }

    /// Whether a file is of this format, in any version.
    fn is_format_of(path: &Path) -> bool {
        let bytes = std::fs::read(path).unwrap_or_default();
        let head = serde_json::from_slice::<Envelope<serde::de::IgnoredAny>>(&bytes);
        head.is_ok_and(|head| head.format == Self::FORMAT)
    }

    fn open(path: &Path) -> Outcome<Self> {
        let bytes = std::fs::read(path).map_err(|error| Failure::reading(path, &error))?;
        let refuse = |problem: String| {
            Failure::new(format!("{} {problem}", path.display()))
                .hint(format!("write it again with `{}`", Self::FLAG))
        };
        let wrong_format = || refuse(format!("is not a whole {}", Self::FORMAT));
        let head: Envelope<serde::de::IgnoredAny> =
            serde_json::from_slice(&bytes).map_err(|_| wrong_format())?;
        if head.format != Self::FORMAT {
            return Err(wrong_format());
        }
        if head.version != Self::VERSION {
            let (found, known) = (head.version, Self::VERSION);
            return Err(refuse(format!("has version {found} of its format, and not {known}")));
        }
        let envelope: Envelope<Self> = serde_json::from_slice(&bytes)
            .map_err(|error| refuse(format!("is damaged: {error}")))?;
        Ok(envelope.content)
    }
}

/// What `-make-sim` saves. Compiling is quick, so the model is stored as text.
#[derive(Serialize, Deserialize)]
pub struct SavedModel {
    pub source: Source,
    pub rescale: Option<f64>,
}

impl Stored for SavedModel {
    const FORMAT: &str = "bindery model";
    const VERSION: u32 = 1;
    const FLAG: &str = "-make-sim";
}

/// One part of an experiment.
#[derive(Serialize, Deserialize)]
pub struct Shard {
    /// The version of Bindery, since another may give other trajectories.
    pub program: String,
    /// See [`Source::fingerprint`].
    pub model: String,
    pub plan: Plan,
    /// Which part this is, from 1 to `of`.
    pub number: u64,
    pub of: u64,
    pub results: Results,
}

impl Stored for Shard {
    const FORMAT: &str = "bindery shard";
    const VERSION: u32 = 1;
    const FLAG: &str = "--shard";
}

/// Some of the starts of a fit. It holds the whole problem, since `merge` goes on to refine the best.
#[derive(Serialize, Deserialize)]
pub struct FitShard {
    /// The version of Bindery, since another may search in another way.
    pub program: String,
    pub task: Task,
    pub starts: fit::Shard,
}

impl Stored for FitShard {
    const FORMAT: &str = "bindery fit shard";
    const VERSION: u32 = 1;
    const FLAG: &str = "--shard";
}
