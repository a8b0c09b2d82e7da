//! Lays out an intermediate form as text, for core and for the optimiser's code alike.
//!
//! A language describes one node at a time as a [`Form`], and a [`Page`] writes the tree with a stack of its own.
//! Bindings and the arms of a `case` take a line each, and all else stays on its line.

use std::hash::Hash;

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;
use lp_bytecode::primitive::Primitive;
use lp_scalar::{Domain, Scalar};
use rustc_hash::FxHashMap;

/// Deeper lines are indented no further, which keeps the text linear in the size of the program.
const MAX_INDENT: usize = 24;

/// How one node is written, in terms of its parts.
pub struct Form<Id> {
    precedence: Precedence,
    pieces: Vec<Piece<Id>>,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    /// Takes several lines.
    Block,
    Lambda,
    Infix,
    Application,
    Closed,
}

enum Piece<Id> {
    Text(String),
    /// In parentheses if it is looser than this. A block starts a new line, indented.
    Part(Id, Precedence),
    /// What follows a binding, on a new line with the same indentation.
    Rest(Id),
    Line,
    Indent,
    Dedent,
}

use self::Piece::{Dedent, Indent, Line, Part, Rest, Text};
use self::Precedence::{Application, Block, Closed, Infix, Lambda};

impl<Id: Copy> Form<Id> {
    pub fn leaf(text: String) -> Self {
        Self { precedence: Closed, pieces: vec![Text(text)] }
    }

    pub fn star(scalar: &Scalar, domain: &Domain) -> Result<Self> {
        if domain.is_unit() {
            return Ok(Self::leaf("()".into()));
        }
        domain.check_printable(scalar)?;
        Ok(Self::leaf(format!("star({})", domain.display(scalar))))
    }

    /// `head a b`
    pub fn call(head: impl Into<String>, operands: &[Id]) -> Self {
        operands.iter().fold(Self::leaf(head.into()), |call, &operand| call.with_operand(operand))
    }

    pub fn apply(function: Id, argument: Id) -> Self {
        Self { precedence: Application, pieces: vec![Part(function, Application)] }
            .with_operand(argument)
    }

    pub fn with_operand(mut self, operand: Id) -> Self {
        self.pieces.extend([Text(" ".into()), Part(operand, Closed)]);
        Self { precedence: Application, ..self }
    }

    /// Adds the operand `(\binder. body)`.
    pub fn with_function(mut self, binder: &str, body: Id) -> Self {
        self.pieces.extend([
            Text(format!(" (\\({binder}). ")),
            Part(body, Block),
            Text(")".into()),
        ]);
        Self { precedence: Application, ..self }
    }

    /// `left operator right`
    pub fn infix(left: Id, operator: &str, right: Id) -> Self {
        let operator = Text(format!(" {operator} "));
        Self {
            precedence: Infix,
            pieces: vec![Part(left, Application), operator, Part(right, Application)],
        }
    }

    /// `weight * scaled`, where the weight is a constant.
    pub fn scale(weight: Self, scaled: Id) -> Self {
        let mut pieces = weight.pieces;
        pieces.extend([Text(" * ".into()), Part(scaled, Application)]);
        Self { precedence: Infix, pieces }
    }

    pub fn primitive(primitive: Primitive, operands: &[Id]) -> Self {
        match *operands {
            [left, right] if primitive.accepted_orders().is_some() => {
                Self::infix(left, primitive.spelling(), right)
            }
            _ => Self::call(format!("_{}", primitive.name()), operands),
        }
    }

    pub fn pair(first: Id, second: Id) -> Self {
        Self::bracketed(["(", ")"], &[first, second], |_| ", ")
    }

    /// `{a: v, b: w}`, from `a`, `v`, `b` and `w`.
    pub fn dist(entries: &[Id]) -> Self {
        Self::bracketed(["{", "}"], entries, |index| if index % 2 == 0 { ", " } else { ": " })
    }

    /// `share[a, b] body`
    pub fn keyed(opening: &str, keys: &[Id], body: Id) -> Self {
        Self::bracketed([opening, "]"], keys, |_| ", ").with_operand(body)
    }

    fn bracketed(
        [open, close]: [&str; 2],
        parts: &[Id],
        before: fn(usize) -> &'static str,
    ) -> Self {
        let mut form = Self::leaf(open.into());
        for (index, &part) in parts.iter().enumerate() {
            form.pieces.extend((index > 0).then(|| Text(before(index).into())));
            form.pieces.push(Part(part, Lambda));
        }
        form.pieces.push(Text(close.into()));
        form
    }

    pub fn lambda(binder: &str, body: Id) -> Self {
        Self {
            precedence: Lambda,
            pieces: vec![Text(format!("\\({binder}). ")), Part(body, Block)],
        }
    }

    pub fn bind(binder: &str, bound: Id, body: Id) -> Self {
        let pieces = vec![
            Text(format!("let {binder} = ")),
            Part(bound, Lambda),
            Text(" in".into()),
            Rest(body),
        ];
        Self { precedence: Block, pieces }
    }

    pub fn draw(binder: &str, source: Id, body: Id) -> Self {
        let pieces =
            vec![Text(format!("{binder} <- ")), Part(source, Lambda), Text(";".into()), Rest(body)];
        Self { precedence: Block, pieces }
    }

    /// Each arm is a pattern and a body.
    pub fn case(scrutinee: Id, arms: Vec<(String, Id)>, otherwise: Option<Id>) -> Self {
        let mut pieces = vec![Text("case ".into()), Part(scrutinee, Infix), Text(" of {".into())];
        for (pattern, body) in arms.into_iter().chain(otherwise.map(|body| ("_".into(), body))) {
            pieces.extend([Line, Text(format!("| {pattern} -> ")), Part(body, Block)]);
        }
        pieces.extend([Line, Text("}".into())]);
        Self { precedence: Block, pieces }
    }
}

/// The text so far.
pub struct Page {
    text: String,
    indent: usize,
    account: Account,
}

impl Page {
    pub fn new(domain: &Domain, budget: &Budget) -> Self {
        Self { text: format!("scalars {domain}\n"), indent: 0, account: budget.account() }
    }

    /// Writes `heading = body`. `describe` meets the nodes in the order in which they are written.
    pub fn definition<Id>(
        &mut self,
        heading: &str,
        body: Id,
        mut describe: impl FnMut(Id) -> Result<Form<Id>>,
    ) -> Result<()> {
        let mut pending = vec![Line, Dedent, Rest(body), Indent, Text(format!("\n{heading} ="))];
        while let Some(piece) = pending.pop() {
            let length = self.text.len();
            match piece {
                Text(text) => self.text += &text,
                Line => self.new_line(),
                Indent => self.indent += 1,
                Dedent => self.indent -= 1,
                Rest(id) => {
                    self.new_line();
                    pending.extend(describe(id)?.pieces.into_iter().rev());
                }
                Part(id, loosest) => {
                    let Form { precedence, pieces } = describe(id)?;
                    if precedence < loosest {
                        self.text.push('(');
                        pending.push(Text(")".into()));
                    }
                    if precedence == Block {
                        self.indent += 1;
                        self.new_line();
                        pending.push(Dedent);
                    }
                    pending.extend(pieces.into_iter().rev());
                }
            }
            // A `String` may hold twice its length.
            self.account.keep(2 * self.text.len().saturating_sub(length))?;
        }
        Ok(())
    }

    pub fn into_text(self) -> String {
        self.text
    }

    fn new_line(&mut self) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.indent.min(MAX_INDENT)));
    }
}

/// Distinct names for variables or definitions: `x`, then `x#2`, in the order in which they are met.
pub struct Names<Key> {
    names: FxHashMap<Key, String>,
    counts: FxHashMap<String, usize>,
    keys: Vec<Key>,
}

impl<Key> Default for Names<Key> {
    fn default() -> Self {
        Self { names: FxHashMap::default(), counts: FxHashMap::default(), keys: Vec::new() }
    }
}

impl<Key: Copy + Eq + Hash> Names<Key> {
    pub fn name(&mut self, key: Key, stem: &str) -> &str {
        self.names.entry(key).or_insert_with(|| {
            self.keys.push(key);
            let count = self.counts.entry(stem.into()).or_default();
            *count += 1;
            if *count == 1 { stem.into() } else { format!("{stem}#{count}") }
        })
    }

    /// The key that was met at this position, from zero.
    pub fn nth(&self, position: usize) -> Option<Key> {
        self.keys.get(position).copied()
    }
}
