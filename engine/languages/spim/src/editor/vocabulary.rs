//! SPiM's own words, each with its form or its meaning.

/// What can follow `directive`.
pub const DIRECTIVES: &[(&str, &str)] = &[
    ("sample", "sample DURATION [ROWS]"),
    ("plot", "plot Name(); !channel; ?channel"),
    ("graph", "write the program's graph as DOT"),
];

/// The built-in types.
pub const TYPES: &[(&str, &str)] = &[
    ("chan", "chan(TYPES): a channel"),
    ("float", "1.0"),
    ("int", "1"),
    ("bool", "true or false"),
    ("string", "\"text\""),
    ("char", "'c'"),
    ("list", "list(TYPE)"),
    ("proc", "proc(TYPES): a process as a value"),
];

/// The keywords of declarations, processes and values.
pub const KEYWORDS: &[(&str, &str)] = &[
    ("let", "let Name(x:TYPE) = PROCESS"),
    ("and", "one more definition of the same group"),
    ("new", "new channel@RATE:chan"),
    ("val", "val name = VALUE"),
    ("type", "type name = TYPE"),
    ("run", "run PROCESS"),
    ("directive", "directive sample, plot or graph"),
    ("delay", "delay@RATE; PROCESS"),
    ("do", "do ACTION; PROCESS or ACTION; PROCESS"),
    ("or", "one more branch of a choice"),
    ("replicate", "replicate ACTION; PROCESS"),
    ("if", "if CONDITION then PROCESS else PROCESS"),
    ("then", "what happens if the condition holds"),
    ("else", "what happens if it does not"),
    ("match", "match VALUE case PATTERN -> PROCESS"),
    ("case", "case PATTERN -> PROCESS"),
    ("of", "COUNT of PROCESS"),
    ("as", "the label of a plotted point"),
    ("show", "any value as a string"),
    ("sqrt", "the square root of a float"),
    ("float_of_int", "an int as a float"),
    ("int_of_float", "a float as an int, rounded towards zero"),
    ("true", "bool"),
    ("false", "bool"),
];
