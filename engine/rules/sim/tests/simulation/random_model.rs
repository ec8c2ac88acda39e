//! Small random models that use every kind of test and change.

use bindery_base::random::Random;

/// The wide counters push the site bits of `B` and `C` over several words.
const SIGNATURES: &str = "
%agent: A(x{u p}, y{u p}, z{u p}, n{=0 / +=2})
%agent: B(x{u p}, wide{=0 / +=30000000}, y{u p}, z{u p}, n{=0 / +=2})
%agent: C(wide{=0 / +=30000000}, n{=0 / +=2}, x{u p}, y{u p}, z{u p})
";
const SITES: [&str; 3] = ["x", "y", "z"];

pub struct Generator {
    random: Random,
    types: &'static [&'static str],
}

/// For each agent and site, its bond number.
type Bonds = Vec<[Option<usize>; 3]>;

impl Generator {
    pub fn model(seed: u64) -> String {
        let types: &[&str] = [&["A"][..], &["A", "B"], &["A", "B", "C"]][seed as usize % 3];
        let mut generator = Self { random: Random::new(seed, 0), types };
        let has_unary = seed.is_multiple_of(2);
        let mut text = SIGNATURES.to_owned();
        for kind in types {
            text += &format!("%init: 5 {kind}()\n{kind}()+ @ |{kind}()| < 5 [?] 5 [:] 0\n");
            for site in SITES {
                text += &format!("{kind}({site}[_/.]{{#/u}}) @ 0.5\n");
            }
        }
        for _ in 0..4 {
            let [first, second] = [(); 2]
                .map(|()| format!("{}({}[./1])", generator.pick(types), generator.pick(&SITES)));
            let unary = if has_unary { generator.pick(&["{0}", "{2}", "{3 : 2}"]) } else { "" };
            text += &format!("{first}, {second} @ 1 {unary}\n");
        }
        for _ in 0..8 {
            let (rule, reads_counter) = generator.agents(true);
            text += &format!("{rule} @ {}\n", if reads_counter { "1 + v" } else { "1" });
        }
        for index in 0..12 {
            text += &format!("%var: 'o{index}' |{}|\n", generator.agents(false).0);
        }
        text += &format!(
            "%mod: [E] [mod] 7 = 3 do $APPLY 2 {}; repeat [true]\n",
            generator.agents(true).0
        );
        text + &format!(
            "%mod: [E] [mod] 11 = 5 do $DEL 1 {}; repeat [true]\n",
            generator.agents(false).0
        )
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.uniform() < probability
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.below(choices.len() as u32) as usize]
    }

    /// Tries to add some bonds between the free sites of the allowed agents.
    fn add_bonds(
        &mut self,
        bonds: &mut Bonds,
        allowed: impl Fn(usize) -> bool,
        labels: std::ops::Range<usize>,
    ) {
        for label in labels {
            let ends = [(); 2].map(|()| {
                (self.random.below(bonds.len() as u32) as usize, self.random.below(3) as usize)
            });
            if ends[0] != ends[1]
                && ends.iter().all(|&(agent, site)| allowed(agent) && bonds[agent][site].is_none())
            {
                ends.iter().for_each(|&(agent, site)| bonds[agent][site] = Some(label));
            }
        }
    }

    /// A pattern, or a rule in edit notation, and whether it binds the counter variable `v`.
    fn agents(&mut self, has_edits: bool) -> (String, bool) {
        let count = 1 + self.random.below(3) as usize;
        let fates: Vec<&str> = (0..count)
            .map(|_| if has_edits { self.pick(&["", "", "", "", "", "", "-", "+"]) } else { "" })
            .collect();
        let mut before: Bonds = vec![[None; 3]; count];
        self.add_bonds(&mut before, |agent| fates[agent] != "+", 1..count + 1);
        let mut after = before.clone();
        if has_edits {
            for label in 1..=count {
                let is_doomed = (0..count)
                    .any(|agent| fates[agent] == "-" && before[agent].contains(&Some(label)));
                if is_doomed || self.chance(0.5) {
                    after
                        .iter_mut()
                        .flatten()
                        .filter(|end| **end == Some(label))
                        .for_each(|end| *end = None);
                }
            }
            self.add_bonds(&mut after, |agent| fates[agent] != "-", 10..12);
        }
        let mut reads_counter = false;
        let agents: Vec<String> = (0..count)
            .map(|agent| {
                let may_change = has_edits && fates[agent].is_empty();
                let mut sites: Vec<String> = (0..3)
                    .map(|site| {
                        SITES[site].to_owned()
                            + &self.site(
                                fates[agent],
                                may_change,
                                before[agent][site],
                                after[agent][site],
                            )
                    })
                    .collect();
                if may_change && !reads_counter && self.chance(0.15) {
                    reads_counter = true;
                    sites.push(self.pick(&["n{=v / +=1}", "n{=v / -=1}", "n{=v}"]).into());
                } else if may_change && self.chance(0.2) {
                    sites.push(self.pick(&["n{<=1 / +=1}", "n{-=1}", "n{=2 / -=2}"]).into());
                } else if fates[agent] != "+" && self.chance(0.2) {
                    sites.push(self.pick(&["n{>=1}", "n{=0}", "n{<=1}"]).into());
                }
                format!("{}({}){}", self.pick(self.types), sites.join(" "), fates[agent])
            })
            .collect();
        (agents.join(", "), reads_counter)
    }

    fn site(
        &mut self,
        fate: &str,
        may_change: bool,
        before: Option<usize>,
        after: Option<usize>,
    ) -> String {
        let state = match () {
            () if may_change && self.chance(0.2) => {
                self.pick(&["{u/p}", "{p/u}", "{#/p}", "{#/u}"])
            }
            () if self.chance(0.15) => self.pick(&["{u}", "{p}"]),
            () => "",
        };
        if fate == "+" {
            return format!("{state}[{}]", after.map_or(".".into(), |label| label.to_string()));
        }
        let typed = format!("{}.{}", self.pick(&SITES), self.pick(self.types));
        let open = self.pick(&["#", "#", "#", "#", "#", "#", ".", ".", "_", &typed]).to_owned();
        let tested = before.map_or(open, |label| label.to_string());
        let result = match after {
            _ if !may_change => String::new(),
            Some(label) if after != before => format!("/{label}"),
            None if before.is_some() || self.chance(0.15) => "/.".into(),
            _ => String::new(),
        };
        format!("{state}[{tested}{result}]")
    }
}
