//! Random closed terms of a type, as source text.
//!
//! The set of a function type holds functions that no term denotes, so an argument that is to prove anything has
//! to be written. The text has every parenthesis; it is tidied once it has told two terms apart.

use fastrand::Rng;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Side, Sum, TypeId};

use super::samples::Samples;
use crate::finite_model::{Count, Form, Sets};
use crate::reference::Meter;
use lp_front::CheckedProgram;
use lp_front::core::Program;

/// Over a wide data type, a `case` names at most this many constructors and leaves the rest to `_`.
const MAX_NAMED_ARMS: usize = 4;

/// Writes terms. Every type that it is asked for, and the type of every variable, is inhabited.
pub(super) struct Writer<'a> {
    pub(super) checked: &'a CheckedProgram,
    pub(super) program: &'a Program,
    pub(super) sets: &'a Sets,
    pub(super) meter: &'a Meter,
    pub(super) samples: Samples<'a>,
    pub(super) rng: &'a mut Rng,
    pub(super) variables: Vec<TypeId>,
}

impl Writer<'_> {
    /// A term that makes about `fuel` choices beyond those that its type forces.
    pub(super) fn term(&mut self, ty: TypeId, fuel: u32) -> Result<String> {
        let text = self.meter.deeper()?.run(|| {
            let is_open = !self.variables.is_empty();
            let is_function = matches!(self.sets.form(ty), Form::Functions(..));
            match self.rng.u8(..8) {
                0..5 if is_open && fuel > 0 && !is_function => {
                    let variable = self.rng.usize(..self.variables.len());
                    self.eliminate(self.name(variable), self.variables[variable], ty, fuel - 1)
                }
                5 if is_open && fuel > 1 => {
                    Ok(format!("({} || {})", self.term(ty, fuel / 2)?, self.term(ty, fuel / 2)?))
                }
                0..6 if let Some(variable) = self.variable_of(ty) => Ok(variable),
                _ => self.introduce(ty, fuel),
            }
        })?;
        self.charged(text)
    }

    /// Charges the meter for a text, which may double with each level of a type.
    pub(super) fn charged(&self, text: String) -> Result<String> {
        self.meter.spend(text.len(), text.len())?;
        Ok(text)
    }

    /// The given sides, joined by `||`.
    pub(super) fn pokeball(&self, sum: Sum, sides: Vec<(Side, String)>) -> String {
        let inject =
            |(side, payload)| format!("{}({payload})", self.program.types.side_name(sum, side));
        format!("({})", sides.into_iter().map(inject).collect::<Vec<_>>().join(" || "))
    }

    fn variable_of(&mut self, ty: TypeId) -> Option<String> {
        let matching = (0..self.variables.len()).filter(|&at| self.variables[at] == ty);
        self.rng.choice(matching.collect::<Vec<_>>()).map(|depth| self.name(depth))
    }

    fn introduce(&mut self, ty: TypeId, fuel: u32) -> Result<String> {
        let sets = self.sets;
        Ok(match *sets.form(ty) {
            Form::Scalars => self.samples.weight(self.rng),
            Form::Empty => unreachable!("the type is inhabited"),
            Form::Pairs(a, b) => {
                // Down a list, the tail needs nearly all the fuel.
                let fuel_for = |part| match (sets.count(ty), sets.count(part)) {
                    (Count::Recursive, Count::Recursive) if sets.count(a) != sets.count(b) => fuel,
                    _ => fuel / 2,
                };
                format!("<{}, {}>", self.term(a, fuel_for(a))?, self.term(b, fuel_for(b))?)
            }
            Form::Functions(a, b) if !sets.is_inhabited(b) => {
                let absurd = self.checked.unclaimed("absurd");
                format!("(\\{absurd}. error({}))", self.refute(&absurd, a, &mut Vec::new())?)
            }
            Form::Functions(a, b) => {
                let (variable, body) = self.under_binder(a, b, fuel)?;
                format!("(\\{variable}. {body})")
            }
            Form::Pokeball(sum, ref payloads) => {
                let present = self.sides(ty, payloads, fuel);
                let fuel = fuel.saturating_sub(1) / present.len() as u32;
                let mut sides = Vec::new();
                for (side, payload) in present {
                    sides.push((side, self.term(payload, fuel)?));
                }
                self.pokeball(sum, sides)
            }
        })
    }

    fn sides(&mut self, ty: TypeId, payloads: &[TypeId], fuel: u32) -> Vec<(Side, TypeId)> {
        let sets = self.sets;
        let mut sides = sets.inhabited_sides(payloads);
        let is_recursive = |&(_, payload): &(Side, TypeId)| sets.count(payload) == Count::Recursive;
        if sides.iter().any(is_recursive) {
            if fuel == 0 {
                sides.retain(|&(side, _)| side == sets.grounded_side(ty));
            } else if self.rng.u32(..=fuel) > 1 {
                sides.retain(is_recursive);
            }
        }
        let present = if self.rng.u8(..3) == 0 { self.rng.usize(1..=sides.len()) } else { 1 };
        self.some_of(sides, present)
    }

    fn some_of(&mut self, sides: Vec<(Side, TypeId)>, count: usize) -> Vec<(Side, TypeId)> {
        let mut chosen = self.rng.choose_multiple(sides, count);
        chosen.sort_unstable();
        chosen
    }

    /// A term of type `goal` that uses `term`, whose type is `ty`.
    fn eliminate(&mut self, term: String, ty: TypeId, goal: TypeId, fuel: u32) -> Result<String> {
        let sets = self.sets;
        if ty == goal && self.rng.u32(..=fuel.min(2)) == 0 {
            return Ok(term);
        }
        let (term, ty, fuel) = match *sets.form(ty) {
            Form::Scalars if self.program.domain.is_unit() => return self.term(goal, fuel),
            Form::Scalars => return Ok(format!("({term}; {})", self.term(goal, fuel)?)),
            Form::Pokeball(sum, ref payloads) => {
                return self.case(&term, sum, payloads, goal, fuel);
            }
            Form::Pairs(a, _) if self.rng.bool() => (format!("fst({term})"), a, fuel),
            Form::Pairs(_, b) => (format!("snd({term})"), b, fuel),
            Form::Functions(a, b) if sets.is_inhabited(a) => {
                (format!("({term} {})", self.term(a, fuel / 2)?), b, fuel / 2)
            }
            Form::Functions(..) | Form::Empty => return self.term(goal, fuel),
        };
        let term = self.charged(term)?;
        self.meter.deeper()?.run(|| self.eliminate(term, ty, goal, fuel))
    }

    fn case(
        &mut self,
        scrutinee: &str,
        sum: Sum,
        payloads: &[TypeId],
        goal: TypeId,
        fuel: u32,
    ) -> Result<String> {
        let named = self.some_of((0..).zip(payloads.iter().copied()).collect(), MAX_NAMED_ARMS);
        let fuel = fuel / named.len() as u32;
        let mut arms = Vec::new();
        for &(side, payload) in &named {
            let (variable, body) = self.under_binder(payload, goal, fuel)?;
            arms.push(format!("{} {variable} -> {body}", self.program.types.side_name(sum, side)));
        }
        if named.len() < payloads.len() {
            arms.push(format!("_ -> {}", self.term(goal, fuel)?));
        }
        Ok(format!("(case {scrutinee} of {{ {} }})", arms.join(" | ")))
    }

    /// The name of a new variable of type `bound`, and a term of type `ty` in its scope.
    fn under_binder(&mut self, bound: TypeId, ty: TypeId, fuel: u32) -> Result<(String, String)> {
        if !self.sets.is_inhabited(bound) {
            return Ok(("_".to_owned(), self.term(ty, fuel)?));
        }
        self.variables.push(bound);
        let body = self.term(ty, fuel);
        self.variables.pop();
        Ok((self.name(self.variables.len()), body?))
    }

    /// A proof of `⊥` from a term of an empty type, which is none of the types being `refuted`.
    fn refute(&mut self, term: &str, ty: TypeId, refuted: &mut Vec<TypeId>) -> Result<String> {
        let sets = self.sets;
        let (term, ty) = match *sets.form(ty) {
            Form::Scalars => unreachable!("the type is empty"),
            Form::Empty => return Ok(term.to_owned()),
            Form::Pairs(a, b) if sets.is_inhabited(a) => (format!("snd({term})"), b),
            Form::Pairs(a, _) => (format!("fst({term})"), a),
            Form::Functions(a, b) => (format!("({term} {})", self.term(a, 0)?), b),
            Form::Pokeball(..) if refuted.contains(&ty) => {
                return Err(Diagnostic::error(
                    DiagnosticKind::Unsupported,
                    "only a `def rec` refutes this type",
                ));
            }
            Form::Pokeball(sum, ref payloads) => {
                refuted.push(ty);
                let absurd = self.checked.unclaimed("absurd");
                let mut arms = Vec::new();
                for (side, &payload) in (0..).zip(payloads) {
                    let body =
                        self.meter.deeper()?.run(|| self.refute(&absurd, payload, refuted))?;
                    arms.push(format!(
                        "{} {absurd} -> {body}",
                        self.program.types.side_name(sum, side)
                    ));
                }
                refuted.pop();
                return self.charged(format!("(case {term} of {{ {} }})", arms.join(" | ")));
            }
        };
        let term = self.charged(term)?;
        self.meter.deeper()?.run(|| self.refute(&term, ty, refuted))
    }

    /// The name of the variable that is bound under this many others.
    fn name(&self, depth: usize) -> String {
        let name =
            ["x", "y", "z"].get(depth).map_or_else(|| format!("x{depth}"), |&letter| letter.into());
        self.checked.unclaimed(&name)
    }
}
