//! What one worker did, and when.

use super::{fields, title};
use parlog_builtins::concurrent::Runtime;
use parlog_builtins::context::Context;
use parlog_machine::Worker;
use std::time::{Duration, Instant};

/// Beyond this many events a viewer is slow, so short ones are joined until there are fewer.
const MAX_EVENTS: usize = 100_000;
/// A shorter pause between two tasks is the scheduler's, and the worker was not idle.
const GAP: Duration = Duration::from_micros(20);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// With the site of the first task, and whether others have been joined to it.
    Tasks(u32, bool),
    Collection,
    Theft,
}

#[derive(Clone, Copy)]
struct Event {
    kind: Kind,
    start: Duration,
    end: Duration,
    count: usize,
}

pub(super) struct Timeline {
    worker: usize,
    origin: Instant,
    start: Duration,
    events: Vec<Event>,
    /// Tasks of different predicates are joined until they have taken this long.
    grain: Duration,
}

impl Event {
    fn join(&mut self, next: &Event, grain: Duration) -> bool {
        let (Kind::Tasks(entry, is_mixed), Kind::Tasks(other, is_other_mixed)) = (self.kind, next.kind) else {
            return false;
        };
        let is_same = entry == other && !is_mixed && !is_other_mixed;
        let joins = next.start - self.end < GAP.max(grain) && (is_same || next.end - self.start < grain);
        if joins {
            *self =
                Event { kind: Kind::Tasks(entry, !is_same), end: next.end, count: self.count + next.count, ..*self };
        }
        joins
    }
}

impl Timeline {
    pub fn new(w: &Worker) -> Timeline {
        Timeline {
            worker: w.index(),
            origin: w.world().started,
            start: Duration::ZERO,
            events: Vec::new(),
            grain: Duration::ZERO,
        }
    }

    pub fn begin(&mut self) {
        self.start = self.origin.elapsed();
    }

    fn add(&mut self, kind: Kind, count: usize) {
        let event = Event { kind, start: self.start, end: self.origin.elapsed(), count };
        if !self.events.last_mut().is_some_and(|last| last.join(&event, self.grain)) {
            self.events.push(event);
        }
        if self.events.len() == self.events.capacity() && self.events.len() > MAX_EVENTS {
            self.grain = (4 * self.grain).max(GAP);
            self.events.dedup_by(|next, last| last.join(next, self.grain));
        }
    }

    pub fn end_task(&mut self, entry: u32) {
        self.add(Kind::Tasks(entry, false), 1);
    }

    pub fn end_collection(&mut self) {
        self.add(Kind::Collection, 1);
    }

    pub fn note_theft(&mut self, goals: usize) {
        self.begin();
        self.add(Kind::Theft, goals);
    }

    /// Each has the worker, the kind, the start and the length in nanoseconds, a count, a name and a place.
    pub fn lines(&self, runtime: &Runtime) -> String {
        let line = |event: &Event| {
            let (kind, name, place) = match event.kind {
                Kind::Tasks(entry, is_mixed) => (
                    "run",
                    title(runtime, entry) + if is_mixed { " and others" } else { "" },
                    runtime.sites[entry as usize].place,
                ),
                Kind::Collection => ("collection", "collection".into(), ""),
                Kind::Theft => ("steal", "steal".into(), ""),
            };
            fields(&[
                &self.worker,
                &kind,
                &event.start.as_nanos(),
                &(event.end - event.start).as_nanos(),
                &event.count,
                &name,
                &place,
            ])
        };
        self.events.iter().map(line).collect()
    }
}
