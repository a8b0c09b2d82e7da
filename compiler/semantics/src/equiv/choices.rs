//! Visits every path through a tree of choices, by replaying the choices of the previous path and changing its last.

use std::cell::{Cell, RefCell};

use lp_base::diagnostic::{Diagnostic, Limit, Result};

/// An enumeration is given up at once if it seems to have this many cases for each step allowed.
/// The margin is wide because the estimate, the product of the choices on one path, is rough.
const HOPELESS_CASES_PER_STEP: f64 = 1000.0;

/// The cases of an enumeration, one at a time. Each is one path through the tree.
pub(super) struct Cases {
    choices: RefCell<Choices>,
    estimated_cases: Cell<f64>,
    hopeless_cases: f64,
    first_unknown: u32,
    unknowns: Cell<u32>,
}

impl Cases {
    pub(super) fn new(max_steps: u64, first_unknown: u32) -> Self {
        Self {
            choices: RefCell::default(),
            estimated_cases: Cell::new(1.0),
            hopeless_cases: max_steps as f64 * HOPELESS_CASES_PER_STEP,
            first_unknown,
            unknowns: Cell::new(0),
        }
    }

    /// Moves to the next case, if there is one.
    pub(super) fn advance(&self) -> bool {
        self.estimated_cases.set(1.0);
        self.unknowns.set(0);
        self.choices.borrow_mut().advance()
    }

    /// Picks the part of a result to look into, if there is any.
    pub(super) fn choose_part<T>(&self, mut parts: impl Iterator<Item = T> + Clone) -> Option<T> {
        let chosen = self.choices.borrow_mut().choose(parts.clone().count() as u64);
        parts.nth(chosen as usize)
    }

    /// Picks one of the ways to go on building an argument.
    pub(super) fn choose(&self, options: u64) -> Result<u64> {
        self.estimated_cases.update(|cases| cases * options as f64);
        if self.estimated_cases.get() > self.hopeless_cases {
            return Err(Diagnostic::limit(
                Limit::ComparisonSteps,
                "there are far too many arguments to try them all",
            ));
        }
        Ok(self.choices.borrow_mut().choose(options))
    }

    /// The product of the numbers of options so far. It grows only at a choice that has an alternative.
    pub(super) fn estimate(&self) -> f64 {
        self.estimated_cases.get()
    }

    pub(super) fn unknowns_used(&self) -> u32 {
        self.unknowns.get()
    }

    /// The number of an unknown that this case has not used.
    pub(super) fn fresh_unknown(&self) -> u32 {
        self.first_unknown.wrapping_add(self.unknowns.replace(self.unknowns.get() + 1))
    }
}

/// An odometer whose wheels are added as they are first needed.
#[derive(Default)]
struct Choices {
    wheels: Vec<Wheel>,
    used: usize,
}

struct Wheel {
    taken: u64,
    options: u64,
}

impl Choices {
    /// A number below `options`. The same earlier choices must lead to the same `options`.
    fn choose(&mut self, options: u64) -> u64 {
        if self.used == self.wheels.len() {
            self.wheels.push(Wheel { taken: 0, options });
        }
        self.used += 1;
        self.wheels[self.used - 1].taken
    }

    /// Moves to the start of the next path, if there is one.
    fn advance(&mut self) -> bool {
        self.used = 0;
        while let Some(wheel) = self.wheels.last_mut() {
            wheel.taken += 1;
            if wheel.taken < wheel.options {
                return true;
            }
            self.wheels.pop();
        }
        false
    }
}
