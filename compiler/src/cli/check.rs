//! The command `check`.

use lp_runtime::diagnostic::Diagnostics;
use lp_runtime::types::TypeNamer;
use lpvm::cli::print;

use super::Input;
use crate::front::MAIN;

pub(super) fn check(input: &Input) -> Result<(), Diagnostics> {
    let mut checked = input.checked()?;
    let new_main = input.add_term(&mut checked)?;
    let program = &checked.program;
    let listed = (checked.definitions().iter().map(|&id| &program.definitions[id]))
        .map(|definition| (definition.name.as_str(), definition.body))
        .filter(|&(name, _)| name != MAIN || new_main.is_none())
        .chain(new_main.map(|term| (MAIN, term)));
    print(|out| {
        for (name, body) in listed {
            let ty = TypeNamer::new(&program.types, input.notation()).full(program.terms[body].ty);
            writeln!(out, "{name} : {ty}")?;
        }
        Ok(())
    })?;
    Ok(())
}
