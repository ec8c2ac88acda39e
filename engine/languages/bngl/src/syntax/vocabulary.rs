//! The words of the language, each with what it means.

/// The blocks, in their usual order.
pub const BLOCKS: &[(&str, &str)] = &[
    ("model", "all the blocks but the actions"),
    ("parameters", "named constants"),
    ("molecule types", "the molecules with their sites and states"),
    ("compartments", "volumes and membranes"),
    ("seed species", "what is there at the start"),
    ("observables", "what is counted and plotted"),
    ("functions", "formulas that may read observables"),
    ("energy patterns", "the energies that Arrhenius rates read"),
    ("reaction rules", "what can happen, and how fast"),
    ("protocol", "actions for a scan to repeat"),
    ("actions", "what to do with the model"),
];

/// The types of observable.
pub const OBSERVABLE_TYPES: &[(&str, &str)] = &[
    ("Molecules", "counts every match of the patterns"),
    ("Species", "counts each complex that matches a pattern"),
];

/// What can follow the rate of a rule.
pub const MODIFIERS: &[(&str, &str)] = &[
    ("DeleteMolecules", "deletes only the molecules that are written, and not their complexes"),
    ("MoveConnected", "a molecule that moves takes along its partners in that compartment"),
    ("TotalRate", "the rate is that of the whole rule, and is not multiplied by amounts"),
    ("include_reactants", "the complex of this reactant must contain one of the patterns"),
    ("exclude_reactants", "the complex of this reactant must contain none of the patterns"),
    ("include_products", "the complex of this product must contain one of the patterns"),
    ("exclude_products", "the complex of this product must contain none of the patterns"),
];

/// The rate laws, each with its arguments.
pub const LAWS: &[(&str, &str, &str)] = &[
    ("Sat", "k, K", "a rate that saturates in the first reactant S: k·S / (K + S)"),
    ("Hill", "k, K, n", "a rate that is sigmoid in the first reactant S: k·Sⁿ / (Kⁿ + Sⁿ)"),
    ("MM", "kcat, Km", "Michaelis-Menten kinetics of a substrate and then an enzyme"),
    ("Arrhenius", "phi, Ea", "both rates, from an activation energy and the energy patterns"),
    ("FunctionProduct", "\"f(x)\", \"g(y)\"", "the product of two local functions"),
];

/// The built-in functions, each with its arguments.
pub const FUNCTIONS: &[(&str, &str, &str)] = &[
    ("if", "condition, a, b", "a if the condition is not 0, and otherwise b"),
    ("exp", "x", "e to the power x"),
    ("ln", "x", "the natural logarithm"),
    ("log10", "x", "the logarithm to the base 10"),
    ("log2", "x", "the logarithm to the base 2"),
    ("sqrt", "x", "the square root"),
    ("abs", "x", "the absolute value"),
    ("rint", "x", "the nearest whole number; halves go up"),
    ("sin", "x", "the sine"),
    ("cos", "x", "the cosine"),
    ("tan", "x", "the tangent"),
    ("asin", "x", "the inverse sine"),
    ("acos", "x", "the inverse cosine"),
    ("atan", "x", "the inverse tangent"),
    ("sinh", "x", "the hyperbolic sine"),
    ("cosh", "x", "the hyperbolic cosine"),
    ("tanh", "x", "the hyperbolic tangent"),
    ("asinh", "x", "the inverse hyperbolic sine"),
    ("acosh", "x", "the inverse hyperbolic cosine"),
    ("atanh", "x", "the inverse hyperbolic tangent"),
    ("min", "a, b, ...", "the least of the values"),
    ("max", "a, b, ...", "the greatest of the values"),
    ("sum", "a, b, ...", "the sum of the values"),
    ("avg", "a, b, ...", "the mean of the values"),
    ("_pi", "", "3.14159..."),
    ("_e", "", "2.71828..."),
    ("time", "", "the time of the run"),
    ("mratio", "a, b, z", "the ratio M(a+1, b+1, z) / M(a, b, z) of Kummer's functions"),
    ("TFUN", "x, \"file\"", "the value that a table gives from x on"),
];

/// The actions.
pub const ACTIONS: &[(&str, &str)] = &[
    ("generate_network", "expands the rules into species and reactions"),
    ("simulate", "runs the model from the present amounts"),
    ("simulate_ode", "solves the differential equations"),
    ("simulate_ssa", "simulates the network exactly"),
    ("simulate_nf", "simulates without a network"),
    ("parameter_scan", "runs the model once for each value of a parameter"),
    ("bifurcate", "scans a parameter up and then down, without resets"),
    ("setParameter", "gives a parameter a new value"),
    ("setConcentration", "sets the amount of one species"),
    ("addConcentration", "adds to the amount of one species"),
    ("saveConcentrations", "stores the amounts"),
    ("resetConcentrations", "restores the stored amounts, or else the seeds"),
    ("saveParameters", "stores the parameters"),
    ("resetParameters", "restores the stored parameters"),
    ("setOption", "sets an option of the model, such as NumberPerQuantityUnit"),
    ("writeSBML", "writes the network as SBML"),
    ("writeNetwork", "writes the network as a .net file"),
];

/// The options of the actions.
pub const OPTIONS: &[(&str, &str)] = &[
    ("method", "\"ode\", \"ssa\" or \"nf\""),
    ("t_start", "the time at which the run starts"),
    ("t_end", "the time at which the run ends"),
    ("n_steps", "the number of rows after the first"),
    ("sample_times", "the times of the rows"),
    ("suffix", "what is added to the names of the files"),
    ("continue", "1 carries on the clock and the files of the last run"),
    ("steady_state", "1 stops once nothing changes"),
    ("stop_if", "a condition that stops the run"),
    ("print_functions", "1 adds a column for each function"),
    ("atol", "the absolute tolerance of the ODE solver"),
    ("rtol", "the relative tolerance of the ODE solver"),
    ("seed", "the seed of the random numbers"),
    ("overwrite", "1 replaces the network's file"),
    ("max_iter", "the most rounds of expansion"),
    ("max_agg", "the most molecules in a complex"),
    ("max_stoich", "the most molecules of each type in a complex"),
    ("parameter", "the parameter to scan"),
    ("par_min", "the first value of a scan"),
    ("par_max", "the last value of a scan"),
    ("n_scan_pts", "the number of values of a scan"),
    ("par_scan_vals", "the values of a scan"),
    ("log_scale", "1 gives the values of a scan equal ratios"),
    ("reset_conc", "0 starts each run of a scan where the last one ended"),
];

/// The values of the option `method`.
pub const METHODS: &[(&str, &str)] = &[
    ("ode", "solves the differential equations of the network"),
    ("ssa", "simulates the network exactly"),
    ("nf", "simulates without a network"),
];

/// What can follow `!` in the place of a label.
pub const WILDCARDS: &[(&str, &str)] = &[("+", "bound to anything"), ("?", "bound or free")];
