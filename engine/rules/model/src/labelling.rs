//! Numbers the vertices of a coloured graph in a way that does not depend on how it was given.
//!
//! Trees that hang on the graph are folded into the colours of their roots, so a graph without
//! cycles costs little more than a sort. What is left is the core. Its colours are refined by those
//! of their neighbours, and where that leaves a tie, each tied vertex is singled out in turn. One
//! that a known symmetry maps to an earlier one is skipped.
//!
//! Colours are hashes of 64 bits, and equal hashes are taken to stand for equal things.

/// A graph with a colour for each vertex. It may have loops and repeated edges.
#[derive(Clone, Debug, Default)]
pub struct ColouredGraph {
    pub colours: Vec<u64>,
    pub edges: Vec<[usize; 2]>,
}

/// A canonical numbering.
pub struct Labelling {
    /// The number of each vertex.
    pub numbers: Vec<usize>,
    /// The permutations of the vertices that keep colours and edges.
    pub automorphisms: f64,
    /// About the number of times that a vertex was handled.
    pub work: usize,
}

/// A hash of two numbers in order.
pub fn mix(first: u64, second: u64) -> u64 {
    let scramble = |value: u64| {
        let wide = u128::from(value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        wide as u64 ^ (wide >> 64) as u64
    };
    scramble(scramble(first).wrapping_add(second))
}

impl ColouredGraph {
    /// Numbers the core first, and then the trees from their roots outwards.
    pub fn labelling(&self) -> Labelling {
        let size = self.colours.len();
        let (colours, parents) = self.fold_trees();
        let core: Vec<usize> = (0..size).filter(|&vertex| parents[vertex].is_none()).collect();
        let (mut order, mut automorphisms, mut work) = (core.clone(), 1.0, size);
        if core.len() > 1 {
            let within = |vertex: usize| core.binary_search(&vertex).ok();
            let edges = self.edges.iter().filter_map(|it| Some([within(it[0])?, within(it[1])?]));
            let mut search = Search { edges: edges.collect(), work: 0 };
            let colours = search.refined(core.iter().map(|&vertex| colours[vertex]).collect());
            let (best, count) = search.least(&colours, &mut Orbits::new(core.len()));
            order = best.order.iter().map(|&vertex| core[vertex]).collect();
            (automorphisms, work) = (count, work + search.work);
        }
        let mut children: Vec<_> =
            (0..size).filter_map(|it| Some((parents[it]?, colours[it], it))).collect();
        children.sort_unstable();
        for twins in children.chunk_by(|left, right| (left.0, left.1) == (right.0, right.1)) {
            automorphisms *= (1..=twins.len()).map(|it| it as f64).product::<f64>();
        }
        let mut numbers = vec![0; size];
        for number in 0..size {
            let vertex = order[number];
            numbers[vertex] = number;
            let own = &children[children.partition_point(|it| it.0 < vertex)..];
            order.extend(own.iter().take_while(|it| it.0 == vertex).map(|it| it.2));
        }
        Labelling { numbers, automorphisms, work }
    }

    /// Removes leaves, layer by layer. It gives each vertex a colour that covers the tree below it,
    /// and each removed vertex its parent.
    fn fold_trees(&self) -> (Vec<u64>, Vec<Option<usize>>) {
        let size = self.colours.len();
        // When one neighbour is left, the exclusive or of the neighbours is that one.
        let (mut degrees, mut neighbours) = (vec![0_u32; size], vec![0; size]);
        for &[first, second] in &self.edges {
            for (here, there) in [(first, second), (second, first)] {
                degrees[here] += 1;
                neighbours[here] ^= there;
            }
        }
        let mut colours: Vec<u64> = self.colours.iter().map(|&colour| mix(colour, 0)).collect();
        let mut parents = vec![None; size];
        let (mut layer, mut next): (Vec<usize>, _) = ((0..size).collect(), Vec::new());
        while !layer.is_empty() {
            layer.retain(|&leaf| degrees[leaf] == 1 && degrees[neighbours[leaf]] > 1);
            for leaf in layer.drain(..) {
                let parent = neighbours[leaf];
                parents[leaf] = Some(parent);
                colours[parent] = colours[parent].wrapping_add(mix(colours[leaf], 1));
                neighbours[parent] ^= leaf;
                degrees[parent] -= 1;
                if degrees[parent] == 1 {
                    next.push(parent);
                }
            }
            std::mem::swap(&mut layer, &mut next);
        }
        (colours, parents)
    }
}

/// The core with its vertices in some order.
struct Numbered {
    order: Vec<usize>,
    /// The colours and the edges in that order.
    code: Vec<u64>,
}

/// Sets of vertices that known symmetries map to each other.
struct Orbits(Vec<usize>);

impl Orbits {
    fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    fn find(&mut self, mut vertex: usize) -> usize {
        while self.0[vertex] != vertex {
            self.0[vertex] = self.0[self.0[vertex]];
            vertex = self.0[vertex];
        }
        vertex
    }

    /// Adds the symmetry between two orders that have one code.
    fn add(&mut self, first: &Numbered, second: &Numbered) {
        for (&here, &there) in first.order.iter().zip(&second.order) {
            let (here, there) = (self.find(here), self.find(there));
            self.0[here] = there;
        }
    }
}

struct Search {
    edges: Vec<[usize; 2]>,
    work: usize,
}

impl Search {
    /// Mixes each colour with those of its neighbours until that tells no more vertices apart.
    fn refined(&mut self, mut colours: Vec<u64>) -> Vec<u64> {
        let mut classes = 0;
        loop {
            self.work += 2 * colours.len();
            let mut next = colours.clone();
            next.sort_unstable();
            let count = next.chunk_by(|left, right| left == right).count();
            if count == colours.len() || count <= classes {
                return colours;
            }
            classes = count;
            next.iter_mut().zip(&colours).for_each(|(next, &colour)| *next = mix(colour, 2));
            for &[first, second] in &self.edges {
                next[first] = next[first].wrapping_add(mix(colours[second], 3));
                next[second] = next[second].wrapping_add(mix(colours[first], 3));
            }
            colours = next;
        }
    }

    fn singled_out(&mut self, colours: &[u64], vertex: usize) -> Vec<u64> {
        let mut colours = colours.to_vec();
        colours[vertex] = mix(colours[vertex], 4);
        self.refined(colours)
    }

    /// The order by colour, or else the vertices of the least colour that several have.
    fn numbered(&self, colours: &[u64]) -> Result<Numbered, Vec<usize>> {
        let mut order: Vec<usize> = (0..colours.len()).collect();
        order.sort_unstable_by_key(|&vertex| colours[vertex]);
        let mut classes = order.chunk_by(|&left, &right| colours[left] == colours[right]);
        if let Some(tied) = classes.find(|class| class.len() > 1) {
            return Err(tied.to_vec());
        }
        let mut numbers = vec![0; order.len()];
        (0..).zip(&order).for_each(|(number, &vertex)| numbers[vertex] = number);
        let edges = self.edges.iter().map(|edge| edge.map(|vertex| numbers[vertex]));
        let edges =
            edges.map(|[first, second]: [u64; 2]| first.min(second) << 32 | first.max(second));
        let mut code: Vec<u64> = order.iter().map(|&vertex| colours[vertex]).chain(edges).collect();
        code[order.len()..].sort_unstable();
        Ok(Numbered { order, code })
    }

    /// The order that comes from always singling out the first tied vertex.
    fn any(&mut self, mut colours: Vec<u64>) -> Numbered {
        loop {
            match self.numbered(&colours) {
                Ok(numbered) => return numbered,
                Err(tied) => colours = self.singled_out(&colours, tied[0]),
            }
        }
    }

    /// The order with the least code, and the number of symmetries that keep these colours. Those
    /// that it finds are added to `orbits`, which must start without any.
    fn least(&mut self, colours: &[u64], orbits: &mut Orbits) -> (Numbered, f64) {
        let tied = match self.numbered(colours) {
            Ok(numbered) => return (numbered, 1.0),
            Err(tied) => tied,
        };
        let first = self.singled_out(colours, tied[0]);
        let (mut best, mut symmetries) = self.least(&first, orbits);
        let (mut best_vertex, mut tried) = (tied[0], vec![tied[0]]);
        for &vertex in &tied[1..] {
            if tried.iter().any(|&other| orbits.find(other) == orbits.find(vertex)) {
                continue;
            }
            tried.push(vertex);
            let colours = self.singled_out(colours, vertex);
            let (mut other, mut count) = (self.any(colours.clone()), symmetries);
            if other.code != best.code {
                (other, count) = self.least(&colours, &mut Orbits::new(colours.len()));
            }
            if other.code == best.code {
                orbits.add(&best, &other);
            } else if other.code < best.code {
                (best, symmetries, best_vertex) = (other, count, vertex);
            }
        }
        let orbit = tied.iter().filter(|&&it| orbits.find(it) == orbits.find(best_vertex)).count();
        (best, symmetries * orbit as f64)
    }
}
