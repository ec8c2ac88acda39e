//! Kappa's own words, each with what it does.

/// Words with their meanings.
pub type Words = &'static [(&'static str, &'static str)];

/// What can start a statement other than a rule.
pub const DIRECTIVES: Words = &[
    ("%agent:", "declares an agent with its sites and states"),
    ("%init:", "adds agents or tokens at the start"),
    ("%obs:", "declares a variable and plots it"),
    ("%var:", "declares a variable"),
    ("%plot:", "plots an expression"),
    ("%token:", "declares a token, an amount without structure"),
    ("%mod:", "intervenes when a condition holds"),
    ("%def:", "sets an option of the run"),
    ("%guard_param:", "declares a switch for guards"),
];

/// What can follow `do`.
pub const EFFECTS: Words = &[
    ("$ADD", "adds a number of copies of a pattern"),
    ("$DEL", "deletes a number of matches of a pattern"),
    ("$APPLY", "applies a rule a number of times"),
    ("$UPDATE", "gives a variable a new value"),
    ("$SNAPSHOT", "writes the mixture to a file"),
    ("$STOP", "ends the run"),
    ("$PRINT", "prints a line, or appends it to a file"),
    ("$PLOTENTRY", "adds a row to the plot"),
    ("$SPECIES_OF", "logs the complex of each new match"),
    ("$DIN", "measures how rules influence each other"),
    ("$TRACK", "marks events for causal stories"),
];

/// The keywords of an intervention.
pub const KEYWORDS: Words = &[
    ("alarm", "tries the intervention at each multiple of a period"),
    ("do", "comes before the effects"),
    ("repeat", "keeps the intervention while a condition holds"),
];

/// What can stand between square brackets.
pub const BRACKETED: Words = &[
    ("T", "the simulated time"),
    ("E", "the number of events so far"),
    ("E-", "the number of null events so far"),
    ("Tsim", "the seconds that the run has computed"),
    ("Tmax", "the time limit"),
    ("Emax", "the limit on events"),
    ("true", "always holds"),
    ("false", "never holds"),
    ("not", "negates a condition"),
    ("pi", "3.14159265"),
    ("log", "the natural logarithm"),
    ("exp", "the exponential"),
    ("sqrt", "the square root"),
    ("sin", "the sine"),
    ("cos", "the cosine"),
    ("tan", "the tangent"),
    ("int", "rounds toward zero"),
    ("mod", "the remainder"),
    ("max", "the greater of the next two terms"),
    ("min", "the lesser of the next two terms"),
];

/// The links that name no partner.
pub const LINKS: Words = &[(".", "free"), ("_", "bound to anything"), ("#", "free or bound")];
