//! A request about one file, while it is being answered.

use lpc::{Budget, Diagnostic, DiagnosticKind, Place, Symbol};
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::lines::{Lines, Range};
use super::transport::{ErrorCode, Refusal};
use super::workspace::{File, Workspace};

pub(super) type Answer<T = Json> = Result<T, Refusal>;

pub(super) struct Query<'a> {
    pub(super) workspace: &'a mut Workspace,
    pub(super) file: &'a File,
    pub(super) lines: Lines<'a>,
    pub(super) params: &'a Json,
    pub(super) budget: &'a Budget,
}

impl<'a> Query<'a> {
    pub(super) fn answer(
        workspace: &mut Workspace,
        params: &Json,
        budget: &Budget,
        answer: fn(Query) -> Answer,
    ) -> Answer {
        let file = &workspace.file(&field::<String>(params, "/textDocument/uri")?, budget)?;
        answer(Query {
            lines: workspace.lines(file.document.source()),
            workspace,
            file,
            params,
            budget,
        })
    }

    /// The offset of the request's position.
    pub(super) fn cursor(&self) -> Answer<usize> {
        Ok(self.lines.offset(field(self.params, "/position")?))
    }

    /// The name at the cursor, and what it stands for.
    pub(super) fn symbol(&self) -> Answer<Option<(Place, &'a Symbol)>> {
        Ok(self.file.document.symbol_at(self.cursor()?, self.budget)?)
    }

    pub(super) fn range(&self, place: &Place) -> Range {
        self.lines.range(place.range())
    }
}

/// The parameter at a JSON pointer. An absent parameter is read as `null`.
pub(super) fn field<T: DeserializeOwned>(params: &Json, pointer: &str) -> Answer<T> {
    T::deserialize(params.pointer(pointer).unwrap_or(&Json::Null)).map_err(|error| {
        Refusal(ErrorCode::InvalidParams, format!("in the parameter `{pointer}`: {error}"))
    })
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Self {
        let code = match error.kind {
            DiagnosticKind::Cancelled => ErrorCode::RequestCancelled,
            _ => ErrorCode::RequestFailed,
        };
        Self(code, error.to_string())
    }
}
