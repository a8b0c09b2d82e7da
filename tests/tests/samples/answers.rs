//! What each sample must print. No answer here comes from running it.

pub(crate) struct Answer {
    pub(crate) sample: &'static str,
    /// Flags for the compiler.
    pub(crate) options: &'static [&'static str],
    pub(crate) arguments: &'static [&'static str],
    /// Whether the answer is that of `--probabilities`.
    pub(crate) is_normalised: bool,
    /// Whether the reference, which shares nothing, would take too long.
    pub(crate) is_large: bool,
    pub(crate) expected: &'static str,
}

const THREE_DAYS: &[&str] = &["[Normal, Cold, Dizzy]"];
const VITERBI: &[&str] = &["--scalars", "viterbi"];

pub(crate) const ANSWERS: &[Answer] = &[
    // By the rules of reduction.
    answer(
        "parallel",
        "<inl(()) || inr(()), <inl(()), inl(()) || inr(())>, inl(()) || inr(()), \
         inl(()), inl(()) || inr(())>",
    ),
    answer("algebraic", "<inl(7) || inr(6), inl(6), 1, 2>"),
    answer("de-morgan", "<<fun>, <fun>>"),
    answer(
        "distributivity",
        "<<inl(()) || inr(()), inl(()) || inr(())>, \
         inl(<inl(()) || inr(()), ()>) || inr(<inl(()) || inr(()), ()>)>",
    ),
    answer("both-reasons", "ByRain(Forecast || Puddles) || BySprinkler(Timer)"),
    // By summing the joint distribution, row by row.
    answer(
        "asia",
        "<{False: 0.9896, True: 0.0104}, {False: 0.945, True: 0.055}, {False: 0.55, True: 0.45}>",
    ),
    answer(
        "asia",
        "<{False: 0.9122490350171, True: 0.0877509649829}, \
         {False: 0.9004748549054, True: 0.0995251450946}, \
         {False: 0.1885979284108, True: 0.8114020715892}>",
    )
    .with(&["-e", "diagnosis"])
    .normalised(),
    answer("burglary", "{False: 0.001491857649, True: 0.00059224259}"),
    answer("burglary", "{False: 0.7158281646356, True: 0.2841718353644}").normalised(),
    answer("burglary", "{False: 0.9948701418666, True: 0.0051298581334}")
        .with(&["-e", "afterCalls"])
        .of(&["True", "False"])
        .normalised(),
    // The sum and the greatest of the four paths to each state.
    answer("hmm", "{Healthy: 0.007696, Fever: 0.028584}").of(THREE_DAYS),
    answer("hmm", "{Healthy: 0.00588, Fever: 0.01512}").with(VITERBI).of(THREE_DAYS),
    // The product along the path: 0.5 × 0.95²⁶ × 0.05 × 0.9¹¹ × 0.1 for the dice, and 6⁻²⁸ × 0.5¹⁰ × 0.1² for the rolls.
    answer(
        "casino",
        "run 1: {(): 3.2876561e-31}\n  die = Fair ×15\n  die = Loaded ×12\n  die = Fair ×13",
    )
    .with(&["-e", "main tonight", "--best", "1"]),
    // By counting the 216 throws, and the 1,296.
    answer("dice", "<25/216, 1/8, 21/2>"),
    answer("pool", "15869/1296").with(&["-e", "mean (main 4 3)"]),
    // 244/495, and 3 ways to make a four against 6 to make a seven.
    answer("craps", "{Won: 0.4929292929293, Lost: 0.5070707070707}"),
    answer("craps", "{Won: 0.3333333333333, Lost: 0.6666666666667}")
        .with(&["-e", "chase"])
        .of(&["4"]),
    // By value iteration in NumPy.
    answer("pig", "0.709424322598303").of(&["10"]).large(),
    // By detailed balance: the second share is 15/14 of the first, and each later one 9/14 of the one before.
    answer("queue", "{0: 2744/8789, 1: 2940/8789, 2: 1890/8789, 3: 1215/8789}").of(&["3"]).large(),
    // Two substitutions and an insertion.
    answer("edit", "3").of(&["\"kitten\"", "\"sitting\""]),
    // By listing the 29 routes.
    answer("graph", "{Ash: 0, Birch: 3, Cedar: 1, Dale: 4, Elm: 7}"),
    answer("graph", "{Ash: 1, Birch: 1, Cedar: 1, Dale: 1, Elm: 1}").with(&["--scalars", "bool"]),
    answer("graph", "{Ash: 6, Birch: 7, Cedar: 5, Dale: 5, Elm: 6}").with(&[
        "--scalars",
        "nat",
        "-e",
        "routes",
    ]),
    // 0.1 × 0.7 × 0.4 × 0.18² and 0.1 × 0.3 × 0.7 × 0.18²; then 0.18 × 0.7 × 0.18.
    answer("grammar", "0.0015876"),
    answer("grammar", "0.0009072").with(VITERBI),
    answer("grammar", "0.02268").with(&["-e", "sentence"]).of(&[r#"["stars", "saw", "ears"]"#]),
    // (8-4)-2 and 8-(4-2); then the ninth Catalan number.
    answer("ambiguity", "{2: 1, 6: 1}").of(&["\"8-4-2\""]),
    answer("ambiguity", "4862").with(&["-e", "total (main \"1-1-1-1-1-1-1-1-1-1\")"]),
    // 1/√2.
    answer("bell", "Zero(Zero([sqrt(2)/2])) || One(One([sqrt(2)/2]))"),
    // The mean of (-1)^f(x) over the eight inputs.
    answer("deutsch-jozsa", "<1, -1, 0>"),
    // 121/128 for the marked state, and 1/128 for each other.
    answer(
        "grover",
        "Zero(Zero(Zero(1/128) || One(1/128)) || One(Zero(1/128) || One(1/128))) || \
         One(Zero(Zero(1/128) || One(121/128)) || One(Zero(1/128) || One(1/128)))",
    )
    .normalised(),
    // By NumPy and SciPy: cumulative sums of log masses, the forward algorithm, convolution, and Panjer's recursion.
    answer("change", "<1955, 0.24293887307840756, 1950, 1959>")
        .of(&["@samples/data/floods.csv"])
        .large(),
    answer("regimes", "<-2841.0777194260418, 0.010921424197164492>")
        .of(&["@samples/data/returns.csv"]),
    answer("election", "<0.7053946182231265, 308.3368190896467>")
        .of(&["@samples/data/states.csv"])
        .large(),
    answer("losses", "<39.396, 126>").of(&["12", "@samples/data/claims.csv"]).large(),
    // By arithmetic modulo 3.
    answer(
        "lawless",
        "Commutative(2, 1) || Associative(2, 1) || Distributive(1, 0) || Neutral(1, 2)",
    ),
];

const fn answer(sample: &'static str, expected: &'static str) -> Answer {
    Answer { sample, options: &[], arguments: &[], is_normalised: false, is_large: false, expected }
}

impl Answer {
    const fn with(self, options: &'static [&'static str]) -> Self {
        Self { options, ..self }
    }

    const fn of(self, arguments: &'static [&'static str]) -> Self {
        Self { arguments, ..self }
    }

    const fn large(self) -> Self {
        Self { is_large: true, ..self }
    }

    const fn normalised(self) -> Self {
        Self { is_normalised: true, ..self }
    }
}
