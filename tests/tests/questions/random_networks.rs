//! Random networks, in every dialect, against a sum over all of their joint states.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::num::NonZeroU32;

use fastrand::Rng;
use lp_tests::generate::seeds;
use lpc::{Budget, DiagnosticKind, Network, Query, Question, Shape};

use crate::{answer, is_close, number};

const NAMES: [&str; 9] = ["A", "if", "sum_A", "2nd", "x-ray", "x_ray", "True", "bind", "Größe"];
const STATES: [&str; 6] = ["<5", ">=7.5", "Asy/Patch", "if", "(0_5]", "a\\b"];

struct Variable {
    name: &'static str,
    states: Vec<&'static str>,
    parents: Vec<usize>,
    /// Hundredths, which add up to 100 or to 101.
    rows: Vec<Vec<u32>>,
}

fn variables(rng: &mut Rng) -> Vec<Variable> {
    let mut names = NAMES;
    let mut variables = Vec::<Variable>::new();
    rng.shuffle(&mut names);
    for &name in &names[..rng.usize(1..8)] {
        let mut states = STATES;
        let count = [1, 2, 2, 2, 3, 3][rng.usize(..6)];
        let mut parents: Vec<_> = (0..variables.len()).filter(|_| rng.u8(..5) < 2).collect();
        rng.shuffle(&mut states);
        rng.shuffle(&mut parents);
        let row = |_| {
            let mut row = vec![0; count];
            [50, 25, 25, rng.u32(..2)]
                .into_iter()
                .for_each(|hundredths| row[rng.usize(..count)] += hundredths);
            row
        };
        let rows =
            (0..parents.iter().map(|&parent| variables[parent].states.len()).product::<usize>())
                .map(row)
                .collect();
        variables.push(Variable { name, states: states[..count].into(), parents, rows });
    }
    variables
}

/// Each joint state of these variables, with the last changing fastest.
fn joint_states(variables: &[Variable], members: &[usize]) -> Vec<Vec<usize>> {
    members.iter().fold(vec![vec![]], |all, &member| {
        let longer = |earlier: &Vec<_>| {
            (0..variables[member].states.len())
                .map(|state| [&earlier[..], &[state]].concat())
                .collect::<Vec<_>>()
        };
        all.iter().flat_map(longer).collect()
    })
}

fn text(variables: &[Variable], rng: &mut Rng) -> String {
    let quote = ["", "\""][rng.usize(..2)];
    let comma = [" ", ", ", ",/**/"][rng.usize(..3)];
    let bar = [" ", " | "][rng.usize(..2)];
    let list = |names: Vec<&str>| {
        names.iter().map(|name| format!("{quote}{name}{quote}")).collect::<Vec<_>>().join(comma)
    };
    let numbers = |row: &[u32]| {
        row.iter()
            .map(|&hundredths| (f64::from(hundredths) / 100.0).to_string())
            .collect::<Vec<_>>()
            .join(comma)
    };
    let mut text = String::from("network a { property \"a; b\" ; } // c\n");
    for Variable { name, states, .. } in variables {
        _ = writeln!(
            text,
            "variable {} {{ type discrete[{}] {{{}}}; }}",
            list(vec![name]),
            states.len(),
            list(states.clone())
        );
    }
    for Variable { name, states, parents, rows } in variables.iter().rev() {
        let bar = if parents.is_empty() { "" } else { bar };
        let names = parents.iter().map(|&parent| variables[parent].name).collect();
        let mut lines = Vec::new();
        if parents.is_empty() || rng.u8(..3) == 0 {
            let columns: Vec<_> = (0..states.len())
                .flat_map(|state| rows.iter().map(move |row| row[state]))
                .collect();
            lines.push(format!("table {};", numbers(&columns)));
        } else {
            lines.push(format!("default {};", numbers(&rows[0])));
            for (key, row) in joint_states(variables, parents)
                .iter()
                .zip(rows)
                .filter(|(_, row)| **row != rows[0])
            {
                let key = key
                    .iter()
                    .zip(parents)
                    .map(|(&state, &parent)| variables[parent].states[state])
                    .collect();
                lines.push(format!("({}) {};", list(key), numbers(row)));
            }
        }
        rng.shuffle(&mut lines);
        _ = writeln!(
            text,
            "probability ({}{bar}{}) {{\n{}\n}}",
            list(vec![name]),
            list(names),
            lines.join("\n")
        );
    }
    text
}

fn probability(variables: &[Variable], world: &[usize]) -> f64 {
    let entry = |(variable, &state): (&Variable, &usize)| {
        let row = &variable.rows[variable
            .parents
            .iter()
            .fold(0, |at, &parent| at * variables[parent].states.len() + world[parent])];
        f64::from(row[state]) / f64::from(row.iter().sum::<u32>())
    };
    variables.iter().zip(world).map(entry).product()
}

#[test]
fn answers_are_those_of_the_joint_distribution() {
    let mut impossible = 0;
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let budget = &Budget::default();
        let variables = variables(rng);
        let text = text(&variables, rng);
        let network = Network::read("net.bif", text.as_bytes(), budget)
            .unwrap_or_else(|error| panic!("{error}\n{text}"));

        let all = Vec::from_iter(0..variables.len());
        let mut query = Query::default()
            .with_domain(["prob", "real", "rational"][rng.usize(..3)].parse().unwrap());
        let mut asked = Vec::new();
        let mut worlds = joint_states(&variables, &all);
        for (position, Variable { name, states, .. }) in variables.iter().enumerate() {
            if rng.u8(..4) == 0 {
                let state = rng.usize(..states.len());
                query = query.given(*name, states[state]);
                worlds.retain(|world| world[position] == state);
            }
            if seed % 2 == 0 && rng.bool() {
                query = query.about(*name);
                asked.push(position);
            }
        }
        let asked = if asked.is_empty() { all } else { asked };
        let mut joint = BTreeMap::<Vec<&str>, f64>::new();
        for world in &worlds {
            *joint
                .entry(
                    asked
                        .iter()
                        .map(|&variable| variables[variable].states[world[variable]])
                        .collect(),
                )
                .or_default() += probability(&variables, world);
        }
        joint.retain(|_, weight| *weight > 0.0);
        let total = joint.values().sum::<f64>();
        let context = format!("{query:?}\n{text}");
        let ranking = query.clone().with_best(NonZeroU32::new(3).unwrap());
        if joint.is_empty() {
            impossible += 1;
            for query in [query, ranking] {
                assert_eq!(
                    network.infer(&query, budget).unwrap_err().kind,
                    DiagnosticKind::NoOutcome,
                    "{context}"
                );
            }
            continue;
        }

        let posteriors =
            network.infer(&query, budget).unwrap_or_else(|error| panic!("{error}\n{context}"));
        assert!(is_close(number(posteriors.total().unwrap()) / total, 1.0, 1e-12), "{context}");
        let marginals = posteriors.marginals();
        assert!(
            marginals
                .iter()
                .map(|(name, _)| *name)
                .eq(asked.iter().map(|&variable| variables[variable].name)),
            "{context}"
        );
        for (column, (_, row)) in marginals.iter().enumerate() {
            assert!(
                row.iter().map(|(state, _)| state).eq(&variables[asked[column]].states),
                "{context}"
            );
            for &(state, found) in row {
                let expected: f64 = joint
                    .iter()
                    .filter(|(key, _)| key[column] == state)
                    .map(|(_, weight)| weight)
                    .sum();
                assert!(is_close(number(found), expected / total, 1e-12), "{context}");
            }
        }

        let emitted =
            answer(&network.program(&query, budget).unwrap(), Question::Marginals, &[""; 0])
                .unwrap();
        let Shape::Marginals { names, .. } = emitted.shape() else { panic!("not marginals") };
        let mut from_program = Vec::from_iter(
            names.iter().flat_map(|(_, row)| row).map(|(_, weight)| weight.to_string()),
        );
        let mut inferred = Vec::from_iter(
            marginals
                .iter()
                .flat_map(|(_, row)| row)
                .map(|(_, weight)| weight.to_string())
                .filter(|text| text != "0"),
        );
        from_program.sort();
        inferred.sort();
        assert_eq!(from_program, inferred, "{context}");

        let ranked = network.infer(&ranking, budget).unwrap();
        let mut weights = Vec::from_iter(joint.values().copied());
        weights.sort_by(|a, b| b.total_cmp(a));
        assert_eq!(ranked.best().len(), weights.len().min(3), "{context}");
        for (found, expected) in ranked.best().iter().zip(weights) {
            let own = joint
                .remove(&Vec::from_iter(found.states.iter().map(|&(_, state)| state)))
                .unwrap();
            assert!(
                [own, expected].iter().all(|weight| is_close(
                    number(found.weight) / weight,
                    1.0,
                    1e-12
                )),
                "{context}"
            );
        }
    }
    assert!(impossible > 0, "no evidence was impossible");
}
