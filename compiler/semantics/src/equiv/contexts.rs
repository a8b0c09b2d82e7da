//! Elimination contexts as source text: a function of the term in the hole.

use lp_base::diagnostic::Result;
use lp_bytecode::types::{Sum, TypeId};

use super::explore::Elimination;
use super::terms::Writer;
use super::weights::Weights;
use crate::finite_model::Form;
use crate::reference::Element;

/// A random context opens at most this many pokeballs, or it might never leave a recursive type.
const MAX_OPENED_POKEBALLS: usize = 64;

impl Writer<'_> {
    /// The context that takes these steps. Any argument that a step leaves open is written at random.
    pub(super) fn context<W: Weights>(
        &mut self,
        steps: &[Elimination<W>],
        fuel: u32,
    ) -> Result<String> {
        let hole = self.checked.unclaimed("t");
        let mut term = hole.clone();
        let mut opening = String::new();
        let mut closings = Vec::new();
        for step in steps {
            let next = match *step {
                Elimination::First => format!("fst({term})"),
                Elimination::Second => format!("snd({term})"),
                Elimination::Apply(ty, None) => format!("({term} {})", self.term(ty, fuel)?),
                Elimination::Apply(ty, Some(ref like)) => {
                    format!("({term} {})", self.like(ty, like, fuel)?)
                }
                // Only the opened side's arm gives an `inl`, so `∥` never adds another arm's result to it.
                Elimination::Open(ty, side) => {
                    let Form::Pokeball(sum, ref payloads) = *self.sets.form(ty) else {
                        unreachable!("only a pokeball is opened")
                    };
                    let opened = self.program.types.side_name(sum, side);
                    let others = match sum {
                        Sum::Either => format!("{} _", self.program.types.side_name(sum, 1 - side)),
                        Sum::Data(_) | Sum::Bool => "_".to_owned(),
                    };
                    opening += &format!("case {term} of {{ {opened} {hole} -> inl(");
                    closings.push(match payloads.len() {
                        1 => ") }".to_owned(),
                        _ => format!(") | {others} -> inr({}) }}", self.samples.plainest()),
                    });
                    hole.clone()
                }
            };
            term = self.charged(next)?;
        }
        closings.reverse();
        Ok(format!("\\{hole}. {opening}{term}{}", closings.concat()))
    }

    /// Random steps from a type to one that holds no functions.
    pub(super) fn random_steps<W: Weights>(&mut self, mut ty: TypeId) -> Vec<Elimination<W>> {
        let sets = self.sets;
        let mut steps = Vec::new();
        let mut opened = 0;
        let mut useful = 0;
        loop {
            let mut ways = match *sets.form(ty) {
                Form::Functions(a, b) if sets.is_inhabited(a) => {
                    steps.push(Elimination::Apply(a, None));
                    (ty, useful) = (b, steps.len());
                    // Functions may be told apart by a result that still holds functions.
                    if matches!(sets.form(b), Form::Functions(..)) || self.rng.u8(..8) > 0 {
                        continue;
                    }
                    break;
                }
                Form::Pairs(a, b) => vec![(Elimination::First, a), (Elimination::Second, b)],
                Form::Pokeball(_, ref payloads) if opened < MAX_OPENED_POKEBALLS => {
                    opened += 1;
                    let sides = sets.inhabited_sides(payloads).into_iter();
                    sides.map(|(side, payload)| (Elimination::Open(ty, side), payload)).collect()
                }
                _ => break,
            };
            ways.retain(|&(_, part)| sets.holds_functions(part));
            let Some((step, part)) = self.rng.choice(ways) else { break };
            steps.push(step);
            ty = part;
        }
        steps.truncate(useful);
        steps
    }

    /// A term with the shape of an element, and with its weights where they are known.
    fn like<W: Weights>(&mut self, ty: TypeId, element: &Element<W>, fuel: u32) -> Result<String> {
        let sets = self.sets;
        let text = self.meter.deeper()?.run(|| match *sets.form(ty) {
            Form::Scalars if let Some(weight) = W::known(element.as_scalar()) => {
                Ok(self.samples.literal(weight))
            }
            Form::Pairs(a, b) => {
                let [first, second] = element.as_pair();
                Ok(format!("<{}, {}>", self.like(a, first, fuel)?, self.like(b, second, fuel)?))
            }
            Form::Pokeball(sum, ref payloads) => {
                let mut sides = Vec::new();
                for (side, payload) in element.as_pokeball() {
                    sides.push((*side, self.like(payloads[*side as usize], payload, fuel)?));
                }
                Ok(self.pokeball(sum, sides))
            }
            _ => self.term(ty, fuel),
        })?;
        self.charged(text)
    }
}
