//! Printing the bindings of a query. They come as a list of `Name = Value`.

use crate::concurrent::runtime;
use crate::context::{Context, Outcome, Stop};
use parlog_heap::sync::lock;
use parlog_heap::{Term, subterms};
use parlog_machine::{Entry, Worker};
use parlog_syntax::{Dialect, Style};

fn bound_pairs(w: &Worker, pairs: Term) -> impl Iterator<Item = (&'static str, Term)> {
    let cells =
        std::iter::successors(Some(pairs), |cell| cell.is_cons().then(|| cell.tail())).filter(|cell| cell.is_cons());
    cells
        .map(|cell| (w.symbols().name(cell.head().arg(0)), cell.head().arg(1).resolve()))
        .filter(|(_, value)| !value.is_var())
}

pub fn show(w: &Worker, pairs: Term) {
    for (name, value) in bound_pairs(w, pairs) {
        let style = Style { numbered: runtime(w).program.dialect == Dialect::Prolog, ..Style::QUOTED };
        w.world().stdout.put_line(&format!("{name} = {}", w.symbols().text(value, style)));
    }
}

pub fn show_grown(w: &Worker, pairs: Term) {
    let mut watched = lock(&w.world().watched);
    for (name, value) in bound_pairs(w, pairs) {
        let text = w.symbols().text_without_variables(value);
        if watched.get(name) != Some(&text) {
            w.world().stdout.put_line(&format!("{name} = {text}"));
            watched.insert(name, text);
        }
    }
}

/// The watcher has a domain that nobody waits for. A second argument marks its later runs.
pub fn watch(w: &mut Worker, site: Entry, args: &[Term]) -> Outcome {
    if args.len() == 1 {
        lock(&w.world().watched).clear();
        w.isolate(|w| w.postpone(site, &[args[0], Term::NIL]));
        return Ok(());
    }
    w.waits().extend(subterms(args[0]).filter(|part| part.is_var()));
    show_grown(w, args[0]);
    if w.waits().is_empty() { Ok(()) } else { Err(Stop::Wait) }
}
