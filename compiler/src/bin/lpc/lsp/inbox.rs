//! The messages that have come in, and what they say about work that is under way.

use std::collections::HashMap;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard};

use lpc::Host;
use lpvm::cli::tell;
use lsp_server::{Message, RequestId};
use lsp_types::notification::{
    Cancel, DidChangeTextDocument, DidCloseTextDocument, Notification as _,
};

pub(super) struct Inbox {
    messages: Receiver<Message>,
    waiting: Arc<Waiting>,
}

#[derive(Default)]
struct Waiting {
    edits: AtomicUsize,
    /// The requests that have no answer yet, and whether each is cancelled.
    requests: Mutex<HashMap<RequestId, bool>>,
}

struct StopWhen<Condition>(Condition);

impl Inbox {
    /// Starts to read standard input.
    pub(super) fn open() -> Self {
        let ((sender, messages), waiting) = (channel(), Arc::<Waiting>::default());
        let shared = Arc::clone(&waiting);
        std::thread::spawn(move || {
            loop {
                match Message::read(&mut io::stdin().lock()) {
                    Ok(Some(message)) => {
                        shared.note(&message);
                        _ = sender.send(message);
                    }
                    Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                        tell(&format!("error: {error}\n"))
                    }
                    Ok(None) | Err(_) => return,
                }
            }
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

    pub(super) fn until_cancelled(&self, request: RequestId) -> Arc<dyn Host> {
        let waiting = Arc::clone(&self.waiting);
        Arc::new(StopWhen(move || waiting.requests().get(&request) == Some(&true)))
    }

    pub(super) fn forget(&self, request: &RequestId) {
        self.waiting.requests().remove(request);
    }
}

impl Waiting {
    fn note(&self, message: &Message) {
        match message {
            Message::Request(request) => _ = self.requests().insert(request.id.clone(), false),
            Message::Notification(notice) if notice.method == Cancel::METHOD => {
                if let Ok(id) = serde_json::from_value::<RequestId>(notice.params["id"].clone()) {
                    self.requests().entry(id).and_modify(|is_cancelled| *is_cancelled = true);
                }
            }
            _ => _ = self.edits.fetch_add(is_edit(message).into(), SeqCst),
        }
    }

    fn requests(&self) -> MutexGuard<'_, HashMap<RequestId, bool>> {
        self.requests.lock().expect("nothing panics while it holds the lock")
    }
}

impl<Condition: Fn() -> bool + Send + Sync> Host for StopWhen<Condition> {
    fn should_stop(&self) -> bool {
        self.0()
    }
}

fn is_edit(message: &Message) -> bool {
    matches!(message, Message::Notification(notice) if [DidChangeTextDocument::METHOD, DidCloseTextDocument::METHOD].contains(&&*notice.method))
}
