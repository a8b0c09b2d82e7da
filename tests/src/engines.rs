//! Holds the engines to one another.

use lp_base::diagnostic::Result;
use lpvm::machine::Invocation;
use lpvm::{Engine, Statistics};

use crate::Bits;

const HAS_NATIVE_CODE: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// The engines that this processor can run. `Auto` comes last, since it turns sooner to native code that a module has kept.
pub const ENGINES: &[Engine] = if HAS_NATIVE_CODE {
    &[Engine::Interpreter, Engine::Native, Engine::Auto]
} else {
    &[Engine::Interpreter, Engine::Auto]
};

/// What `Auto` turns to in a long run.
pub const FASTEST_ENGINE: Engine =
    if HAS_NATIVE_CODE { Engine::Native } else { Engine::Interpreter };

/// What the interpreter gives. Each engine must give the same bits in as many steps, or fail alike in the same place.
/// Otherwise this says which does not.
pub fn on_every_engine<'a, T: Bits>(
    invocation: Invocation<'a>,
    run: impl Fn(Invocation<'a>) -> Result<(T, Statistics)>,
) -> std::result::Result<Result<(T, Statistics)>, String> {
    let interpreted = run(Invocation { engine: Engine::Interpreter, ..invocation });
    for &engine in &ENGINES[1..] {
        let found = run(Invocation { engine, ..invocation });
        let summary = |outcome: &Result<(T, Statistics)>| match outcome {
            Ok((_, statistics)) => Ok(statistics.steps),
            Err(error) => Err((error.kind.clone(), error.place().map(|place| place.range()))),
        };
        let (ours, theirs) = (summary(&found), summary(&interpreted));
        if ours != theirs {
            return Err(format!(
                "{engine:?} ends with {ours:?}, and the interpreter with {theirs:?}"
            ));
        } else if let (Ok((found, _)), Ok((expected, _))) = (&found, &interpreted)
            && !found.has_the_bits_of(expected)
        {
            return Err(format!("{engine:?} gives other bits than the interpreter"));
        }
    }
    Ok(interpreted)
}
