//! Joins the front end, which finds holes, to the prover, which fills them.

use lp_front::Options;

/// The same options, under which the error for a hole offers a term that would fill it.
pub fn filling_holes(options: &Options) -> Options {
    options.clone().with_hole_filler(lp_proof::logic::fill)
}
