//! Nested patterns as a tree of flat tests (Maranget, "Compiling pattern matching to good decision
//! trees", 2008). Each test is of the leftmost position that the first arm still possible needs.

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, entity_impl};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{CONS, NIL, Side, Sum, Types};
use rustc_hash::FxHashMap;

use crate::resolve::{Meaning, Resolved};
use crate::syntax::tree::{Arm, Expr, ExprId, Pattern, PatternId};

/// The most tests in the tree of one `case`, beyond two for each part of its patterns.
const MAX_DECISIONS: usize = 200_000;

/// For each result of a test, the position of what it uncovers and the rows that ask for that result.
type Groups<K> = BTreeMap<K, (Position, Vec<Row>)>;
/// Levels of a missing value that a message shows.
const MAX_SHOWN_DEPTH: usize = 24;

/// A part of the value that is matched.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Position(u32);
entity_impl!(Position);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct DecisionId(u32);
entity_impl!(DecisionId);

#[derive(Clone, Copy, PartialEq, Eq)]
struct ShapeId(u32);
entity_impl!(ShapeId);

#[derive(Clone)]
pub(super) enum Decision {
    /// An arm is taken. Its patterns that need no test, from left to right, are still to be bound.
    Arm(usize, Vec<(PatternId, Position)>),
    Split(Position, [Position; 2], DecisionId),
    /// A test of a constructor: the sides in ascending order, each with the position of its payload, and then the
    /// decision for all other sides.
    Sides(Position, Sum, Vec<(Side, Position, DecisionId)>, Option<DecisionId>),
    Atoms(Position, Vec<(Atom, DecisionId)>, DecisionId),
}

pub(super) struct Decisions {
    pub(super) nodes: PrimaryMap<DecisionId, Decision>,
    pub(super) root: DecisionId,
    /// How many leaves each arm has.
    pub(super) uses: Vec<usize>,
}

/// A pattern, with lists and strings spelt out.
#[derive(Clone, Copy)]
enum Shape {
    /// A pattern that matches every value, and so needs no test.
    Simple(Option<PatternId>),
    Pair(ShapeId, ShapeId),
    Side(Sum, Side, ShapeId),
    Atom(Atom),
}

#[derive(Clone)]
struct Row {
    arm: usize,
    /// The tests that are still to be made. The leftmost is last.
    tests: Vec<(Position, ShapeId)>,
    bindings: Vec<(PatternId, Position)>,
}

/// What the tests on the way down have shown of a position.
enum Known {
    Pair([Position; 2]),
    Side(Sum, Side, Option<Position>),
    Atom(Atom),
}

impl Position {
    pub(super) const WHOLE: Self = Self(0);
}

/// Fails if some value has no arm, or some arm no value.
pub(super) fn decide(
    term: &Resolved,
    case: ExprId,
    arms: &[Arm],
    types: &Types,
) -> Result<Decisions> {
    let mut builder = Builder {
        term,
        case,
        types,
        shapes: PrimaryMap::new(),
        nodes: PrimaryMap::new(),
        known: FxHashMap::default(),
        positions: 1,
        uses: vec![0; arms.len()],
    };
    let mut rows = Vec::new();
    for (index, arm) in arms.iter().enumerate() {
        let mut row = Row { arm: index, tests: Vec::new(), bindings: Vec::new() };
        let shape = builder.shape(arm.pattern)?;
        builder.insert(&mut row, 0, &[(Position::WHOLE, shape)]);
        rows.push(row);
    }
    let root = builder.decision(rows)?;
    match builder.uses.iter().position(|&count| count == 0) {
        Some(arm) => Err(term.text.error(
            DiagnosticKind::Pattern,
            arms[arm].span,
            "unreachable arm: the arms before it take all that it could",
        )),
        None => Ok(Decisions { nodes: builder.nodes, root, uses: builder.uses }),
    }
}

/// The rows that are left after one result of a test: the `group` that asks for it and the `others`, in the order of
/// their arms.
fn merged(mut group: Vec<Row>, others: &[Row]) -> Vec<Row> {
    let first = others.first().filter(|other| other.arm < group[0].arm).unwrap_or(&group[0]);
    // This arm is chosen, whatever follows it. To copy `others` for every such result would be quadratic.
    if first.tests.is_empty() {
        return vec![first.clone()];
    }
    group.extend_from_slice(others);
    group.sort_by_key(|row| row.arm);
    group
}

struct Builder<'a> {
    term: &'a Resolved<'a>,
    case: ExprId,
    types: &'a Types,
    shapes: PrimaryMap<ShapeId, Shape>,
    nodes: PrimaryMap<DecisionId, Decision>,
    known: FxHashMap<Position, Known>,
    positions: u32,
    uses: Vec<usize>,
}

impl Builder<'_> {
    fn shape(&mut self, id: PatternId) -> Result<ShapeId> {
        let term = self.term;
        let id = self.term.tree.bare_pattern(id);
        let parts = term
            .tree
            .subpatterns(id)
            .into_iter()
            .map(|part| term.scope.budget.deeper()?.run(|| self.shape(part)));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let is_simple = |part: &ShapeId| matches!(self.shapes[*part], Shape::Simple(_));
        let shape = match (term.tree.pattern(id), term.sides.get(&id)) {
            (_, Some(&(sum, side))) => Shape::Side(
                sum,
                side,
                parts.first().copied().unwrap_or_else(|| self.shapes.push(Shape::Simple(None))),
            ),
            (Pattern::Pair(..), _) if !parts.iter().all(is_simple) => {
                Shape::Pair(parts[0], parts[1])
            }
            (Pattern::Cons(..), _) => return Ok(self.cons(parts[0], parts[1])),
            (Pattern::List(_), _) => return Ok(self.list(parts)),
            (&Pattern::Literal(literal), _) => match &term.meanings[literal] {
                Meaning::Text(text) => {
                    let characters: Vec<_> = text
                        .chars()
                        .map(|character| self.shapes.push(Shape::Atom(Atom::Char(character))))
                        .collect();
                    let is_string = matches!(term.tree.expr(literal), Expr::String);
                    return Ok(if is_string { self.list(characters) } else { characters[0] });
                }
                _ => Shape::Atom(Atom::Int(term.int(literal)?)),
            },
            (Pattern::Wildcard, _) => Shape::Simple(None),
            _ => Shape::Simple(Some(id)),
        };
        Ok(self.shapes.push(shape))
    }

    fn list(&mut self, elements: Vec<ShapeId>) -> ShapeId {
        let weight = self.shapes.push(Shape::Simple(None));
        let nil = self.shapes.push(Shape::Side(self.types.list_sum(), NIL, weight));
        elements.into_iter().rfold(nil, |tail, head| self.cons(head, tail))
    }

    fn cons(&mut self, head: ShapeId, tail: ShapeId) -> ShapeId {
        let cell = self.shapes.push(Shape::Pair(head, tail));
        self.shapes.push(Shape::Side(self.types.list_sum(), CONS, cell))
    }

    /// Puts the parts of a pattern into a row, where the test of the whole pattern stood. `parts` go from left to
    /// right.
    fn insert(&self, row: &mut Row, at: usize, parts: &[(Position, ShapeId)]) {
        for &(position, shape) in parts {
            match self.shapes[shape] {
                Shape::Simple(pattern) => {
                    row.bindings.extend(pattern.map(|pattern| (pattern, position)))
                }
                _ => row.tests.insert(at, (position, shape)),
            }
        }
    }

    /// Removes a row's test of a position, and gives its index and shape.
    fn take(&self, row: &mut Row, position: Position) -> Option<(usize, Shape)> {
        let at = row.tests.iter().rposition(|&(tested, _)| tested == position)?;
        Some((at, self.shapes[row.tests.remove(at).1]))
    }

    fn position(&mut self) -> Position {
        self.positions += 1;
        Position(self.positions - 1)
    }

    fn decision(&mut self, mut rows: Vec<Row>) -> Result<DecisionId> {
        let budget = self.term.scope.budget;
        budget.keep(rows.len() * size_of::<Row>())?;
        if self.nodes.len() > MAX_DECISIONS + 2 * self.shapes.len() {
            let message = format!("this `case` passes the limit of {MAX_DECISIONS} tests");
            return Err(Diagnostic::limit(Limit::Fixed, message).at(self.term.place(self.case)));
        }
        let Some(first) = rows.first_mut() else { return Err(self.missing()) };
        let decision =
            match first.tests.last().map(|&(position, shape)| (position, self.shapes[shape])) {
                None => {
                    self.uses[first.arm] += 1;
                    first
                        .bindings
                        .sort_by_key(|&(pattern, _)| self.term.tree.patterns[pattern].span.start);
                    Decision::Arm(first.arm, std::mem::take(&mut first.bindings))
                }
                Some((position, shape)) => {
                    let decision = budget.deeper()?.run(|| match shape {
                        Shape::Side(sum, ..) => self.sides(position, sum, rows),
                        Shape::Atom(_) => self.atoms(position, rows),
                        Shape::Pair(..) | Shape::Simple(_) => self.split(position, rows),
                    })?;
                    self.known.remove(&position);
                    decision
                }
            };
        Ok(self.nodes.push(decision))
    }

    fn split(&mut self, position: Position, mut rows: Vec<Row>) -> Result<Decision> {
        let parts = [self.position(), self.position()];
        for row in &mut rows {
            if let Some((at, Shape::Pair(first, second))) = self.take(row, position) {
                self.insert(row, at, &[(parts[0], first), (parts[1], second)]);
            }
        }
        self.known.insert(position, Known::Pair(parts));
        Ok(Decision::Split(position, parts, self.decision(rows)?))
    }

    /// The rows that ask for each result of a test, and the rows that do not make the test. `result` gives
    /// what a row's own test asks for, and the shape that then takes its place.
    fn partition<K: Ord>(
        &mut self,
        position: Position,
        rows: Vec<Row>,
        result: fn(Shape) -> Option<(K, Option<ShapeId>)>,
    ) -> (Groups<K>, Vec<Row>) {
        let mut groups = Groups::<K>::new();
        let mut others = Vec::<Row>::new();
        for mut row in rows {
            match self.take(&mut row, position).and_then(|(at, shape)| Some((at, result(shape)?))) {
                Some((at, (key, inner))) => {
                    let (payload, group) =
                        groups.entry(key).or_insert_with(|| (self.position(), Vec::new()));
                    self.insert(&mut row, at, inner.map(|inner| (*payload, inner)).as_slice());
                    group.push(row);
                }
                None => others.push(row),
            }
        }
        (groups, others)
    }

    fn sides(&mut self, position: Position, sum: Sum, rows: Vec<Row>) -> Result<Decision> {
        let side = |shape| {
            if let Shape::Side(_, side, payload) = shape {
                Some((side, Some(payload)))
            } else {
                None
            }
        };
        let (groups, others) = self.partition(position, rows, side);
        let unnamed = (0..self.types.side_count(sum)).find(|side| !groups.contains_key(side));
        let mut sides = Vec::new();
        for (side, (payload, rows)) in groups {
            self.known.insert(position, Known::Side(sum, side, Some(payload)));
            sides.push((side, payload, self.decision(merged(rows, &others))?));
        }
        self.known.extend(unnamed.map(|side| (position, Known::Side(sum, side, None))));
        Ok(Decision::Sides(
            position,
            sum,
            sides,
            unnamed.map(|_| self.decision(others)).transpose()?,
        ))
    }

    fn atoms(&mut self, position: Position, rows: Vec<Row>) -> Result<Decision> {
        let (groups, others) = self.partition(position, rows, |shape| {
            if let Shape::Atom(atom) = shape { Some((atom, None)) } else { None }
        });
        let are_characters = matches!(groups.keys().next(), Some(Atom::Char(_)));
        let example = |n: u32| {
            if are_characters {
                char::from_u32('a' as u32 + n).map(Atom::Char)
            } else {
                Some(Atom::Int(n.into()))
            }
        };
        let unnamed = (0..).filter_map(example).find(|atom| !groups.contains_key(atom));
        let mut atoms = Vec::new();
        for (atom, (_, rows)) in groups {
            self.known.insert(position, Known::Atom(atom));
            atoms.push((atom, self.decision(merged(rows, &others))?));
        }
        self.known.extend(unnamed.map(|atom| (position, Known::Atom(atom))));
        Ok(Decision::Atoms(position, atoms, self.decision(others)?))
    }

    fn missing(&self) -> Diagnostic {
        let pattern = self.example(Some(Position::WHOLE), false, MAX_SHOWN_DEPTH);
        self.term.no_arm_for(self.case, &format!("`{pattern}`"), vec![pattern])
    }

    /// A pattern for what is known of a position, in parentheses if it must stand as an operand.
    fn example(&self, position: Option<Position>, is_operand: bool, depth: usize) -> String {
        let part = |position, is_operand| self.example(position, is_operand, depth - 1);
        let text =
            match position.and_then(|position| self.known.get(&position)).filter(|_| depth > 0) {
                None => return "_".into(),
                Some(Known::Atom(atom)) => return atom.to_string(),
                Some(&Known::Pair([first, second])) => {
                    let is_tuple =
                        matches!(self.known.get(&second), Some(Known::Pair(_))) && depth > 1;
                    let (first, second) = (part(Some(first), false), part(Some(second), false));
                    return if is_tuple {
                        format!("({first}, {}", &second[1..])
                    } else {
                        format!("({first}, {second})")
                    };
                }
                Some(&Known::Side(sum, side, payload))
                    if self.types.list.map(Sum::Data) == Some(sum) =>
                {
                    let [head, tail] = match payload.and_then(|payload| self.known.get(&payload)) {
                        _ if side == NIL => return "[]".into(),
                        Some(Known::Pair(parts)) => parts.map(Some),
                        _ => [None; 2],
                    };
                    let tail = part(tail, false);
                    match tail.strip_prefix('[').filter(|rest| rest.ends_with(']')) {
                        Some("]") => return format!("[{}]", part(head, false)),
                        Some(later) => return format!("[{}, {later}", part(head, false)),
                        None => format!("{} :: {tail}", part(head, true)),
                    }
                }
                Some(&Known::Side(sum, side, payload)) => {
                    let name = self.types.side_name(sum, side);
                    if sum == Sum::Bool || self.types.is_bare(sum, side) {
                        return name.into();
                    }
                    format!("{name} {}", part(payload, true))
                }
            };
        if is_operand { format!("({text})") } else { text }
    }
}
