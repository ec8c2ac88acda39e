//! Runs the `bindery` program as a person or a script would.
