//! Cycles that hold decisions, against an exact solver that tries every policy.

use dashu_ratio::RBig;
use fastrand::Rng;
use lp_tests::Scratch;

use crate::cycles::assert_near;
use crate::{check, denote, run};

/// A reward, and the weight in eighths of going on to each state. What is left of one ends the process.
type Action = (i32, Vec<u8>);

/// The actions of each state. Few rewards and repeated actions make ties.
fn random_process(rng: &mut Rng, max_actions: usize) -> Vec<Vec<Action>> {
    let states = rng.usize(1..=4);
    let action = |rng: &mut Rng| {
        let mut eighths = vec![0; states];
        (0..rng.u8(4..8)).for_each(|_| eighths[rng.usize(..states)] += 1);
        (rng.i32(-2..=2), eighths)
    };
    let actions = |rng: &mut Rng| {
        let mut actions = Vec::from_iter((0..rng.usize(1..=max_actions)).map(|_| action(rng)));
        actions.extend((max_actions > 1 && rng.bool()).then(|| actions[0].clone()));
        actions
    };
    (0..states).map(|_| actions(rng)).collect()
}

/// The value of the first state under one policy, by Gauss-Jordan elimination. A reward is in thirds.
fn evaluate(policy: &[&Action]) -> RBig {
    let row = |(state, (reward, eighths)): (usize, &&Action)| {
        let entry = |(other, &eighths): (usize, &u8)| {
            RBig::from(u8::from(state == other)) - RBig::from(eighths) / RBig::from(8)
        };
        eighths.iter().enumerate().map(entry).chain([RBig::from(*reward) / RBig::from(3)]).collect()
    };
    let mut rows: Vec<Vec<RBig>> = policy.iter().enumerate().map(row).collect();
    for pivot in 0..rows.len() {
        let unit = Vec::from_iter(rows[pivot].iter().map(|entry| entry / &rows[pivot][pivot]));
        for row in &mut rows {
            let factor = row[pivot].clone();
            row.iter_mut().zip(&unit).for_each(|(entry, unit)| *entry -= &factor * unit);
        }
        rows[pivot] = unit;
    }
    rows[0][policy.len()].clone()
}

fn best_value<'a>(process: &'a [Vec<Action>], policy: &[&'a Action]) -> RBig {
    let Some(actions) = process.get(policy.len()) else { return evaluate(policy) };
    actions.iter().map(|action| best_value(process, &[policy, &[action]].concat())).max().unwrap()
}

/// `best` takes the list of each action's worth.
fn program(process: &[Vec<Action>], best: &str) -> String {
    let tables = Vec::from_iter(process.iter().map(|actions| format!("{actions:?}")));
    format!(
        "def actions = array [{},]
         def rec value s : Real =
           let worth (reward, eighths) = reward / 3 + sum (map (\\(t, w). w / 8 * value t) (enumerate eighths)) in
           let worths = map worth (actions ! s) in {best}
         def main = value 0",
        tables.join(", ").replace(")]", "),]").replace("])", ",])")
    )
}

#[track_caller]
fn agrees(lines: &str, expected: &RBig) {
    assert_eq!(run("rational", lines).unwrap(), expected.to_string(), "{lines}");
    let (found, expected) = (run("real", lines).unwrap(), expected.to_f64().value());
    assert!(
        (found.parse::<f64>().unwrap() - expected).abs() <= 1e-12 * expected.abs(),
        "{lines}: {found}"
    );
}

#[test]
fn random_chains_with_signed_rewards_are_solved() {
    for seed in 0..25 {
        let chain = random_process(&mut Rng::with_seed(seed), 1);
        let tables = Vec::from_iter(chain.iter().map(|actions| format!("{:?}", actions[0])));
        let lines = format!(
            "def steps = array [{},]
             def rec gain s = let (reward, eighths) = steps ! s in
               weigh (reward / 3) || do {{ t <- categorical eighths; weigh 1/8; gain t }}
             def main = total (gain 0)",
            tables.join(", ").replace("])", ",])")
        );
        agrees(&lines, &best_value(&chain, &[]));
    }
}

#[test]
fn random_decision_processes_are_solved() {
    let ways = [
        "orElse 0 (maximum worths)",
        "fold max (-1000) worths",
        "fold (\\best w. if w > best then w else best) (-1000) worths",
    ];
    for seed in 0..45 {
        let process = random_process(&mut Rng::with_seed(seed), 3);
        agrees(&program(&process, ways[seed as usize % ways.len()]), &best_value(&process, &[]));
    }
}

#[test]
fn the_limit_is_that_of_iterating_from_zero() {
    for domain in ["real", "prob", "rational"] {
        for (body, expected) in [
            // To stay in place ties with the best action.
            ("max 1 v", "1"),
            ("max v 1", "1"),
            ("max v (-1)", "0"),
            // The first decision has no limit.
            ("max (v - 1) (-5)", "-5"),
            ("min 7 (1 + v)", "7"),
            // Each branch has a fixed point of its own.
            ("if v < 3 then v / 2 + 4 else if v < 6 then v / 2 + 2 else v / 2 + 5", "4"),
            ("if v < 1 then 1 else 2", "2"),
            ("floor v / 2 + 2", "3.5"),
        ] {
            let lines = format!("def rec v : Real = {body}\ndef main = v == {expected}");
            check(domain, &[(&lines, "True")]);
        }
    }
}

#[test]
fn slow_decisions_are_solved_by_policy_iteration() {
    assert_eq!(
        run("rational", "def rec v : Real = min 1e12 (1 + v)\ndef main = v").unwrap(),
        "1000000000000"
    );
    let patient = "def rec v : Real = max (1 + 0.99999999 * v) (3 + 0.9 * v)\ndef main = v";
    assert_eq!(run("rational", patient).unwrap(), "100000000");
}

#[test]
fn a_loop_that_never_settles_is_refused() {
    for body in
        ["max 0 (1 + v)", "min 0 (v - 1)", "max 1 (2 * v)", "if v < 1 then v + 1 else 0", "1 - v"]
    {
        for domain in ["real", "rational"] {
            let scratch = Scratch::with_file(
                "v.lp",
                format!("scalars {domain}\nimport std\ndef rec v : Real = {body}\ndef main = v"),
            );
            assert!(scratch.lpc(&["run", "v.lp"]).failure(3).contains("`v`"), "{body}");
        }
    }
}

#[test]
fn the_machine_and_the_reference_agree_on_what_may_be_done_in_a_cycle() {
    for (lines, expected) in [
        ("def rec v : Real = cos v\ndef main = v", 0.739_085_133_215_160_6),
        ("def rec v : Real = 1 / (1 + v)\ndef main = v", (5_f64.sqrt() - 1.0) / 2.0),
        ("def rec v : Real = max 0.1 (0.25 + v ^ 2 / 2)\ndef main = v", 1.0 - 0.5_f64.sqrt()),
        ("def rec d = weigh (1 + total d / 2)\ndef main = total d", 2.0),
        ("def rec d = flip (0.25 + weightOf True d / 2)\ndef main = weightOf False d * 3", 1.5),
        (
            "def rec d = flip (0.2 + expect (\\b. if b then 0.5 else 0) d)\ndef main = weightOf True d",
            0.4,
        ),
        (
            "def rec v : Real = mean (do { k <- uniform [1, 2]; return (max 1.2 (k + v / 4)) })\ndef main = v",
            2.0,
        ),
        ("def rec v : Real = 1 + (tabulate (\\k. v / k) [2, 3]) ! 3\ndef main = v", 1.5),
        (
            "def rec d = if total d < 0.5 then {1: 1} else {2: 0.75}\ndef main = weightOf 2 d + length (entries d)",
            1.75,
        ),
    ] {
        for found in [run("real", lines), denote("real", lines)] {
            assert_near(&found.unwrap_or_else(|error| panic!("{lines}: {error}")), expected);
        }
    }
    let leak = "def rec d = return (1 + total d)\ndef main = d";
    assert!(run("real", leak).unwrap_err().message.contains("an outcome holds a number"));
}

#[test]
fn questions_pass_through_decisions() {
    // With p = 1/2 the second action is the better, so v = p / (1 - p/2), whose logarithm has the slope 8/3.
    let scratch = Scratch::with_file(
        "v.lp",
        "scalars rational\nimport std
         def rec v (p : Real) : Real = max (1/4 + v p / 4) (p + p * v p / 2)
         def rec tries (p : Real) = do { ok <- flip p; if ok then weigh (v p) else tries p }
         def main (p : Real) = do { coin <- flip 1/2; if coin then tries p else weigh 1/3 }",
    );
    let answer = |flags: &[&str]| scratch.lpc(&[&["run", "v.lp", "1/2"], flags].concat()).success();
    assert!(answer(&["-e", "tries", "--gradient"]).contains("8/3"));
    assert!(answer(&["-e", "tries", "--gradient", "--scalars", "real"]).contains("2.66666666666"));
    let marginals = answer(&["--marginals"]);
    assert!(marginals.contains("coin: {False: 1/3, True: 2/3}"), "{marginals}");
    assert!(answer(&["--best", "1"]).contains("1/6"));
}
