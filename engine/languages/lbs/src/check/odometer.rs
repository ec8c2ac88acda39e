//! Goes through every way to make a series of choices, where later ones may depend on earlier.

#[derive(Default)]
pub struct Odometer {
    /// Each choice of this round, with its number of options.
    wheels: Vec<(usize, usize)>,
    made: usize,
}

impl Odometer {
    /// The option to take at the next choice.
    pub fn choose(&mut self, options: usize) -> usize {
        if self.made == self.wheels.len() {
            self.wheels.push((0, options));
        }
        self.made += 1;
        self.wheels[self.made - 1].0.min(options - 1)
    }

    /// Starts the next round, if there is one. The last choice changes fastest.
    pub fn advance(&mut self) -> bool {
        self.wheels.truncate(std::mem::take(&mut self.made));
        while let Some((taken, options)) = self.wheels.pop() {
            if taken + 1 < options {
                self.wheels.push((taken + 1, options));
                return true;
            }
        }
        false
    }

    /// The number of rounds, if every round has the choices of this one.
    pub fn rounds(&self) -> usize {
        self.wheels.iter().fold(1, |rounds, &(_, options)| rounds.saturating_mul(options))
    }
}
