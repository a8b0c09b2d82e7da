//! The syntax tree of one declaration. Names and literals are spans of the source.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::front::text::Span;

/// A `type`, `data` or `def`, or a bare term.
pub(crate) enum Declaration {
    Alias {
        header: TypeHeader,
        body: TypeExprId,
    },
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

pub(crate) struct TypeHeader {
    pub name: Span,
    pub parameters: Vec<Span>,
}

pub(crate) struct ConstructorDeclaration {
    pub name: Span,
    pub payload: Option<TypeExprId>,
}

#[derive(Default)]
pub(crate) struct Tree {
    pub exprs: PrimaryMap<ExprId, Spanned<Expr>>,
    pub patterns: PrimaryMap<PatternId, Spanned<Pattern>>,
    pub types: PrimaryMap<TypeExprId, Spanned<TypeExpr>>,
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
    /// A run of `let`s, each of which sees those before it.
    Let(Vec<Binding>, ExprId),
    Iterate {
        count: u64,
        function: ExprId,
        start: ExprId,
    },
    Annotated(ExprId, TypeExprId),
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
    /// `inl`, `inr` or a name; `None` for `_`.
    pub head: Option<ExprId>,
    pub pattern: Option<PatternId>,
    /// The text before the arrow.
    pub span: Span,
    pub body: ExprId,
}

pub(crate) enum Pattern {
    Name,
    Wildcard,
    Unit,
    Pair(PatternId, PatternId),
    Annotated(PatternId, TypeExprId),
}

pub(crate) enum TypeExpr {
    Top,
    Bot,
    /// A declared type with its arguments, or a type variable.
    Named(Span, Vec<TypeExprId>),
    Function(TypeExprId, TypeExprId),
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

/// Divides the operands of a chain of `*` or `;`.
pub(crate) fn weights_and_body(operands: &[ExprId]) -> (&[ExprId], ExprId) {
    (&operands[..operands.len() - 1], operands[operands.len() - 1])
}
