//! A running program that answers queries.

use super::editor::{Editor, Line};
use crate::args::RunOptions;
use crate::error::{Context, Result};
use crate::render;
use parlog_syntax::options::{self, Message};
use std::io::BufReader;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// How soon Ctrl-C is noticed.
const POLL: Duration = Duration::from_millis(25);

pub struct Session {
    child: Child,
    socket: UnixStream,
    messages: Receiver<Message>,
}

pub enum Ending {
    Answered,
    /// The program has called `halt`.
    Halted(u8),
    /// The program has crashed, or was stopped by force.
    Lost,
}

impl Session {
    pub fn start(binary: &Path, run_options: &RunOptions) -> Result<Session> {
        let start = || {
            let ((socket, theirs), (sender, messages)) = (UnixStream::pair()?, channel());
            let mut command = Command::new(binary);
            // In its own process group the program gets no SIGINT from the terminal, only our `Interrupt` message.
            command.envs(run_options.variables()).env(options::REPL, "1").stdin(OwnedFd::from(theirs)).process_group(0);
            let mut incoming = BufReader::new(socket.try_clone()?);
            std::thread::spawn(move || {
                while let Some((message, _)) = Message::receive(&mut incoming) {
                    _ = sender.send(message);
                }
            });
            Ok(Session { child: command.spawn()?, socket, messages })
        };
        start().cannot("run", binary)
    }

    pub fn send(&self, message: Message, text: &str) {
        _ = message.send(text, &self.socket);
    }

    /// Answers the program's requests and passes on Ctrl-C, until the program is ready for a query.
    pub fn serve(&mut self, editor: &mut Editor, is_interrupted: &AtomicBool) -> Ending {
        let mut has_asked_to_stop = false;
        is_interrupted.store(false, Relaxed);
        loop {
            match self.messages.recv_timeout(POLL) {
                Ok(Message::Input) => match editor.line("|: ") {
                    Line::Text(line) => self.send(Message::Input, &(line + "\n")),
                    Line::End => self.send(Message::Input, ""),
                    Line::Interrupted => {
                        self.send(Message::Interrupt, "");
                        // The program still waits for the line that it asked for.
                        self.send(Message::Input, "\n");
                        has_asked_to_stop = true;
                    }
                },
                Ok(Message::Reply) => self.send(Message::Reply, if editor.wants_more() { ";" } else { "." }),
                Ok(_) => return Ending::Answered,
                Err(RecvTimeoutError::Timeout) => {
                    let was_interrupted = is_interrupted.swap(false, Relaxed);
                    if was_interrupted && has_asked_to_stop {
                        render::complain("stopped by force: the program starts afresh");
                        return Ending::Lost;
                    }
                    if was_interrupted {
                        self.send(Message::Interrupt, "");
                        has_asked_to_stop = true;
                    }
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return self
                        .child
                        .wait()
                        .ok()
                        .and_then(|status| status.code())
                        .map_or(Ending::Lost, |status| Ending::Halted(status as u8));
                }
            }
        }
    }
}

impl Drop for Session {
    /// Killing the program loses nothing, since each query has flushed its output.
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
