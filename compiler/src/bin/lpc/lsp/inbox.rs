//! The messages that have come in, and what they say about work that is under way.

use std::collections::HashMap;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard};

use lpc::Host;
use serde_json::Value as Json;

use super::transport::{self, Message};

pub(super) const OPEN: &str = "textDocument/didOpen";
pub(super) const CHANGE: &str = "textDocument/didChange";
pub(super) const CLOSE: &str = "textDocument/didClose";
pub(super) const CANCEL: &str = "$/cancelRequest";

pub(super) struct Inbox {
    messages: Receiver<Message>,
    waiting: Arc<Waiting>,
}

#[derive(Default)]
struct Waiting {
    edits: AtomicUsize,
    /// The ids of the requests that have no answer yet, and whether each is cancelled.
    requests: Mutex<HashMap<Json, bool>>,
}

struct StopWhen<Condition>(Condition);

impl Inbox {
    /// Starts to read standard input.
    pub(super) fn open() -> Self {
        let (sender, messages) = channel();
        let waiting = Arc::<Waiting>::default();
        let noted = Arc::clone(&waiting);
        std::thread::spawn(move || {
            transport::read_all(io::stdin().lock(), |message| {
                noted.note(&message);
                _ = sender.send(message);
            })
        });
        Self { messages, waiting }
    }

    /// Waits for a message, or for the end of the input.
    pub(super) fn next(&self) -> Option<Message> {
        let message = self.messages.recv().ok()?;
        self.waiting.edits.fetch_sub(is_edit(&message).into(), SeqCst);
        Some(message)
    }

    pub(super) fn has_edit_waiting(&self) -> bool {
        self.waiting.edits.load(SeqCst) > 0
    }

    pub(super) fn until_next_edit(&self) -> Arc<dyn Host> {
        let waiting = Arc::clone(&self.waiting);
        Arc::new(StopWhen(move || waiting.edits.load(SeqCst) > 0))
    }

    pub(super) fn until_cancelled(&self, request: &Json) -> Arc<dyn Host> {
        let request = request.clone();
        let waiting = Arc::clone(&self.waiting);
        Arc::new(StopWhen(move || waiting.requests().get(&request) == Some(&true)))
    }

    pub(super) fn forget(&self, request: &Json) {
        self.waiting.requests().remove(request);
    }
}

impl Waiting {
    fn note(&self, message: &Message) {
        match message {
            Message::Request { id, .. } => _ = self.requests().insert(id.clone(), false),
            Message::Notification { method, params } if method == CANCEL => {
                self.requests()
                    .entry(params["id"].clone())
                    .and_modify(|is_cancelled| *is_cancelled = true);
            }
            _ => _ = self.edits.fetch_add(is_edit(message).into(), SeqCst),
        }
    }

    fn requests(&self) -> MutexGuard<'_, HashMap<Json, bool>> {
        self.requests.lock().expect("nothing panics while it holds the lock")
    }
}

impl<Condition: Fn() -> bool + Send + Sync> Host for StopWhen<Condition> {
    fn should_stop(&self) -> bool {
        self.0()
    }
}

fn is_edit(message: &Message) -> bool {
    matches!(message, Message::Notification { method, .. } if method == CHANGE || method == CLOSE)
}
