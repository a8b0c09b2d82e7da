//! What a diagnostic is about, for a caller to match on.

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Something that the reader of a result should know.
    Note,
    /// There is a result, and it may not be what was meant.
    Warning,
    /// There is no result.
    Error,
}

/// What went wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// The text breaks the grammar.
    Syntax,
    /// Nothing in scope has this name.
    UnknownName {
        /// The name as it was written.
        name: String,
    },
    /// Names that nothing declares were taken as hypotheses.
    Hypotheses,
    /// A name is declared twice, or a type is ill-formed.
    Declaration,
    /// A term does not have the type that its place needs.
    TypeMismatch {
        /// The type that the place needs, abbreviated if it is long.
        expected: String,
        /// The type that the term has.
        found: String,
    },
    /// A proof has a `?` in it.
    Hole {
        /// What must be proved there.
        goal: String,
        /// A term that proves it, if one was found at once.
        filling: Option<String>,
    },
    /// A plain value is given a weight, or what is not plain is compared or made an outcome.
    Plainness {
        /// The type of the value.
        found: String,
    },
    /// A `case` leaves values out.
    MissingArms {
        /// A pattern for each arm that is missing.
        patterns: Vec<String>,
    },
    /// A pattern or an arm is wrong in some other way.
    Pattern,
    /// Nothing shows that a `def rec` ends.
    Termination,
    /// An `import` is out of place, or leads back to its own file.
    Import,
    /// A domain is unknown or ill-formed.
    Domain,
    /// A scalar is written in a program that has no domain.
    NoDomain,
    /// An imported file names another domain.
    DomainConflict,
    /// A literal is ill-formed, or outside the domain.
    Scalar,
    /// The program has no `main`.
    NoMain,
    /// A session has no file to read again.
    NoFile,
    /// An argument is not a value of its parameter's type.
    Argument,
    /// There are more arguments than parameters.
    TooManyArguments {
        /// How many parameters there are.
        taken: usize,
    },
    /// An argument would have to be a function, which no value can spell.
    FunctionArgument,
    /// Bytecode is damaged or invalid.
    Bytecode,
    /// A file or a stream cannot be read or written.
    Io,
    /// A value cannot be read as probabilities.
    Probabilities,
    /// A question does not fit the term, its domain or its weights.
    Question,
    /// A file is no valid Bayesian network.
    Network,
    /// A run failed: an overflow, a division by zero, or a weight on a plain value.
    Failure,
    /// The result is a `Dist` with no outcome.
    NoOutcome,
    /// Weights have become too small for their domain.
    Underflow,
    /// A number from the limit of a recursion has fewer than nine digits that are sure.
    Accuracy,
    /// Only a finite domain can be listed.
    InfiniteDomain,
    /// A tool does not handle this term or type.
    Unsupported,
    /// Native code was asked for, and this build or this system cannot make it.
    NoNativeCode,
    /// A front end was given a command that it cannot obey.
    Usage,
    /// A limit was reached.
    Limit(Limit),
    /// The work was stopped through its [`Budget`](crate::budget::Budget).
    Cancelled,
}

/// Which limit was reached, so that a front end can say how to raise it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The steps of the budget.
    Steps,
    /// The tabled calls of the budget, and the work of solving them.
    Calls,
    /// A recursion has no limit, or none that can be found accurately.
    Convergence,
    /// The memory of the budget.
    Memory,
    /// The system refused memory that the budget allowed.
    SystemMemory,
    /// The steps of one stage of a comparison.
    ComparisonSteps,
    /// The rows of a function's table.
    Rows,
    /// The elements of a type or a domain that is listed.
    Elements,
    /// The steps of a trace, or the inferences of a tree, that are shown.
    ShownSteps,
    /// The columns of a formula that are shown.
    ShownWidth,
    /// A limit that no caller can raise.
    Fixed,
}
