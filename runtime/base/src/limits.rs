//! The limits on sizes, and the defaults for tabled calls. Passing a limit ends a command with exit code 3.

/// Bytes in one source file or argument file.
pub const SOURCE_BYTES: usize = 64 << 20;

/// Cells in one row of a table.
pub const TABLE_COLUMNS: usize = 100_000;

/// The rows with text at the top of a table, among which its header must be.
pub const TABLE_HEADER_ROWS: usize = 100;

/// Levels of written nesting in a program.
pub const NESTING: usize = 10_000;

/// Constructors in one data type.
pub const CONSTRUCTORS: usize = 5_000;

/// Decimal digits of a numeral, or of a number in bracket arithmetic.
pub const SCALAR_DIGITS: usize = 100_000;

/// Distinct types in one program, beyond a few for each written term.
pub const TYPES: usize = 1_000_000;

/// Atoms in the text of one `free` scalar, which sharing can make exponentially long.
pub const PRINTED_ATOMS: u64 = 1 << 28;

/// Nodes in the text of one value, which sharing can make exponentially long.
pub const PRINTED_NODES: u64 = 1 << 31;

/// The largest binary exponent, positive or negative, in `prob` and `viterbi`.
pub const WIDE_EXPONENT: i64 = 1 << 59;

/// Bytes in one bytecode file.
pub const BYTECODE_BYTES: usize = 1 << 30;

/// Outcomes in one `Dist`.
pub const OUTCOMES: usize = 10_000_000;

/// Entries in the shared results of one `do`, and in the memos of a run. Past these, the older half is dropped.
pub const SHARED_ENTRIES: usize = 1 << 24;
pub const MEMO_ENTRIES: usize = 1 << 20;

/// Entries that one statement, or one memo, may add with no hit before its results are dropped.
pub const UNUSED_SHARED_ENTRIES: usize = 1 << 20;
pub const UNUSED_MEMO_ENTRIES: usize = 1 << 14;

/// Steps of the second run that finds where evidence became impossible.
pub const DIAGNOSIS_STEPS: u64 = 50_000_000;

/// Calls of tabled definitions in one run, unless the budget says otherwise.
pub const TABLED_CALLS: u64 = 20_000_000;

/// How many tabled calls may wait for one another at once.
pub const NESTED_CALLS: u64 = 2_500_000;

/// Probabilities in the tables of one network, with the rows that a `default` fills.
pub const NETWORK_ENTRIES: usize = 1 << 25;

/// Characters in a probability of a network, and the size of its decimal exponent.
pub const NETWORK_DIGITS: usize = 400;

/// Sums and products that a run records for a question.
pub const QUESTION_OPERATIONS: usize = 1 << 30;
