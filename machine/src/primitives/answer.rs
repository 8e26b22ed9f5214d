//! Printing the bindings of a query. They come as a list of `Name = Value`.

use crate::engine::{Outcome, Stop, Worker};
use crate::heap::Term;
use crate::program::Entry;
use crate::sync::lock;
use crate::terms::subterms;
use parlog_syntax::{Dialect, Style};

impl Worker {
    fn bound_pairs(&self, pairs: Term) -> impl Iterator<Item = (&'static str, Term)> {
        let cells = std::iter::successors(Some(pairs), |cell| cell.is_cons().then(|| cell.tail()))
            .filter(|cell| cell.is_cons());
        cells
            .map(|cell| (self.machine.atoms.name(cell.head().arg(0)), cell.head().arg(1).resolve()))
            .filter(|(_, value)| !value.is_var())
    }

    pub fn show(&self, pairs: Term) {
        for (name, value) in self.bound_pairs(pairs) {
            self.machine.world.stdout.put_line(&format!(
                "{name} = {}",
                self.machine
                    .text(value, Style { numbered: self.machine.program.dialect == Dialect::Prolog, ..Style::QUOTED })
            ));
        }
    }

    pub fn show_grown(&self, pairs: Term) {
        let mut watched = lock(&self.machine.world.watched);
        for (name, value) in self.bound_pairs(pairs) {
            let text = self.machine.text_without_variables(value);
            if watched.get(name) != Some(&text) {
                self.machine.world.stdout.put_line(&format!("{name} = {text}"));
                watched.insert(name, text);
            }
        }
    }

    /// The watcher has a domain that nobody waits for. A second argument marks its later runs.
    pub fn watch(&mut self, site: Entry, args: &[Term]) -> Outcome {
        if args.len() == 1 {
            lock(&self.machine.world.watched).clear();
            self.isolate(|w| w.postpone(site, &[args[0], Term::NIL]));
            return Ok(());
        }
        self.waits.extend(subterms(args[0]).filter(|part| part.is_var()));
        self.show_grown(args[0]);
        if self.waits.is_empty() { Ok(()) } else { Err(Stop::Wait) }
    }
}
