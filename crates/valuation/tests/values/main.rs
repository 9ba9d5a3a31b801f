//! Values against closed forms, independent routes and the axioms that they must satisfy.

mod gaussian;

type Outcome = Result<(), Box<dyn std::error::Error>>;
