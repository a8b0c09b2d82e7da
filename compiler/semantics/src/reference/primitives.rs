//! What `std` adds to the semantics: one clause for each operation.

use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::{Primitive, accepts, failure, numbers};
use lp_scalar::Scalar;

use super::bimagma::BiMagma;
use super::element::{Dist, Element};
use super::{Interpretation, Operand};
use lp_front::core::Operation;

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
            (Operation::Share | Operation::ToNumber, [(same, _)]) => Ok(same.clone()),
            _ => {
                let entry = |[outcome, (weight, _)]: &[Operand<S>; 2]| {
                    self.check_weight(weight.as_scalar())?;
                    Ok((self.plain(outcome, None)?.clone(), weight.as_scalar().clone()))
                };
                self.magmas.gather(operands.as_chunks().0.iter().map(entry).collect::<Result<_>>()?)
            }
        }
    }

    /// `δ∨` at a `Dist`: `w1 • rest[a1] ∗ (w2 • rest[a2] ∗ w3 • rest[a3])`.
    fn draw(&self, source: &Dist<S>, rest: &Element<S>) -> Result<Element<S>> {
        let none = Element::dist(Vec::new(), source.is_open, self.magmas.meter);
        source.entries.iter().try_rfold(none, |later, (outcome, weight)| {
            self.magmas
                .combine(self.magmas.act(weight, &self.apply(rest, outcome.clone())?)?, later)
        })
    }

    fn primitive(&self, primitive: Primitive, operands: &[Operand<S>]) -> Result<Element<S>> {
        use Primitive::*;
        let magmas = &self.magmas;
        let domain = &self.program.domain;
        let int = |index: usize| operands[index].0.as_int();
        let weight = |scalar: Scalar| Element::Scalar(magmas.scalars.constant(&scalar));
        let dist = || self.solved(primitive, &operands[operands.len() - 1].0);
        let scalars = || {
            dist().map(|dist| Vec::from_iter(dist.entries.iter().map(|(_, weight)| weight.clone())))
        };
        let weights = || self.numbers(&scalars()?);
        let total = |primitive| {
            let add_up = if primitive == Total { numbers::total } else { numbers::divisor };
            self.result_of(primitive, &scalars()?, &add_up(&weights()?, domain)?)
        };
        if primitive != Over
            && operands.iter().any(|(operand, _)| matches!(operand, Element::Scalar(_)))
        {
            self.note_addition();
        }
        Ok(match primitive {
            Add | Subtract | Multiply | Quotient | Remainder => {
                let result = numbers::on_integers(primitive, int(0), int(1));
                Element::Atom(Atom::Int(
                    result.map_err(|error| {
                        failure::of_integers(primitive, [int(0), int(1)], error)
                    })?,
                ))
            }
            Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                let (a, b) = (
                    self.plain(&operands[0], Some(primitive))?,
                    self.plain(&operands[1], Some(primitive))?,
                );
                [a, b]
                    .into_iter()
                    .try_for_each(|operand| magmas.refuse_twins("a comparison", operand))?;
                let order = magmas.compare(a, b)?;
                Element::Atom(Atom::Bool(
                    primitive.accepted_orders().is_some_and(|orders| accepts(orders, order)),
                ))
            }
            Ratio => weight(numbers::ratio(int(0), int(1), domain)?),
            Weight => {
                self.check_weight(operands[0].0.as_scalar()).map(|()| operands[0].0.clone())?
            }
            IntPower => Element::Atom(Atom::Int(numbers::int_power(int(0), int(1))?)),
            Floor => Element::Atom(Atom::Int(numbers::floor(
                &self.number(operands[0].0.as_scalar())?,
                domain,
            )?)),
            Combinations => {
                weight(numbers::combinations(int(0), int(1), domain, magmas.meter.budget())?)
            }
            Power => {
                let base = operands[0].0.as_scalar();
                let power =
                    numbers::power(&self.number(base)?, int(1), domain, magmas.meter.budget())?;
                if !magmas.scalars.has_derivative(base) {
                    return Ok(weight(power));
                }
                let exponent = magmas.scalars.constant(&numbers::ratio(int(1), 1, domain)?);
                Element::Scalar(self.result_of(primitive, &[base.clone(), exponent], &power)?)
            }
            Refuse => {
                let character =
                    |element| if let Element::Atom(atom) = element { atom.as_char() } else { None };
                let message = String::from_iter(
                    self.elements(&operands[0])?.into_iter().filter_map(character),
                );
                return Err(failure::refused(&message, &self.excerpt(&operands[1])?));
            }
            FromPairs | MapLiteral | Array | Index | HasKey | Size | Keys | Values | Insert
            | Remove => self.on_maps(primitive, operands)?,
            Plus | Minus | Over | Sqrt | Exp | Log | Sin | Cos | Conjugate | Chance | Zero
            | Raise | Tan | Erf | LogGamma | NormalCdf | Poisson => {
                let operands: Vec<_> =
                    operands.iter().map(|(operand, _)| operand.as_scalar().clone()).collect();
                let result = numbers::on_weights(primitive, &self.numbers(&operands)?, domain)?;
                Element::Scalar(self.result_of(primitive, &operands, &result)?)
            }
            Flip => self.flip(operands[0].0.as_scalar())?,
            Yields => self.yields(&operands[0].0, &operands[1])?,
            Spread => magmas.gather(self.spread(&operands[0].0)?)?,
            Collect => {
                self.plain(&operands[0], None)?;
                let entry = |pair: Element<S>| {
                    let [outcome, weight] = pair.as_pair();
                    self.check_weight(weight.as_scalar())
                        .map(|()| (outcome.clone(), weight.as_scalar().clone()))
                };
                magmas.gather(
                    self.elements(&operands[0])?.into_iter().map(entry).collect::<Result<_>>()?,
                )?
            }
            Entries => {
                magmas.refuse_twins(primitive.as_reader(), &operands[0].0)?;
                self.list(dist()?.entries.iter().map(|(outcome, weight)| {
                    Ok(Element::pair(outcome.clone(), self.read(weight)?, magmas.meter))
                }))?
            }
            // An `expect` over a call that has no weight yet is zero so far.
            Divisor if dist()?.is_open && self.is_zero(&total(Total)?) => {
                Element::Scalar(self.one()?)
            }
            Total | Divisor => Element::Scalar(total(primitive)?),
            WeightOf => {
                let outcome = self.plain(&operands[0], None)?;
                match dist().and_then(|_| {
                    magmas.weight_of(primitive.as_reader(), outcome, &operands[1].0)
                })? {
                    Some(found) => self.read(found)?,
                    None => weight(numbers::zero(primitive, domain)?),
                }
            }
            Normalise => {
                let proportions = numbers::normalised(&weights()?, domain)?;
                let has_derivatives =
                    scalars()?.iter().any(|weight| magmas.scalars.has_derivative(weight));
                let total = has_derivatives.then(|| total(Divisor)).transpose()?;
                let entry =
                    |((outcome, weight), proportion): (&(Element<S>, S::Scalar), Scalar)| {
                        let operands: Vec<_> = total
                            .iter()
                            .flat_map(|total| [weight.clone(), total.clone()])
                            .collect();
                        Ok((outcome.clone(), self.result_of(Over, &operands, &proportion)?))
                    };
                magmas.gather(
                    dist()?.entries.iter().zip(proportions).map(entry).collect::<Result<_>>()?,
                )?
            }
            Prune => {
                let entries = dist()?.entries.iter().zip(weights()?);
                let kept = entries.filter(|((_, weight), number)| {
                    !domain.is_zero(number) || magmas.scalars.has_derivative(weight)
                });
                magmas.gather(kept.map(|(entry, _)| entry.clone()).collect())?
            }
            Statement => {
                for (outcome, _) in &operands[0].0.as_dist().entries {
                    let varies = magmas.scalars.varies(outcome.as_scalar());
                    let outcome = self.number(outcome.as_scalar())?;
                    (domain.is_one(&outcome) && !varies)
                        .then_some(())
                        .ok_or_else(|| failure::lost_outcome(&outcome, domain))?;
                }
                operands[0].0.clone()
            }
        })
    }

    /// A side of weight zero is left out, unless it has a derivative.
    fn flip(&self, chance: &S::Scalar) -> Result<Element<S>> {
        let scalars = self.magmas.scalars;
        let domain = &self.program.domain;
        let [no, yes] = numbers::flip(&self.number(chance)?, domain)?;
        let weights = if scalars.has_derivative(chance) {
            let side = |primitive, weight: Option<Scalar>| {
                let weight = weight.map_or_else(|| numbers::zero(Primitive::Flip, domain), Ok)?;
                self.result_of(primitive, std::slice::from_ref(chance), &weight).map(Some)
            };
            [side(Primitive::Flip, no)?, side(Primitive::Weight, yes)?]
        } else {
            [no, yes].map(|weight| Some(scalars.constant(&weight?)))
        };
        let entry =
            |(truth, weight): (_, Option<_>)| Some((Element::Atom(Atom::Bool(truth)), weight?));
        self.magmas.gather([false, true].into_iter().zip(weights).filter_map(entry).collect())
    }

    /// `y <- d; observe (y == x)`
    fn yields(&self, source: &Element<S>, outcome: &Operand<S>) -> Result<Element<S>> {
        let magmas = &self.magmas;
        let mut entries = Vec::new();
        if !source.as_dist().entries.is_empty()
            && let Some(weight) = magmas.weight_of(
                "`yields`",
                self.plain(outcome, Some(Primitive::Equal))?,
                source,
            )?
        {
            entries.push((
                Element::Scalar(self.one()?),
                magmas.scalars.product(weight, &self.one()?, magmas.meter)?,
            ));
        }
        Ok(Element::dist(entries, source.as_dist().is_open, magmas.meter))
    }

    /// The result of a primitive on these weights, with its derivatives if they have any.
    fn result_of(
        &self,
        primitive: Primitive,
        operands: &[S::Scalar],
        result: &Scalar,
    ) -> Result<S::Scalar> {
        let scalars = self.magmas.scalars;
        match operands.iter().any(|operand| scalars.has_derivative(operand)) {
            true => scalars.derived(primitive, operands, result, self.magmas.meter),
            false => Ok(scalars.constant(result)),
        }
    }

    /// A weight as `entries` reads it: with its derivatives, but with no trail.
    fn read(&self, weight: &S::Scalar) -> Result<Element<S>> {
        let scalars = self.magmas.scalars;
        let has_trail = scalars.varies(weight) && !scalars.has_derivative(weight);
        Ok(Element::Scalar(if has_trail {
            scalars.constant(&self.number(weight)?)
        } else {
            weight.clone()
        }))
    }

    fn numbers(&self, scalars: &[S::Scalar]) -> Result<Vec<Scalar>> {
        scalars.iter().map(|scalar| self.number(scalar)).collect()
    }

    /// Each way down through the sides of a value, as a plain value with the weight at its end.
    fn spread(&self, value: &Element<S>) -> Result<Vec<(Element<S>, S::Scalar)>> {
        let meter = self.magmas.meter;
        let mut entries = Vec::new();
        match value {
            Element::Scalar(weight) => {
                self.check_weight(weight)?;
                entries.push((Element::Scalar(self.one()?), weight.clone()))
            }
            Element::Pokeball(sum, sides) => {
                for (side, payload) in sides.iter() {
                    for (inner, weight) in meter.deeper()?.run(|| self.spread(payload))? {
                        meter.step()?;
                        entries.push((Element::pokeball(*sum, [(*side, inner)], meter), weight));
                    }
                }
            }
            _ if self.magmas.is_plain(value, &self.program.types)? => {
                entries.push((value.clone(), self.one()?))
            }
            _ => return Err(failure::cannot_spread()),
        }
        Ok(entries)
    }

    pub(super) fn plain<'e>(
        &self,
        operand: &'e Operand<S>,
        primitive: Option<Primitive>,
    ) -> Result<&'e Element<S>> {
        match self.magmas.is_plain(&operand.0, &self.program.types)? {
            true => Ok(&operand.0),
            false => Err(failure::not_plain(primitive, &self.excerpt(operand)?)),
        }
    }

    /// The start of a value's text, for a message.
    pub(super) fn excerpt(&self, (value, ty): &Operand<S>) -> Result<String> {
        let graph = value.export(self.magmas.scalars, self.magmas.meter)?;
        Ok(lp_value::excerpt(&graph, *ty, &self.program.types, &self.program.domain))
    }

    /// Fails unless the number may be the weight of an outcome or of a constructor.
    pub(super) fn check_weight(&self, weight: &S::Scalar) -> Result<()> {
        let domain = &self.program.domain;
        // The scalars of `equiv` may be unknowns, which have no sign.
        match self.magmas.scalars.number(weight) {
            Ok((_, number)) if domain.facts().refuses_negative_weights => {
                numbers::check_weight(number, domain)
            }
            _ => Ok(()),
        }
    }

    fn solved<'e>(&self, reader: Primitive, dist: &'e Element<S>) -> Result<&'e Dist<S>> {
        let may_be_open = reader.reads_weights() && self.program.domain.solves_numbers();
        Some(dist.as_dist())
            .filter(|dist| may_be_open || !dist.is_open)
            .ok_or_else(|| failure::still_being_solved(reader.as_reader()))
    }

    pub(super) fn number(&self, scalar: &S::Scalar) -> Result<Scalar> {
        self.magmas.scalars.number(scalar).map(|(_, number)| number.clone())
    }

    pub(super) fn one(&self) -> Result<S::Scalar> {
        Ok(self.magmas.scalars.constant(&self.program.domain.one().ok_or_else(failure::no_one)?))
    }
}
