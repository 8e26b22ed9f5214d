//! The program's side of `parlogc repl`: it answers queries until its socket closes.
//!
//! `parlogc` alone reads the terminal, so no line is lost to a query that has been stopped.

use crate::exit::{complain, out_of_memory};
use crate::jobs::{load_prolog, run_entry};
use crate::report::{Status, Verdict};
use crate::{Running, query, signals};
use parlog_builtins::concurrent::Runtime;
use parlog_builtins::concurrent::program::entry_of;
use parlog_builtins::context::Context;
use parlog_builtins::io::{Input, REPLIES, STDIN};
use parlog_heap::Allocate;
use parlog_syntax::options::Message;
use parlog_syntax::vocabulary::Primitive;
use std::collections::VecDeque;
use std::io::{self, BufReader, Read};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::process::exit;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Weak};

/// Asks for each line when it is needed.
struct Lines {
    kind: Message,
    socket: Arc<UnixStream>,
    runtime: Weak<Runtime>,
    answers: Receiver<String>,
    unread: VecDeque<u8>,
}

impl Read for Lines {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            if let Some(runtime) = self.runtime.upgrade() {
                runtime.world.stdout.flush_if_stale();
            }
            self.kind.send("", &*self.socket)?;
            self.unread = self.answers.recv().unwrap_or_default().into_bytes().into();
        }
        self.unread.read(bytes)
    }
}

pub fn serve(running: &Running) -> ! {
    let socket =
        Arc::new(UnixStream::from(io::stdin().as_fd().try_clone_to_owned().unwrap_or_else(|_| out_of_memory())));
    let lines = |kind, input: &Input| {
        let (sender, answers) = channel();
        input.read_from(Lines {
            kind,
            socket: Arc::clone(&socket),
            runtime: Arc::downgrade(&running.runtime),
            answers,
            unread: VecDeque::new(),
        });
        sender
    };
    let (input, replies, (sender, queries)) =
        (lines(Message::Input, &STDIN), lines(Message::Reply, &REPLIES), channel());
    let (is_busy, interrupted) = (Arc::new(AtomicBool::new(true)), running.clone());
    let (incoming, was_busy) = (Arc::clone(&socket), Arc::clone(&is_busy));
    std::thread::spawn(move || {
        let mut incoming = BufReader::new(&*incoming);
        while let Some((kind, text)) = Message::receive(&mut incoming) {
            match kind {
                Message::Input => _ = input.send(text),
                Message::Reply => _ = replies.send(text),
                Message::Interrupt => {
                    while was_busy.load(Relaxed) {
                        interrupted.machine.interrupt();
                        std::thread::sleep(signals::RETRY);
                    }
                }
                _ => {
                    interrupted.machine.forget_interruption();
                    was_busy.store(true, Relaxed);
                    _ = sender.send((kind, text));
                }
            }
        }
        interrupted.runtime.world.flush();
        exit(0)
    });
    let mut verdict = load_prolog(running, false).unwrap_or_default();
    loop {
        is_busy.store(false, Relaxed);
        running.runtime.world.flush().iter().for_each(|message| complain(&format!("error: {message}")));
        if !verdict.message.is_empty() {
            complain(verdict.message.trim_end());
        }
        if let Status::Halted(status) = verdict.status {
            exit(status.into());
        }
        _ = Message::Done.send("", &*socket);
        verdict = match queries.recv() {
            Ok((Message::Query, text)) => query::run(running, &text)
                .unwrap_or_else(|message| Verdict { status: Status::Error, message: format!("error: {message}") }),
            Ok((_, text)) => ask_prolog(running, text),
            Err(_) => exit(0),
        };
    }
}

/// Prolog's library reads the query, prints each solution and asks for a reply.
fn ask_prolog(running: &Running, text: String) -> Verdict {
    let mut verdict = run_entry(running, entry_of(Primitive::Solve), move |w| {
        let text = w.new_string(&text);
        vec![w.new_compound(w.symbols().intern("$answer"), &[text])]
    });
    // The user's own goal is on the screen, and ours would only puzzle.
    let lines = verdict
        .message
        .lines()
        .filter(|line| !line.contains("'$answer'(") && !line.ends_with("a query or a call") && *line != "running:");
    verdict.message = lines.collect::<Vec<_>>().join("\n");
    verdict
}
