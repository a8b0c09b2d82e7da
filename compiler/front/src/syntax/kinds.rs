//! The kinds of node in a lossless tree.

/// What a [`SyntaxNode`](crate::SyntaxNode) is. The kinds up to `Unknown` are leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SyntaxKind {
    /// White space, line ends included.
    Space,
    /// From `--` up to the end of the line.
    Comment,
    /// `def`, `case`, `inl`, `π₁` and the like.
    Keyword,
    /// A name of any sort: the tree does not know what it stands for.
    Name,
    /// `?` or `?name`
    Hole,
    /// A numeral, or arithmetic in brackets.
    Scalar,
    /// Text in quotes: a path, a string or a character.
    String,
    /// An operator, a bracket or other punctuation.
    Symbol,
    /// A character that the language has no use for.
    Unknown,

    /// The root.
    File,
    /// An item that does not parse. The parts of it that parse are its children.
    Error,
    /// `scalars real`
    ScalarsLine,
    /// `import "a.lp"`
    Import,
    /// `type T = A`, or `type T`.
    Alias,
    /// `data T = C A | D`
    Data,
    /// `C A`, in a `data`.
    Constructor,
    /// `def f x = t`
    Definition,

    /// `t; u`
    Sequence,
    /// `t || u`
    Parallel,
    /// `s * t`
    Product,
    /// `f a b`, or `C(a)`.
    Application,
    /// `iter 3 f x`
    Iteration,
    /// `\x. t`
    Lambda,
    /// `let x = t in u`
    Let,
    /// `x = t in`, after `let`.
    Binding,
    /// `case t of { … }`
    Case,
    /// `C x -> t`, or the `x.t` of a `δ∨`.
    Arm,
    /// `δ⊤(…)` or `δ∨(…)`.
    Elimination,
    /// Parentheses around terms, patterns or a type, or around nothing.
    Parenthesised,
    /// `<a, b>`
    Tuple,
    /// A place where variables are bound.
    Pattern,
    /// `: A`
    Annotation,

    /// `A <-> B`, `A -> B`, `A \/ B` or `A /\ B`.
    BinaryType,
    /// `~A`
    Negation,
    /// `List A`
    AppliedType,
    /// `a + b`, `-a`, `a == b`, `a and b`, `m ! k` or `x :: xs`.
    Operation,
    /// `if c then t else u`
    Conditional,
    /// `[a, b]`, `[a..b]`, the map `[k: v]`, or `[t]`, which may be a scalar.
    List,
    /// `{a: w}`
    Dist,
    /// `do { … }`
    Do,
    /// `p <- d`, `let p = t` or `d`, in a `do`.
    Statement,
    /// `C { a = t }`, as a term or as a pattern.
    Record,
    /// `a : A`, `a = t`, `a` or `..r`, in the braces of a record.
    Field,
    /// `r.a`
    Selection,
}
