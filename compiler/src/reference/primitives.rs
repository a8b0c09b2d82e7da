//! What `std` adds to the model: one clause for each operation.

use lp_runtime::atom::Atom;
use lp_runtime::diagnostic::Result;
use lp_runtime::primitive::{Primitive, accepts, failure, numbers};
use lp_runtime::scalar::Scalar;
use lp_runtime::types::{CONS, NIL, Sum, TypeId};
use lp_runtime::value;

use super::Interpretation;
use super::bimagma::BiMagma;
use super::element::{Dist, Element};
use crate::core::Operation;

/// An operand, with the type that it has in the source.
pub(super) type Operand<S> = (Element<S>, TypeId);

impl<S: BiMagma> Interpretation<'_, S> {
    pub(super) fn operation(
        &self,
        operation: Operation,
        operands: &[Operand<S>],
    ) -> Result<Element<S>> {
        match (operation, operands) {
            (Operation::Primitive(primitive), _) => self.primitive(primitive, operands),
            (Operation::Draw, [(source, _), (rest, _)]) => self.draw(source.as_dist(), rest),
            (Operation::Repeat, [(count, _), (f, _), (start, _)]) => {
                (0..count.as_int()).try_fold(start.clone(), |state, _| self.apply(f, state))
            }
            (Operation::Share, [(shared, _)]) => Ok(shared.clone()),
            _ => {
                let entry = |[outcome, (weight, _)]: &[Operand<S>; 2]| {
                    Ok((self.plain(outcome, None)?.clone(), weight.as_scalar().clone()))
                };
                self.model.gather(operands.as_chunks().0.iter().map(entry).collect::<Result<_>>()?)
            }
        }
    }

    /// `δ∨` at a `Dist`: `w1 • rest[a1] ∗ (w2 • rest[a2] ∗ w3 • rest[a3])`.
    fn draw(&self, source: &Dist<S>, rest: &Element<S>) -> Result<Element<S>> {
        let none = Element::dist(Vec::new(), source.is_open, self.model.meter);
        source.entries.iter().try_rfold(none, |later, (outcome, weight)| {
            self.model.combine(self.model.act(weight, &self.apply(rest, outcome.clone())?)?, later)
        })
    }

    fn primitive(&self, primitive: Primitive, operands: &[Operand<S>]) -> Result<Element<S>> {
        use Primitive::*;
        let (model, domain) = (&self.model, &self.program.domain);
        let int = |index: usize| operands[index].0.as_int();
        let weight = |scalar: Scalar| Element::Scalar(model.scalars.constant(&scalar));
        let dist = || self.solved(primitive, &operands[operands.len() - 1].0);
        let weights =
            || dist()?.entries.iter().map(|(_, it)| self.number(it)).collect::<Result<Vec<_>>>();
        Ok(match primitive {
            Add | Subtract | Multiply | Quotient | Remainder => {
                let result = numbers::on_integers(primitive, int(0), int(1));
                Element::Atom(Atom::Int(
                    result.map_err(|it| failure::of_integers(primitive, [int(0), int(1)], it))?,
                ))
            }
            Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                let (a, b) = (
                    self.plain(&operands[0], Some(primitive))?,
                    self.plain(&operands[1], Some(primitive))?,
                );
                let order = model.compare(a, b)?;
                Element::Atom(Atom::Bool(
                    primitive.accepted_orders().is_some_and(|it| accepts(it, order)),
                ))
            }
            Ratio => weight(numbers::ratio(int(0), int(1), domain)?),
            Plus | Minus | Over | Sqrt | Exp | Log | Sin | Cos | Conjugate | Chance | Zero => {
                let numbers = operands.iter().map(|(it, _)| self.number(it.as_scalar()));
                weight(numbers::on_weights(
                    primitive,
                    &numbers.collect::<Result<Vec<_>>>()?,
                    domain,
                )?)
            }
            Flip => {
                let sides = [false, true]
                    .into_iter()
                    .zip(numbers::flip(&self.number(operands[0].0.as_scalar())?, domain)?);
                let entry = |(truth, weight): (_, Option<_>)| {
                    Some((Element::Atom(Atom::Bool(truth)), model.scalars.constant(&weight?)))
                };
                model.gather(sides.filter_map(entry).collect())?
            }
            Spread => model.gather(self.spread(&operands[0].0)?)?,
            Collect => {
                let (mut list, mut entries) = (self.plain(&operands[0], None)?, Vec::new());
                while let [(CONS, cell)] = list.as_pokeball() {
                    let [outcome, weight] = cell.as_pair()[0].as_pair();
                    entries.push((outcome.clone(), weight.as_scalar().clone()));
                    list = &cell.as_pair()[1];
                }
                model.gather(entries)?
            }
            Entries => {
                let sum = Sum::Data(self.program.types.list.expect("`std` has declared `List`"));
                let nil =
                    Element::pokeball(sum, [(NIL, Element::Scalar(self.one()?))], model.meter);
                dist()?.entries.iter().rfold(nil, |rest, (outcome, weight)| {
                    let entry = Element::pair(
                        outcome.clone(),
                        Element::Scalar(weight.clone()),
                        model.meter,
                    );
                    Element::pokeball(
                        sum,
                        [(CONS, Element::pair(entry, rest, model.meter))],
                        model.meter,
                    )
                })
            }
            Total => weight(numbers::total(&weights()?, domain)?),
            Divisor => weight(numbers::divisor(&weights()?, domain)?),
            WeightOf => match model.locate(self.plain(&operands[0], None)?, &dist()?.entries)? {
                Ok(at) => Element::Scalar(dist()?.entries[at].1.clone()),
                Err(_) => weight(numbers::zero(primitive, domain)?),
            },
            Normalise => {
                let entries = dist()?.entries.iter().zip(numbers::normalised(&weights()?, domain)?);
                model.gather(
                    entries
                        .map(|((it, _), weight)| (it.clone(), model.scalars.constant(&weight)))
                        .collect(),
                )?
            }
            Prune => {
                let entries = dist()?
                    .entries
                    .iter()
                    .zip(weights()?)
                    .filter(|(_, weight)| !domain.is_zero(weight));
                model.gather(entries.map(|(entry, _)| entry.clone()).collect())?
            }
            Statement => {
                for (outcome, _) in &operands[0].0.as_dist().entries {
                    let outcome = self.number(outcome.as_scalar())?;
                    domain
                        .is_one(&outcome)
                        .then_some(())
                        .ok_or_else(|| failure::lost_outcome(&outcome, domain))?;
                }
                operands[0].0.clone()
            }
        })
    }

    /// Each way down through the sides of a value, as a plain value with the weight at its end.
    fn spread(&self, value: &Element<S>) -> Result<Vec<(Element<S>, S::Scalar)>> {
        let (meter, mut entries) = (self.model.meter, Vec::new());
        match value {
            Element::Scalar(weight) => entries.push((Element::Scalar(self.one()?), weight.clone())),
            Element::Pokeball(sum, sides) => {
                for (side, payload) in sides.iter() {
                    for (inner, weight) in meter.deeper()?.run(|| self.spread(payload))? {
                        meter.step()?;
                        entries.push((Element::pokeball(*sum, [(*side, inner)], meter), weight));
                    }
                }
            }
            _ if self.model.is_plain(value, &self.program.types)? => {
                entries.push((value.clone(), self.one()?))
            }
            _ => return Err(failure::cannot_spread()),
        }
        Ok(entries)
    }

    fn plain<'e>(
        &self,
        (value, ty): &'e Operand<S>,
        comparison: Option<Primitive>,
    ) -> Result<&'e Element<S>> {
        let (types, domain) = (&self.program.types, &self.program.domain);
        if self.model.is_plain(value, types)? {
            return Ok(value);
        }
        let graph = value.export(self.model.scalars, self.model.meter)?;
        Err(failure::not_plain(comparison, &value::excerpt(&graph, *ty, types, domain)))
    }

    fn solved<'e>(&self, reader: Primitive, dist: &'e Element<S>) -> Result<&'e Dist<S>> {
        Some(dist.as_dist())
            .filter(|it| !it.is_open)
            .ok_or_else(|| failure::still_being_solved(reader.as_reader()))
    }

    pub(super) fn number(&self, scalar: &S::Scalar) -> Result<Scalar> {
        self.model.scalars.number(scalar).map(|(_, number)| number.clone())
    }

    fn one(&self) -> Result<S::Scalar> {
        Ok(self.model.scalars.constant(&self.program.domain.one().ok_or_else(failure::no_one)?))
    }
}
