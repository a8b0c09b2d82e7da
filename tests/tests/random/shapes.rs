//! Programs of shapes that the generator alone never reaches, with generated terms in their holes.

use lp_tests::generate::{Dialect, Generator, Options, Program, Type};

/// A recursion that outgrows the machine's first stack while arms still wait for their turn.
pub(crate) fn deep_recursion(domain: Dialect, seed: u64) -> Program {
    let mut generator = generator(domain, seed);
    let ty = generator.first_order_type();
    let [last, down, up] = [&["x"][..], &["x"], &["x", "r"]].map(|names| {
        let variables: Vec<_> = names.iter().map(|name| (*name, ty.clone())).collect();
        generator.term_under(&variables, &ty)
    });
    let [weight, end] = [(); 2].map(|()| generator.value(&Type::Top));
    // One arm has run when the recursion starts, and another is still to run.
    let definitions = format!(
        "data Path = Before | Onward Path | After
         def rec walk path (x : {ty}) : {ty} = case path of {{
           | Onward rest -> let r = walk rest ({down}) in r || ({up})
           | _ -> {last} }}
         def main (w : Top) = walk (iter 600 (\\p. Before(w) || Onward p || After({end})) After(w))"
    );
    let arguments = vec![weight, generator.value(&ty)];
    Program { source: generator.prelude() + &definitions, arguments }
}

/// A λ that uses the variables of twenty λs around it.
pub(crate) fn many_captures(domain: Dialect, seed: u64) -> Program {
    let mut generator = generator(domain, seed);
    let types: Vec<_> = (0..20).map(|_| generator.random_type()).collect();
    let mut body = String::new();
    for (index, ty) in types.iter().enumerate() {
        body += &format!("bind c ({}) \\(v{index} : {ty}).\n", generator.term(ty));
    }
    let all: Vec<_> = (0..types.len()).map(|index| format!("v{index}")).collect();
    let definitions = format!(
        "data Chain = Stop | Link Chain
         def rec bind c x next = case c of {{ Stop -> next x | Link rest -> bind rest x next }}
         def main (c : Chain) = {body} <{}>",
        all.join(", ")
    );
    let chain = format!("Link(Stop({}))", generator.value(&Type::Top));
    Program { source: generator.prelude() + &definitions, arguments: vec![chain] }
}

/// `∥` and `•` on values that are far larger as trees than they are in the heap.
pub(crate) fn shared_parts(domain: Dialect, seed: u64) -> Program {
    let mut generator = generator(domain, seed);
    let definitions = "data Tree = Leaf | Fork (Tree /\\ Tree)
         def grow a b = iter 13 (\\t. Fork(t, t)) Fork(Leaf(a), Leaf(b))
         def main (a : Top) (b : Top) (c : Top) = a * grow b c || grow c a";
    let arguments = (0..3).map(|_| generator.value(&Type::Top)).collect();
    Program { source: generator.prelude() + definitions, arguments }
}

fn generator(domain: Dialect, seed: u64) -> Generator {
    Generator::new(seed, Options { domain, size: 5, repetition: 1, ..Options::default() })
}
