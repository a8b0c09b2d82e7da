//! From core to specialised, simplified code.
//!
//! Nothing here may change a bit of a result. The rewrites are the calculus's own reductions, and
//! the few others that `rules.rs` justifies one by one.

pub(crate) mod code;
mod coerce;
mod draws;
mod hoist;
mod inline;
mod memo;
mod print;
mod rules;
mod share;
mod simplify;
mod specialise;
mod uses;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::question::{Drawn, Question};

use self::code::Code;
use lp_front::core::{Goal, Program};

/// How much a program is optimised. The results are the same, bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    /// Only specialisation, without which there is no typed bytecode, and the sharing in a `do`.
    None,
    /// Every optimisation.
    #[default]
    Full,
}

pub(crate) fn optimise(
    program: &Program,
    main: Goal,
    level: Level,
    budget: &Budget,
) -> Result<Code> {
    let (mut code, callees_first) = specialise::specialise(program, main, budget)?;
    if program.types.is_std_loaded() {
        callees_first.iter().try_for_each(|&global| share::global(&mut code, global))?;
    }
    // Reverse-mode differentiation adds in the order of the code. Where sums round, both levels must therefore run the
    // same code to give the same bits.
    let is_differentiated = main.question.is_some_and(Question::differentiates);
    let rounds_derivatives = is_differentiated && program.domain.rounds_sums();
    if level == Level::Full || rounds_derivatives {
        let mut simplifier = simplify::Simplifier::new(&code);
        let mut hoister = hoist::Hoister::default();
        for global in callees_first {
            simplifier.global(&mut code, global)?;
            hoister.global(&mut code, global)?;
        }
        if program.types.is_std_loaded() {
            memo::insert(&mut code, rounds_derivatives)?;
        }
    }
    Ok(code)
}

/// The code that [`crate::emit`] is given, as text for people to read.
pub fn text(program: &Program, main: Goal, level: Level, budget: &Budget) -> Result<String> {
    print::text(optimise(program, main, level, budget)?, program, budget)
}

/// The names in a goal's trails, with the types that it uses them at.
pub fn drawn(program: &Program, main: Goal, budget: &Budget) -> Result<Vec<Drawn>> {
    Ok(specialise::specialise(program, main, budget)?.0.drawn)
}
