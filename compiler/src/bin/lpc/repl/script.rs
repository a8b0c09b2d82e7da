//! Standard input as text, however it is encoded and in whatever pieces it arrives.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use encoding_rs::{Decoder, Encoding};
use lp_base::decode::utf16_order;
use lpc::{Diagnostic, Source};

const PIECE_BYTES: usize = 64 << 10;
/// After this long a silence, the writer is taken to be waiting for an answer.
const PATIENCE: Duration = Duration::from_secs(1);

pub(super) enum Arrival {
    Text(String),
    /// The input ends with this.
    Last(String),
    /// The writer seems to wait for an answer.
    Silence,
}

pub(super) struct Script {
    /// Bytes that do not yet make a line.
    undecoded: Vec<u8>,
    /// `None` until a line has shown what the encoding is; inside, `None` unless it is UTF-16.
    utf16: Option<Option<Decoder>>,
    /// How long a silence must last before an early answer. `None` if the output is no pipe, so that no program waits for one.
    patience: Option<Duration>,
    /// While this is set, Ctrl-C ends the process.
    is_waiting: Arc<AtomicBool>,
}

impl Script {
    pub(super) fn new(is_waiting: Arc<AtomicBool>) -> Self {
        Self {
            undecoded: Vec::new(),
            utf16: None,
            patience: is_output_piped().then_some(PATIENCE),
            is_waiting,
        }
    }

    pub(super) fn waiting_bytes(&self) -> usize {
        self.undecoded.len()
    }

    /// Gives [`Arrival::Silence`] only if an answer is owed.
    pub(super) fn read(&mut self, owes_answer: bool) -> Result<Arrival, Diagnostic> {
        self.is_waiting.store(true, Ordering::SeqCst);
        let arrival = self.wait(owes_answer && self.undecoded.is_empty());
        self.is_waiting.store(false, Ordering::SeqCst);
        arrival.map_err(|error| Diagnostic::io("cannot read the input", &error))
    }

    fn wait(&mut self, owes_answer: bool) -> io::Result<Arrival> {
        if owes_answer && self.patience.is_some_and(|patience| !has_input_within(patience)) {
            // A program that waits for one answer will wait for each.
            self.patience = Some(Duration::ZERO);
            return Ok(Arrival::Silence);
        }
        // A read this large bypasses the buffer of `stdin`, where `poll` would not see bytes that are waiting.
        let mut piece = vec![0; PIECE_BYTES];
        let length = loop {
            match io::stdin().read(&mut piece) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => break read?,
            }
        };
        let text = self.decode(&piece[..length]);
        Ok(if length == 0 { Arrival::Last(text) } else { Arrival::Text(text) })
    }

    /// Decodes as much as can be decoded so far. An empty piece means that the input has ended.
    fn decode(&mut self, piece: &[u8]) -> String {
        let is_line_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let line_end =
            piece.iter().rposition(is_line_break).map(|at| self.undecoded.len() + at + 1);
        self.undecoded.extend(piece);
        let Some(whole_lines) = line_end
            .or(piece.is_empty().then_some(self.undecoded.len()))
            .or(matches!(self.utf16, Some(Some(_))).then_some(0))
        else {
            return String::new();
        };
        let by_bom = Encoding::for_bom(&self.undecoded).map(|(encoding, _)| encoding);
        let order = || {
            by_bom
                .filter(|encoding| !encoding.is_ascii_compatible())
                .or_else(|| utf16_order(&self.undecoded))
        };
        let Some(decoder) = self.utf16.get_or_insert_with(|| order().map(Encoding::new_decoder))
        else {
            let bytes: Vec<u8> = self.undecoded.drain(..whole_lines).collect();
            return bytes.split_inclusive(is_line_break).map(decode_line).collect();
        };
        let bytes = std::mem::take(&mut self.undecoded);
        let mut text =
            String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        _ = decoder.decode_to_string(&bytes, &mut text, piece.is_empty());
        text
    }
}

fn decode_line(bytes: &[u8]) -> String {
    Source::decode("", bytes).map_or_else(
        |_| String::from_utf8_lossy(bytes).into_owned(),
        |source| source.text().to_owned(),
    )
}

#[cfg(unix)]
fn is_output_piped() -> bool {
    use rustix::fs::{FileType, fstat};

    let kind = fstat(io::stdout()).map(|status| FileType::from_raw_mode(status.st_mode));
    matches!(kind, Ok(FileType::Fifo | FileType::Socket))
}

#[cfg(unix)]
fn has_input_within(time: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, poll};

    let input = io::stdin();
    let time = time.try_into().ok();
    poll(&mut [PollFd::new(&input, PollFlags::IN)], time.as_ref()) != Ok(0)
}

#[cfg(not(unix))]
fn is_output_piped() -> bool {
    false
}

#[cfg(not(unix))]
fn has_input_within(_: Duration) -> bool {
    true
}
