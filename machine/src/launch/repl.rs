//! The program's side of `parlogc repl`: it answers queries until its socket closes.
//!
//! `parlogc` alone reads the terminal, so no line is lost to a query that has been stopped.

use super::report::{Status, Verdict};
use super::{complain, load_prolog, query, run_entry, signals};
use crate::heap::Allocate;
use crate::io::{Input, REPLIES, STDIN};
use crate::program::Entry;
use crate::scheduler::Machine;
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
    machine: Weak<Machine>,
    answers: Receiver<String>,
    unread: VecDeque<u8>,
}

impl Read for Lines {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.machine.upgrade().iter().for_each(|machine| machine.world.stdout.flush_if_stale());
            self.kind.send("", &*self.socket)?;
            self.unread = self.answers.recv().unwrap_or_default().into_bytes().into();
        }
        self.unread.read(bytes)
    }
}

pub(super) fn serve(machine: &Arc<Machine>) -> ! {
    let socket =
        Arc::new(UnixStream::from(io::stdin().as_fd().try_clone_to_owned().unwrap_or_else(|_| super::out_of_memory())));
    let lines = |kind, input: &Input| {
        let (sender, answers) = channel();
        input.read_from(Lines {
            kind,
            socket: Arc::clone(&socket),
            machine: Arc::downgrade(machine),
            answers,
            unread: VecDeque::new(),
        });
        sender
    };
    let (input, replies, (sender, queries)) =
        (lines(Message::Input, &STDIN), lines(Message::Reply, &REPLIES), channel());
    let (is_busy, interrupted) = (Arc::new(AtomicBool::new(true)), Arc::clone(machine));
    let (incoming, was_busy) = (Arc::clone(&socket), Arc::clone(&is_busy));
    std::thread::spawn(move || {
        let mut incoming = BufReader::new(&*incoming);
        while let Some((kind, text)) = Message::receive(&mut incoming) {
            match kind {
                Message::Input => _ = input.send(text),
                Message::Reply => _ = replies.send(text),
                Message::Interrupt => {
                    while was_busy.load(Relaxed) {
                        interrupted.interrupt();
                        std::thread::sleep(signals::RETRY);
                    }
                }
                _ => {
                    interrupted.is_interrupted.store(false, Relaxed);
                    was_busy.store(true, Relaxed);
                    _ = sender.send((kind, text));
                }
            }
        }
        interrupted.world.flush();
        exit(0)
    });
    let mut verdict = load_prolog(machine, false).unwrap_or_default();
    loop {
        is_busy.store(false, Relaxed);
        machine.world.flush().iter().for_each(|message| complain(&format!("error: {message}")));
        if !verdict.message.is_empty() {
            complain(verdict.message.trim_end());
        }
        if let Status::Halted(status) = verdict.status {
            exit(status.into());
        }
        _ = Message::Done.send("", &*socket);
        verdict = match queries.recv() {
            Ok((Message::Query, text)) => query::run(machine, &text)
                .unwrap_or_else(|message| Verdict { status: Status::Error, message: format!("error: {message}") }),
            Ok((_, text)) => ask_prolog(machine, text),
            Err(_) => exit(0),
        };
    }
}

/// Prolog's library reads the query, prints each solution and asks for a reply.
fn ask_prolog(machine: &Machine, text: String) -> Verdict {
    let mut verdict = run_entry(machine, Entry::of(Primitive::Solve), move |w| {
        let text = w.new_string(&text);
        vec![w.new_compound(w.machine.atoms.intern("$answer"), &[text])]
    });
    // The user's own goal is on the screen, and ours would only puzzle.
    let lines = verdict
        .message
        .lines()
        .filter(|line| !line.contains("'$answer'(") && !line.ends_with("a query or a call") && *line != "running:");
    verdict.message = lines.collect::<Vec<_>>().join("\n");
    verdict
}
