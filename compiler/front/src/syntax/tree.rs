//! The syntax tree of one declaration. Names and literals are spans of the source.

use cranelift_entity::{PrimaryMap, entity_impl};
use lp_bytecode::primitive;
use smallvec::{SmallVec, smallvec};

use crate::text::Span;

/// A `type`, `data` or `def`, or a bare term.
pub(crate) enum Declaration {
    Alias {
        header: TypeHeader,
        body: TypeExprId,
    },
    /// `type Rain`
    Proposition(Span),
    Data {
        header: TypeHeader,
        constructors: Vec<ConstructorDeclaration>,
    },
    /// The parameters are a λ in `body`, and the result type an annotation.
    Definition {
        name: Span,
        is_recursive: bool,
        body: ExprId,
    },
    Term(ExprId, Span),
}

/// `x : A, y : B |- t : C`. The term has its type, if one is written, as an annotation.
pub(crate) struct Judgement {
    /// Each is an annotated name.
    pub hypotheses: Vec<PatternId>,
    pub term: ExprId,
    /// The byte at which what follows the `|-` starts.
    pub conclusion_start: usize,
    /// Whether a `|-` or a type is written.
    pub is_sequent: bool,
}

/// `A, h : B |- C`, or a formula alone.
pub(crate) struct Conjecture {
    pub hypotheses: Vec<(Option<Span>, TypeExprId)>,
    pub goal: TypeExprId,
}

pub(crate) struct TypeHeader {
    pub name: Span,
    pub parameters: Vec<Span>,
}

pub(crate) struct ConstructorDeclaration {
    pub name: Span,
    pub payload: Option<TypeExprId>,
    /// In a record, the name of each component of the payload.
    pub fields: Vec<Span>,
}

#[derive(Default)]
pub(crate) struct Tree {
    pub exprs: PrimaryMap<ExprId, Spanned<Expr>>,
    pub patterns: PrimaryMap<PatternId, Spanned<Pattern>>,
    pub types: PrimaryMap<TypeExprId, Spanned<TypeExpr>>,
    /// Each field that a record's pattern names, with that pattern, which has become a constructor around a tuple.
    pub matched_fields: Vec<(PatternId, Span)>,
}

pub(crate) struct Spanned<T> {
    pub node: T,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(u32);
entity_impl!(ExprId, "expr");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PatternId(u32);
entity_impl!(PatternId, "pattern");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TypeExprId(u32);
entity_impl!(TypeExprId, "type_expr");

pub(crate) enum Expr {
    /// A variable, a definition or a constructor.
    Name,
    Hole,
    Primitive(Primitive),
    Unit,
    Scalar,
    /// Two or more operands. A chain is flat, so that its length costs no stack.
    Chain(Operator, Vec<ExprId>),
    Lambda(Vec<PatternId>, ExprId),
    /// The head is never an application itself.
    Apply {
        head: ExprId,
        arguments: Vec<ExprId>,
        /// Whether the first argument was written as in `C(w)`.
        is_call: bool,
    },
    Pair(ExprId, ExprId),
    Case(ExprId, Vec<Arm>),
    /// Consecutive `let`s, each of which sees the earlier bindings.
    Let(Vec<Binding>, ExprId),
    Iterate {
        count: u64,
        function: ExprId,
        start: ExprId,
    },
    Annotated(ExprId, TypeExprId),
    Character,
    String,
    Binary(Binary, ExprId, ExprId),
    Negation(ExprId),
    /// The condition and both branches.
    If([ExprId; 3]),
    List(Vec<ExprId>),
    /// `[t]`, which is a list of one or a scalar.
    Bracket(ExprId),
    /// Each outcome, followed by its weight.
    Dist(Vec<ExprId>),
    /// Each key, followed by its value.
    Map(Vec<ExprId>),
    /// `head { ..base, name = t }`
    Record {
        head: ExprId,
        base: Option<ExprId>,
        fields: Vec<(Span, ExprId)>,
    },
    /// `record.name`
    Field(ExprId, Span),
    Do(Vec<Statement>, ExprId),
    /// `iter` with a count that is no numeral: the count, the function and the start.
    Repeat([ExprId; 3]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binary {
    Or,
    And,
    Comparison(primitive::Primitive),
    Cons,
    Add,
    Subtract,
    Divide,
    Remainder,
    Power,
    /// `m ! k`
    Index,
    /// `[a..b]`
    Range,
}

#[derive(Clone, Copy)]
pub(crate) enum Statement {
    /// `p <- d`
    Draw(Binding),
    Let(Binding),
    /// `d`, with no name for its outcome.
    Bare(ExprId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    /// `||`, which associates to the left.
    Par,
    /// `*`, to the right.
    Times,
    /// `;`, to the right.
    Then,
}

#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub pattern: PatternId,
    pub bound: ExprId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Primitive {
    Inl,
    Inr,
    Fst,
    Snd,
    Error,
}

pub(crate) struct Arm {
    pub pattern: PatternId,
    /// The text before the arrow.
    pub span: Span,
    pub body: ExprId,
}

pub(crate) enum Pattern {
    /// A variable, or a bare constructor.
    Name,
    Wildcard,
    Unit,
    Pair(PatternId, PatternId),
    Annotated(PatternId, TypeExprId),
    /// `inl`, `inr` or a name, and the pattern for its payload.
    Applied(ExprId, PatternId),
    /// A numeral, a character or a string.
    Literal(ExprId),
    List(Vec<PatternId>),
    Cons(PatternId, PatternId),
}

pub(crate) enum TypeExpr {
    Top,
    Bot,
    /// A declared type with its arguments, or a type variable.
    Named(Span, Vec<TypeExprId>),
    Function(TypeExprId, TypeExprId),
    Equivalence(TypeExprId, TypeExprId),
    Either(TypeExprId, TypeExprId),
    Pair(TypeExprId, TypeExprId),
}

impl Tree {
    pub(crate) fn expr(&self, id: ExprId) -> &Expr {
        &self.exprs[id].node
    }

    pub(crate) fn pattern(&self, id: PatternId) -> &Pattern {
        &self.patterns[id].node
    }

    pub(crate) fn span(&self, id: ExprId) -> Span {
        self.exprs[id].span
    }

    /// The terms directly inside a term, from left to right.
    pub(crate) fn parts(&self, id: ExprId) -> SmallVec<[ExprId; 4]> {
        match *self.expr(id) {
            Expr::Hole
            | Expr::Name
            | Expr::Primitive(_)
            | Expr::Unit
            | Expr::Scalar
            | Expr::Character
            | Expr::String => smallvec![],
            Expr::Lambda(_, a)
            | Expr::Annotated(a, _)
            | Expr::Negation(a)
            | Expr::Bracket(a)
            | Expr::Field(a, _) => {
                smallvec![a]
            }
            Expr::Pair(a, b)
            | Expr::Binary(_, a, b)
            | Expr::Iterate { function: a, start: b, .. } => smallvec![a, b],
            Expr::If(parts) | Expr::Repeat(parts) => SmallVec::from_slice(&parts),
            Expr::Chain(_, ref parts)
            | Expr::List(ref parts)
            | Expr::Dist(ref parts)
            | Expr::Map(ref parts) => SmallVec::from_slice(parts),
            Expr::Record { base, ref fields, .. } => {
                base.into_iter().chain(fields.iter().map(|&(_, value)| value)).collect()
            }
            Expr::Apply { head, ref arguments, .. } => {
                [head].iter().chain(arguments).copied().collect()
            }
            Expr::Case(scrutinee, ref arms) => {
                [scrutinee].into_iter().chain(arms.iter().map(|arm| arm.body)).collect()
            }
            Expr::Let(ref bindings, body) => {
                bindings.iter().map(|binding| binding.bound).chain([body]).collect()
            }
            Expr::Do(ref statements, last) => {
                statements.iter().map(|statement| statement.term()).chain([last]).collect()
            }
        }
    }

    /// The patterns directly inside a pattern, from left to right.
    pub(crate) fn subpatterns(&self, id: PatternId) -> SmallVec<[PatternId; 2]> {
        match *self.pattern(id) {
            Pattern::Name | Pattern::Wildcard | Pattern::Unit | Pattern::Literal(_) => smallvec![],
            Pattern::Annotated(a, _) | Pattern::Applied(_, a) => smallvec![a],
            Pattern::Pair(a, b) | Pattern::Cons(a, b) => smallvec![a, b],
            Pattern::List(ref elements) => SmallVec::from_slice(elements),
        }
    }

    /// A pattern and all the patterns inside it, from left to right.
    pub(crate) fn patterns_in(&self, root: PatternId) -> impl Iterator<Item = PatternId> {
        let mut pending: SmallVec<[_; 4]> = smallvec![root];
        std::iter::from_fn(move || {
            pending.pop().inspect(|&id| pending.extend(self.subpatterns(id).into_iter().rev()))
        })
    }

    pub(crate) fn bare_pattern(&self, mut id: PatternId) -> PatternId {
        while let Pattern::Annotated(inner, _) = *self.pattern(id) {
            id = inner;
        }
        id
    }

    pub(crate) fn without_annotations(&self, mut id: ExprId) -> ExprId {
        while let Expr::Annotated(inner, _) = self.expr(id) {
            id = *inner;
        }
        id
    }

    /// The patterns of all the λs that a term starts with, and what lies under them.
    pub(crate) fn leading_lambdas(&self, mut id: ExprId) -> (Vec<PatternId>, ExprId) {
        let mut parameters = Vec::new();
        while let Expr::Lambda(patterns, body) = self.expr(self.without_annotations(id)) {
            parameters.extend(patterns);
            id = *body;
        }
        (parameters, id)
    }
}

impl Statement {
    pub(crate) fn term(self) -> ExprId {
        match self {
            Self::Draw(binding) | Self::Let(binding) => binding.bound,
            Self::Bare(term) => term,
        }
    }

    pub(crate) fn pattern(self) -> Option<PatternId> {
        match self {
            Self::Draw(binding) | Self::Let(binding) => Some(binding.pattern),
            Self::Bare(_) => None,
        }
    }
}

/// Divides the operands of a chain of `*` or `;`.
pub(crate) fn weights_and_body(operands: &[ExprId]) -> (&[ExprId], ExprId) {
    (&operands[..operands.len() - 1], operands[operands.len() - 1])
}
