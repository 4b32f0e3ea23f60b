//! A live input where a read cannot wait with a time limit, as on Windows. Another thread reads,
//! and this one waits for that thread.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;

use super::SILENCE_MILLISECONDS;
use crate::interrupt;

const PIECE_BYTES: usize = 64 << 10;
const PIECES_AHEAD: usize = 4;

/// What had arrived before a stop fits in this many pieces: those that were read ahead, one in the
/// thread's hands, and one in the pipe.
const PIECES_AFTER_STOP: usize = PIECES_AHEAD + 2;

pub struct LiveReader {
    /// The thread hangs up when the input ends.
    pieces: Receiver<io::Result<Vec<u8>>>,
    unread: VecDeque<u8>,
    stop: &'static AtomicBool,
    /// Whether bytes have arrived since the last pause.
    is_flowing: bool,
    /// After a stop, the pieces that may still be taken.
    left: Option<usize>,
}

impl LiveReader {
    pub fn new(file: File) -> Self {
        let (stop, (sender, pieces)) = (interrupt::stop_gently(), mpsc::sync_channel(PIECES_AHEAD));
        let for_failure = sender.clone();
        if let Err(error) = std::thread::Builder::new().spawn(move || read_pieces(file, &sender)) {
            let _ = for_failure.send(Err(error));
        }
        Self { pieces, unread: VecDeque::new(), stop, is_flowing: false, left: None }
    }

    /// Lets the next read report a pause, even if the last one has.
    pub fn repeat_pause(&mut self) {
        self.is_flowing = true;
    }

    /// Whether a signal has ended the input.
    pub fn was_stopped(&self) -> bool {
        self.left.is_some()
    }

    /// An empty piece is the end of the input.
    fn next_piece(&mut self) -> io::Result<Vec<u8>> {
        while self.left != Some(0) {
            let piece =
                self.pieces.recv_timeout(Duration::from_millis(SILENCE_MILLISECONDS.into()));
            if self.stop.load(Ordering::Relaxed) {
                let left = self.left.unwrap_or(PIECES_AFTER_STOP);
                self.left = Some(if piece.is_ok() { left - 1 } else { 0 });
            }
            match piece {
                Ok(piece) => {
                    self.is_flowing = true;
                    return piece;
                }
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {
                    if self.left.is_none() && std::mem::take(&mut self.is_flowing) {
                        return Err(ErrorKind::WouldBlock.into());
                    }
                }
            }
        }
        Ok(Vec::new())
    }
}

impl Read for LiveReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.unread = self.next_piece()?.into();
        }
        self.unread.read(buffer)
    }
}

fn read_pieces(mut file: File, sender: &SyncSender<io::Result<Vec<u8>>>) {
    let mut buffer = vec![0; PIECE_BYTES];
    loop {
        let piece = file.read(&mut buffer).map(|count| buffer[..count].to_vec());
        if piece.as_ref().is_ok_and(Vec::is_empty) || sender.send(piece).is_err() {
            break;
        }
    }
    // Ctrl-C ends a console's input, or the sender, at about the time that its handler starts here.
    // A short wait lets that count as an interruption, and not as the end of the input.
    std::thread::sleep(Duration::from_millis(10));
}
