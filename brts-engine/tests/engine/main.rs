//! The verifier, tested on its IR.

mod build;
mod generate;
mod guesses;
mod interpret;
mod loops;
mod protocols;
mod random;
mod runs;
mod size;
