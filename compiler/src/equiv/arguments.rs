//! Every element of the model in turn, as an argument.
//!
//! A function is not drawn whole: its result at a point is chosen when it is first applied there.
//! So `f (f x)` visits the few tables that matter and not all functions.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use lp_runtime::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_runtime::types::{Side, TypeId};
use rustc_hash::FxHashMap;

use super::choices::Cases;
use super::weights::Weights;
use crate::model::{Count, Form, Sets};
use crate::reference::{BiMagma, Element, Interpretation, Meter};

pub(super) struct Arguments {
    pub(super) sets: Rc<Sets>,
    pub(super) cases: Cases,
    /// The functions whose addresses are in keys, kept so that no other takes their place.
    addressed: RefCell<Vec<Box<dyn Any>>>,
}

/// An element, flattened so that equal keys mean equal elements.
type Key<W> = Vec<Token<<W as BiMagma>::Scalar>>;

#[derive(PartialEq, Eq, Hash)]
enum Token<S> {
    Weight(S),
    Sides(usize),
    Side(Side),
    /// A function with too many arguments to list. Equal functions may then count as two points,
    /// which adds cases to the enumeration and drops none.
    Address(Option<usize>),
}

impl Arguments {
    pub(super) fn new(sets: Rc<Sets>, max_steps: u64) -> Rc<Self> {
        Rc::new(Self { sets, cases: Cases::new(max_steps), addressed: RefCell::default() })
    }

    /// Moves to the next case, if there is one.
    pub(super) fn advance(&self) -> bool {
        self.addressed.take();
        self.cases.advance()
    }

    /// The element of an inhabited type that belongs to this case.
    pub(super) fn element<W: Weights>(
        self: &Rc<Self>,
        ty: TypeId,
        it: &Interpretation<W>,
    ) -> Result<Element<W>> {
        it.model.meter.step()?;
        let part = |ty| it.model.meter.deeper()?.run(|| self.element(ty, it));
        Ok(match *self.sets.form(ty) {
            Form::Scalars => Element::Scalar(it.model.scalars.argument(&self.cases)?),
            Form::Empty => unreachable!("the type is inhabited"),
            Form::Pairs(a, b) => Element::pair(part(a)?, part(b)?, it.model.meter),
            Form::Functions(a, b) => self.function(a, b, it.model.meter),
            Form::Pokeball(..) if self.sets.count(ty) == Count::Recursive => {
                return Err(Diagnostic::error(
                    DiagnosticKind::Unsupported,
                    "a recursive type has arguments of every depth",
                ));
            }
            Form::Pokeball(sum, ref payloads) => {
                let possible = self.sets.inhabited_sides(payloads);
                let first = self.cases.choose(possible.len() as u64)? as usize;
                let mut sides = Vec::new();
                for &(side, payload) in &possible[first..] {
                    if sides.is_empty() || self.cases.choose(2)? == 1 {
                        sides.push((side, part(payload)?));
                    }
                }
                Element::pokeball(sum, sides, it.model.meter)
            }
        })
    }

    fn function<W: Weights>(self: &Rc<Self>, a: TypeId, b: TypeId, meter: &Meter) -> Element<W> {
        let arguments = Rc::clone(self);
        let graph = RefCell::new(FxHashMap::<Key<W>, Element<W>>::default());
        Element::function(meter, move |it, point| {
            let mut key = Key::<W>::new();
            arguments.flatten(a, &point, it, &mut key)?;
            if let Some(result) = graph.borrow().get(&key) {
                return Ok(result.clone());
            }
            let result = arguments.element(b, it)?;
            graph.borrow_mut().insert(key, result.clone());
            Ok(result)
        })
    }

    fn flatten<W: Weights>(
        &self,
        ty: TypeId,
        element: &Element<W>,
        it: &Interpretation<W>,
        key: &mut Key<W>,
    ) -> Result<()> {
        it.model.meter.step()?;
        if self.sets.count(ty) == Count::ONE {
            return Ok(());
        }
        it.model.meter.deeper()?.run(|| {
            match *self.sets.form(ty) {
                Form::Scalars => key.push(Token::Weight(element.as_scalar().clone())),
                Form::Empty => unreachable!("the empty set has no element"),
                Form::Pairs(a, b) => {
                    for (ty, component) in [a, b].into_iter().zip(element.parts()) {
                        self.flatten(ty, component, it, key)?;
                    }
                }
                Form::Pokeball(_, ref payloads) => {
                    key.push(Token::Sides(element.as_pokeball().len()));
                    for (side, payload) in element.as_pokeball() {
                        key.push(Token::Side(*side));
                        self.flatten(payloads[*side as usize], payload, it, key)?;
                    }
                }
                Form::Functions(a, b) => match W::every_element(&self.sets, a, it.model.meter)? {
                    Some(points) => {
                        for point in points {
                            self.flatten(b, &it.apply(element, point)?, it, key)?;
                        }
                    }
                    None => {
                        key.push(Token::Address(element.address()));
                        self.addressed.borrow_mut().push(Box::new(element.clone()));
                    }
                },
            }
            Ok(())
        })
    }
}
