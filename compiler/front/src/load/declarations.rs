//! Checks declarations, and brings their names into scope.

use lp_base::diagnostic::DiagnosticKind;

use super::{ERRORS_WITH_SUGGESTIONS, File, Loading, Role, Stop};
use crate::core::ValueName;
use crate::declare::{self, Declared, Neighbours, Parsed};
use crate::names::MAIN;
use crate::resolve::{Rejection, Scope};
use crate::syntax::tree::Declaration;
use crate::{CheckedProgram, library};

impl Loading<'_> {
    /// Checks a batch: one declaration, or adjacent `def rec`s, which may call each other.
    pub(super) fn declarations(&mut self, file: &mut File, batch: &[Parsed]) -> Result<(), Stop> {
        if batch.is_empty() {
            return Ok(());
        }
        self.record(file, |recorder| {
            let declarations = batch
                .iter()
                .map(|parsed| (&parsed.declaration, parsed.tree.as_ref().ok(), parsed.extent));
            recorder.start_batch(file.text, declarations);
        });
        let CheckedProgram { program, shared, .. } = &mut *self.checked;
        for tree in batch.iter().filter_map(|parsed| parsed.tree.as_ref().ok()) {
            library::check_mentioned((tree, file.text, &file.names), program, shared, self.budget)
                .map_err(Stop)?;
        }
        let neighbours = Neighbours::of(batch, file.text);
        // A group ends before the next repaired declaration, as it would if nothing were being recorded.
        let mut next_broken = 0;
        let mut first = 0;
        while first < batch.len() {
            let scope = Scope {
                text: file.text,
                names: &file.names,
                budget: &self.budget.account(),
                has_domain: file.has_domain,
                suggests_names: self.errors.len() < ERRORS_WITH_SUGGESTIONS
                    && file.role != Role::Library,
                dialect: file.dialect,
                source: file.source,
            };
            let CheckedProgram { program, shared, .. } = &mut *self.checked;
            let (count, declared) = match &batch[first].broken {
                None if !self.has_given_up => {
                    if next_broken <= first {
                        let sound =
                            batch[first..].iter().take_while(|parsed| parsed.broken.is_none());
                        next_broken = first + sound.count();
                    }
                    declare::group(
                        scope,
                        &batch[..next_broken],
                        first,
                        &neighbours,
                        program,
                        shared,
                    )
                }
                _ => (1, Err(Rejection::FollowOn)),
            };
            let group = first..first + count;
            if let Some(recorder) = self.recording.of(file) {
                recorder
                    .borrow_mut()
                    .set_selections(declared.as_ref().map_or(&[], |declared| &declared.selections));
                declare::record(scope, batch, group.clone(), &neighbours, program, recorder)
                    .map_err(Stop)?;
                if let Ok(Declared { values, .. }) = &declared {
                    recorder.borrow_mut().define(first, values);
                }
            }
            match &batch[first].broken {
                Some(broken) => self.broken_item(file, broken)?,
                None => self.name_group(file, &batch[group], declared)?,
            }
            self.budget.set(self.checked.program.bytes());
            first += count;
        }
        Ok(())
    }

    fn name_group(
        &mut self,
        file: &mut File,
        group: &[Parsed],
        declared: Result<Declared, Rejection>,
    ) -> Result<(), Stop> {
        let is_unused = matches!(group, [only] if self.is_unused_main(file, &only.declaration));
        let declared = match declared {
            Ok(Declared { holes, .. }) if is_unused && !holes.is_empty() => {
                file.names.unused_main_error = holes.into_iter().next();
                Declared::default()
            }
            Err(Rejection::Error(error)) if error.is_fault() && is_unused => {
                file.names.unused_main_error = Some(error);
                Declared::default()
            }
            Err(rejection) => self.reject(file, rejection).map(|()| Declared::default())?,
            Ok(declared) => declared,
        };
        declared.holes.into_iter().try_for_each(|hole| self.report(hole))?;
        let text = file.text;
        let mut values = declared.values.into_iter();
        for Parsed { declaration, .. } in group {
            match *declaration {
                Declaration::Alias { ref header, .. } => {
                    self.name_type(file, header.name, declared.ty)?
                }
                Declaration::Proposition(name) => self.name_type(file, name, declared.ty)?,
                Declaration::Data { ref header, ref constructors } => {
                    self.name_type(file, header.name, declared.ty)?;
                    for constructor in constructors {
                        let value = values.next();
                        self.name_value(
                            file,
                            &text.name(constructor.name),
                            constructor.name,
                            value,
                        )?;
                        let data = if let Some(ValueName::Constructor(data, _)) = value {
                            Some(data)
                        } else {
                            None
                        };
                        for &field in &constructor.fields {
                            let entry = self.entry(text, field, data);
                            file.names
                                .fields
                                .entry(text.name(field).into())
                                .or_default()
                                .push(entry);
                        }
                    }
                }
                Declaration::Definition { name, .. } => {
                    self.name_value(file, &text.name(name), name, values.next())?
                }
                Declaration::Term(_, span) => self.name_value(file, MAIN, span, values.next())?,
            }
        }
        Ok(())
    }

    /// Whether this declares a `main` that will not be run: that of an import, or one that the options replace.
    fn is_unused_main(&self, file: &File, declaration: &Declaration) -> bool {
        let is_main = match *declaration {
            Declaration::Definition { name, .. } => file.text.name(name) == MAIN,
            Declaration::Term(..) => true,
            Declaration::Alias { .. } | Declaration::Proposition(_) | Declaration::Data { .. } => {
                false
            }
        };
        is_main && (file.role == Role::Import || self.checked.options.main.is_some())
    }

    fn reject(&mut self, file: &mut File, rejection: Rejection) -> Result<(), Stop> {
        let error = match rejection {
            Rejection::Error(error) => Some(error),
            Rejection::FollowOn => file.names.unused_main_error.take(),
        };
        // A missing domain is worth saying only once.
        if error.as_ref().is_some_and(|error| error.kind == DiagnosticKind::NoDomain) {
            self.ignore_domain(file);
            file.names.is_domain_unknown = true;
        }
        error.map_or(Ok(()), |error| self.report(error))
    }
}
