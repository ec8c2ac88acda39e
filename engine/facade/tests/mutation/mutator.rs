//! Makes small random changes to sample texts.

use bindery_base::random::Random;

/// Characters, numbers and words that few samples hold, with a space between each two.
const AWKWARD: &str = "é ’ − ∼ \0 \n 9 . 0 0.0 -1 1e308 -1\" 1e308\" inf ( ) () { } [ [] < (* \" ' \
    'a :: _ | ; , / ^ chan of replicate match case and time ow ‘é’ /* ~ ! % $ →";

const LONG_NUMBER: &str = "99999999999999999999";

/// The ways to cut a text into pieces, each as a test for the last character of a piece: into
/// characters, into words, at spaces, and into XML tags and attributes.
const CUTS: [fn(char) -> bool; 4] =
    [|_| true, |last| !last.is_alphanumeric(), char::is_whitespace, |last| "\">".contains(last)];

/// A seeded source of mutants of some samples.
pub struct Mutator<'a> {
    samples: &'a [String],
    awkward: Vec<&'static str>,
    random: Random,
}

impl<'a> Mutator<'a> {
    /// The same samples always give the same mutants.
    pub fn new(samples: &'a [String]) -> Self {
        Self { samples, awkward: AWKWARD.split(' ').collect(), random: Random::new(1, 0) }
    }

    /// A random number that is less than `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound as u32) as usize
    }

    /// One of the samples, with one to four changes. Fewer changes are more likely.
    pub fn mutant(&mut self) -> String {
        let sample = self.sample();
        let most_changes = 1 + self.below(4);
        (0..=self.below(most_changes)).fold(sample.to_owned(), |text, _| self.change(&text))
    }

    fn sample(&mut self) -> &'a str {
        &self.samples[self.below(self.samples.len())]
    }

    /// Puts nothing, an awkward piece or some pieces of a sample in the place of a few pieces.
    fn change(&mut self, text: &str) -> String {
        let cut = self.below(CUTS.len());
        let (most_removed, most_copied) = if cut == 0 { (3, 12) } else { (1, 1) };
        let inserted = match self.below(8) {
            0 | 1 => Vec::new(),
            2 | 3 => {
                let index = self.below(self.awkward.len());
                vec![self.awkward[index]]
            }
            4 => vec![&LONG_NUMBER[self.below(LONG_NUMBER.len())..]],
            _ => {
                let pieces: Vec<_> = self.sample().split_inclusive(CUTS[cut]).collect();
                let start = self.below(pieces.len());
                pieces.into_iter().skip(start).take(1 + self.below(most_copied)).collect()
            }
        };
        let mut pieces: Vec<_> = text.split_inclusive(CUTS[cut]).collect();
        let start = self.below(pieces.len() + 1);
        let end = pieces.len().min(start + self.below(most_removed + 1));
        pieces.splice(start..end, inserted);
        pieces.concat()
    }
}
