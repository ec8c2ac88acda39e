//! Goes through every way to make a series of choices, where later ones may depend on earlier.

/// The choices of the present round. Each round makes them again from the first.
#[derive(Default)]
pub struct Combinations {
    /// Each choice of this round, with its number of options.
    choices: Vec<(usize, usize)>,
    made: usize,
}

impl Combinations {
    /// The option to take at the next choice.
    pub fn choose(&mut self, options: usize) -> usize {
        if self.made == self.choices.len() {
            self.choices.push((0, options));
        }
        self.made += 1;
        self.choices[self.made - 1].0.min(options - 1)
    }

    /// Starts the next round, if there is one. The last choice changes fastest.
    pub fn advance(&mut self) -> bool {
        self.choices.truncate(std::mem::take(&mut self.made));
        while let Some((taken, options)) = self.choices.pop() {
            if taken + 1 < options {
                self.choices.push((taken + 1, options));
                return true;
            }
        }
        false
    }

    /// The number of rounds, if every round has the choices of this one.
    pub fn rounds(&self) -> usize {
        self.choices.iter().fold(1, |rounds, &(_, options)| rounds.saturating_mul(options))
    }
}
