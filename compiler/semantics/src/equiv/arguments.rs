//! Every element of a type's set in turn, as an argument.
//!
//! A function is not drawn whole: its result at a point is chosen when it is first applied there.
//! So `f (f x)` visits the few tables that matter and not all functions.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Side, TypeId};
use rustc_hash::FxHashMap;

use super::choices::Cases;
use super::weights::Weights;
use crate::finite_model::{Count, Form, Sets};
use crate::reference::{BiMagma, Element, Interpretation, Meter};

/// The limits on a probe: the shapes of argument that it tries, and how deeply probes nest.
const MAX_PROBED_SHAPES: usize = 64;
const MAX_PROBE_DEPTH: u32 = 8;
/// The unknowns of a probe are numbered down from `u32::MAX`, with this many for each depth.
const UNKNOWNS_PER_PROBE: u32 = 1 << 20;

pub(super) struct Arguments {
    pub(super) sets: Rc<Sets>,
    pub(super) cases: Cases,
    /// The functions whose addresses are in keys, kept alive so that no address is reused.
    addressed: RefCell<Vec<Box<dyn Any>>>,
    /// How many probes are running, and whether a probe has met a result that the enumeration chose from several.
    probes: Cell<u32>,
    has_probed_a_choice: Cell<bool>,
}

/// An element, flattened so that equal keys mean equal elements.
type Key<W> = Vec<Token<<W as BiMagma>::Scalar>>;

#[derive(PartialEq, Eq, Hash)]
enum Token<S> {
    Weight(S),
    Sides(usize),
    Side(Side),
    /// The results of a function on the unknowns of a probe at this depth follow.
    Probe(u32),
    /// A function with too many arguments to list. Equal functions may then count as two points,
    /// which adds cases to the enumeration and drops none.
    Address(Option<usize>),
}

impl Arguments {
    pub(super) fn new(sets: Rc<Sets>, cases: Cases) -> Rc<Self> {
        Rc::new(Self {
            sets,
            cases,
            addressed: RefCell::default(),
            probes: Cell::new(0),
            has_probed_a_choice: Cell::new(false),
        })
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
        interpretation: &Interpretation<W>,
    ) -> Result<Element<W>> {
        interpretation.magmas.meter.step()?;
        let part =
            |ty| interpretation.magmas.meter.deeper()?.run(|| self.element(ty, interpretation));
        Ok(match *self.sets.form(ty) {
            Form::Scalars if self.sets.is_unknown(ty) => {
                Element::Scalar(interpretation.magmas.scalars.value(&self.cases)?)
            }
            Form::Scalars => Element::Scalar(interpretation.magmas.scalars.argument(&self.cases)?),
            Form::Empty => unreachable!("the type is inhabited"),
            Form::Pairs(a, b) => Element::pair(part(a)?, part(b)?, interpretation.magmas.meter),
            Form::Functions(a, b) => self.function(a, b, interpretation.magmas.meter),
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
                Element::pokeball(sum, sides, interpretation.magmas.meter)
            }
        })
    }

    fn function<W: Weights>(self: &Rc<Self>, a: TypeId, b: TypeId, meter: &Meter) -> Element<W> {
        let arguments = Rc::clone(self);
        let graph = RefCell::new(FxHashMap::<Key<W>, (Element<W>, bool)>::default());
        Element::function(meter, move |interpretation, point| {
            let mut key = Key::<W>::new();
            arguments.flatten(a, &point, interpretation, &mut key)?;
            let known = graph.borrow().get(&key).cloned();
            let (result, is_choice) = match known {
                Some(known) => known,
                None => {
                    let before = arguments.cases.estimate();
                    let result = arguments.element(b, interpretation)?;
                    graph
                        .borrow_mut()
                        .entry(key)
                        .or_insert((result, arguments.cases.estimate() != before))
                        .clone()
                }
            };
            arguments.has_probed_a_choice.update(|already| already || is_choice);
            Ok(result)
        })
    }

    /// Identifies a function by its results on symbolic arguments, one of each shape. `None` if those results may not
    /// determine the function: a result that the enumeration chose once for an unknown could differ for each value of
    /// that unknown.
    fn probe<W: Weights>(
        &self,
        (a, b): (TypeId, TypeId),
        function: &Element<W>,
        interpretation: &Interpretation<W>,
    ) -> Result<Option<Key<W>>> {
        let depth = self.probes.get() + 1;
        if self.sets.holds_functions(a)
            || self.sets.count(a) == Count::Recursive
            || depth > MAX_PROBE_DEPTH
        {
            return Ok(None);
        }
        let points = Self::new(
            Rc::clone(&self.sets),
            Cases::new(u64::MAX, (depth * UNKNOWNS_PER_PROBE).wrapping_neg()),
        );
        let mut results = vec![Token::Probe(depth)];
        let mut is_whole = false;
        self.has_probed_a_choice.update(|already| already && depth > 1);
        self.probes.set(depth);
        for _ in 0..MAX_PROBED_SHAPES {
            let point = points.element(a, interpretation)?;
            if points.cases.unknowns_used() > UNKNOWNS_PER_PROBE || self.has_probed_a_choice.get() {
                break;
            }
            self.flatten(b, &interpretation.apply(function, point)?, interpretation, &mut results)?;
            is_whole = !points.advance();
            if is_whole {
                break;
            }
        }
        self.probes.set(depth - 1);
        Ok((is_whole && !self.has_probed_a_choice.get()).then_some(results))
    }

    fn flatten<W: Weights>(
        &self,
        ty: TypeId,
        element: &Element<W>,
        interpretation: &Interpretation<W>,
        key: &mut Key<W>,
    ) -> Result<()> {
        interpretation.magmas.meter.step()?;
        if self.sets.count(ty) == Count::ONE {
            return Ok(());
        }
        interpretation.magmas.meter.deeper()?.run(|| {
            match *self.sets.form(ty) {
                Form::Scalars => key.push(Token::Weight(element.as_scalar().clone())),
                Form::Empty => unreachable!("the empty set has no element"),
                Form::Pairs(a, b) => {
                    for (ty, component) in [a, b].into_iter().zip(element.parts()) {
                        self.flatten(ty, component, interpretation, key)?;
                    }
                }
                Form::Pokeball(_, ref payloads) => {
                    key.push(Token::Sides(element.as_pokeball().len()));
                    for (side, payload) in element.as_pokeball() {
                        key.push(Token::Side(*side));
                        self.flatten(payloads[*side as usize], payload, interpretation, key)?;
                    }
                }
                Form::Functions(a, b) => {
                    match W::every_element(&self.sets, a, interpretation.magmas.meter)? {
                        Some(points) => {
                            for point in points {
                                self.flatten(
                                    b,
                                    &interpretation.apply(element, point)?,
                                    interpretation,
                                    key,
                                )?;
                            }
                        }
                        None if let Some(results) =
                            self.probe((a, b), element, interpretation)? =>
                        {
                            key.extend(results)
                        }
                        None => {
                            key.push(Token::Address(element.address()));
                            self.addressed.borrow_mut().push(Box::new(element.clone()));
                        }
                    }
                }
            }
            Ok(())
        })
    }
}
