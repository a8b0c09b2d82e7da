//! `free`: expressions that obey no law, and so record each operation in the order it was done.

mod tree;

use std::cmp::Ordering;
use std::fmt::{self, Formatter};
use std::sync::Arc;

use self::tree::{Operation, Tree};
use crate::expression::{self, Operator};
use crate::facts::{Facts, Laws, Meaning, Numbers, Sum, TRY_REAL_OR_COMPLEX};
use crate::{Arithmetic, Cell, Sealed};
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_base::limits;
use lp_base::syntax::{self, Cursor, quoted};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Free {
    /// Each node that a sum or a product makes holds a clone, so the reference count is the number of live nodes.
    census: Arc<()>,
}

impl Sealed for Free {}

impl Arithmetic for Free {
    type Element = Tree;

    const FACTS: Facts = Facts {
        name: "free",
        meaning: Meaning::Expression,
        numbers: Numbers::None,
        sum: Sum::Exact,
        laws: Laws::None,
        proportion: None,
        has_fractions: false,
        one_is_neutral: false,
        can_underflow: false,
        has_signed_zeros: false,
        refuses_negative_weights: false,
        wider_domain_hint: TRY_REAL_OR_COMPLEX,
        cell_words: 1,
        has_large_elements: true,
        vectorises: false,
        is_doubles: false,
    };

    fn compare(&self, a: &Tree, b: &Tree) -> Ordering {
        a.compare(b)
    }

    fn zero(&self) -> Option<Tree> {
        Some(Tree::atom("0"))
    }

    /// A numeral of `free` is its own spelling.
    fn ratio(&self, numerator: i128, denominator: i128) -> Option<Tree> {
        Some(Tree::atom(&format!("{numerator}/{denominator}")))
    }

    fn one(&self) -> Option<Tree> {
        Some(Tree::atom("1"))
    }

    fn add(&self, a: &Tree, b: &Tree) -> Tree {
        Tree::counted_branch(Operation::Sum, a.clone(), b.clone(), &self.census)
    }

    fn multiply(&self, a: &Tree, b: &Tree) -> Tree {
        Tree::counted_branch(Operation::Product, a.clone(), b.clone(), &self.census)
    }

    fn pack(&self, _: &Tree) -> Option<Cell> {
        None
    }

    fn unpack(&self, _: Cell) -> Tree {
        unreachable!("no tree has a cell")
    }

    fn heap_bytes(&self, _: &Tree) -> usize {
        Tree::NODE_BYTES
    }

    fn for_one_run(&self) -> Self {
        Self::default()
    }

    fn shared_bytes(&self) -> usize {
        Arc::strong_count(&self.census) * Tree::NODE_BYTES
    }

    fn read_parameters(_: &mut Cursor) -> Result<Self> {
        Ok(Self::default())
    }

    fn literal(&self, text: &str) -> Result<Tree> {
        expression::evaluate(self, text)
    }

    fn write(&self, tree: &Tree, out: &mut Formatter) -> fmt::Result {
        if tree.is_numeral() { write!(out, "{tree}") } else { write!(out, "[{tree}]") }
    }

    fn write_json(&self, tree: &Tree, out: &mut Formatter) -> fmt::Result {
        write!(out, "\"{tree}\"")
    }

    fn check_printable(&self, tree: &Tree) -> Result<()> {
        if tree.atom_count() <= limits::PRINTED_ATOMS {
            return Ok(());
        }
        let limit = limits::PRINTED_ATOMS;
        Err(Diagnostic::limit(
            Limit::Fixed,
            format!("a scalar of `free` passes the limit of {limit} printed atoms"),
        ))
    }

    fn encode(&self, tree: &Tree, out: &mut Vec<u8>) {
        tree.encode(out);
    }

    fn decode(&self, bytes: &mut &[u8]) -> Option<Tree> {
        Tree::decode(bytes)
    }
}

impl expression::Meaning for Free {
    type Value = Tree;

    const NESTING: usize = usize::MAX;

    fn numeral_length(text: &str) -> usize {
        syntax::numeral_length(text)
    }

    fn numeral(&self, text: &str) -> Result<Tree> {
        Ok(Tree::atom(&text.replace('−', "-")))
    }

    fn name(&self, name: &str) -> Result<Tree> {
        Ok(Tree::atom(&syntax::normal_name(name)))
    }

    fn call(&self, function: &str, _: Tree) -> Result<Tree> {
        Err(no_such(&format!("function {}", quoted(function))))
    }

    fn negate(&self, _: Tree) -> Result<Tree> {
        Err(no_such("negation"))
    }

    fn combine(&self, operator: Operator, left: Tree, right: Tree) -> Result<Tree> {
        match operator {
            Operator::Add => Ok(Tree::branch(Operation::Sum, left, right)),
            Operator::Multiply => Ok(Tree::branch(Operation::Product, left, right)),
            Operator::Subtract => Err(no_such("subtraction")),
            Operator::Divide => Err(no_such("division")),
            Operator::Power => Err(no_such("powers")),
        }
    }
}

fn no_such(operation: &str) -> Diagnostic {
    Diagnostic::error(DiagnosticKind::Scalar, format!("the domain `free` has no {operation}"))
        .with_note("its scalars are made of numerals, names, `+` and `*`")
}
