//! Tabled calls: SLG resolution by variants, in which a group of subgoals is completed before any answer leaves it.
//!
//! The first call of a subgoal is its *generator*. It runs the clauses under a frame that stores each answer and
//! fails, and a choice point that completes the table. A later call, while the table is incomplete, is a *consumer*:
//! the frames from it to the nearest such frame are recorded, and it fails. A generator that depends on no older
//! incomplete subgoal is a *leader*. It resumes each consumer with each answer until there are no new ones, and then
//! completes its own subgoal and all that are newer.
//!
//! This file keeps the books, and `steps` runs the engine.

mod steps;

pub use steps::*;

use crate::engine::{Record, Records, Variants};
use parlog_heap::Term;
use std::collections::VecDeque;
use std::ops::Range;

#[derive(Clone)]
enum Status {
    /// It has not been called, or an exception has ended its evaluation.
    Fresh,
    /// At this position among the incomplete.
    Incomplete(usize),
    /// With these of the finished answers.
    Complete(Range<usize>),
}

struct Consumer {
    /// The variables of its call, and its frames.
    record: Record,
    /// How many of the frames hold a level, to cut or to catch.
    cuts: usize,
    /// The next answer that it is due.
    next: usize,
    is_queued: bool,
}

/// What a subgoal with modes has besides its keys, which are the values of its other variables.
#[derive(Default)]
struct Moded {
    answers: Records,
    /// For each key, its best answer.
    best: Vec<usize>,
    is_replaced: Vec<bool>,
}

/// One that is incomplete.
struct Subgoal {
    variant: usize,
    /// Tells it from the others that have had its position.
    serial: usize,
    /// Without modes, these are the answers.
    keys: Variants,
    moded: Option<Box<Moded>>,
    consumers: Vec<Consumer>,
    words: usize,
}

impl Subgoal {
    fn answers(&self) -> &Records {
        self.moded.as_ref().map_or(&self.keys.records, |moded| &moded.answers)
    }

    fn is_current(&self, answer: usize) -> bool {
        self.moded.as_ref().is_none_or(|moded| !moded.is_replaced[answer])
    }
}

struct Generator {
    position: usize,
    /// The oldest incomplete subgoal that it depends on.
    oldest: usize,
    /// Where its choice point starts and ends.
    level: Term,
    above: Term,
    /// How many `findall`s were under way.
    bags: usize,
    /// The consumers that are due answers, each as a subgoal's position and a number.
    queue: VecDeque<(usize, usize)>,
}

#[derive(Default)]
pub struct Tables {
    variants: Variants,
    statuses: Vec<Status>,
    finished: Records,
    /// Oldest first.
    incomplete: Vec<Subgoal>,
    /// Those that have not returned, innermost last.
    generators: Vec<Generator>,
    serials: usize,
    /// The sum for the incomplete subgoals.
    words: usize,
}

impl Tables {
    /// Roughly, in words.
    fn size(&self) -> usize {
        self.variants.records.size() + 6 * self.statuses.len() + self.finished.size() + self.words
    }

    fn charge(&mut self, position: usize, words: usize) {
        self.incomplete[position].words += words;
        self.words += words;
    }

    fn innermost(&mut self) -> &mut Generator {
        self.generators.last_mut().expect("a subgoal is incomplete only under a generator")
    }

    /// Gives the subgoal's position and serial number.
    fn open(&mut self, variant: usize, has_modes: bool, [level, above]: [Term; 2], bags: usize) -> (usize, usize) {
        let (position, serial, moded) = (self.incomplete.len(), self.serials, has_modes.then(Box::default));
        self.serials += 1;
        self.statuses[variant] = Status::Incomplete(position);
        self.incomplete.push(Subgoal {
            variant,
            serial,
            keys: Variants::default(),
            moded,
            consumers: Vec::new(),
            words: 0,
        });
        self.generators.push(Generator { position, oldest: position, level, above, bags, queue: VecDeque::new() });
        self.charge(position, (size_of::<Subgoal>() + size_of::<Generator>()) / 8);
        (position, serial)
    }

    fn add_consumer(&mut self, position: usize, record: Record, cuts: usize) {
        self.charge(position, record.size() + size_of::<Consumer>() / 8);
        let subgoal = &mut self.incomplete[position];
        let (number, is_queued) = (subgoal.consumers.len(), subgoal.answers().count() > 0);
        subgoal.consumers.push(Consumer { record, cuts, next: 0, is_queued });
        let generator = self.innermost();
        generator.oldest = generator.oldest.min(position);
        generator.queue.extend(is_queued.then_some((position, number)));
    }

    /// The subgoal has a new answer of so many words.
    fn announce(&mut self, position: usize, words: usize) {
        self.charge(position, words + 6);
        let Some(Generator { queue, .. }) = self.generators.last_mut() else { return };
        for (number, consumer) in self.incomplete[position].consumers.iter_mut().enumerate() {
            if !std::mem::replace(&mut consumer.is_queued, true) {
                queue.push_back((position, number));
            }
        }
    }

    /// A subgoal's position, one of its consumers, and the answer which that is due.
    fn next_due(&mut self) -> Option<(usize, usize, usize)> {
        let queue = &mut self.generators.last_mut()?.queue;
        loop {
            let &(position, number) = queue.front()?;
            let subgoal = &mut self.incomplete[position];
            let due =
                (subgoal.consumers[number].next..subgoal.answers().count()).find(|&answer| subgoal.is_current(answer));
            let count = subgoal.answers().count();
            let consumer = &mut subgoal.consumers[number];
            consumer.next = due.unwrap_or(count);
            match due {
                Some(answer) => return Some((position, number, answer)),
                None => consumer.is_queued = queue.pop_front().is_none(),
            }
        }
    }

    /// The innermost generator is no leader, so it leaves its work to the one round it.
    fn hand_over(&mut self) {
        let Some(mut inner) = self.generators.pop() else { return };
        let outer = self.innermost();
        outer.oldest = outer.oldest.min(inner.oldest);
        if outer.queue.len() < inner.queue.len() {
            std::mem::swap(&mut outer.queue, &mut inner.queue);
        }
        outer.queue.append(&mut inner.queue);
    }

    /// The innermost generator is a leader with no work left. Gives its answers.
    fn complete(&mut self, position: usize) -> Range<usize> {
        self.generators.pop();
        let mut answers = 0..0;
        for subgoal in self.incomplete.drain(position..).rev() {
            let start = self.finished.count();
            let current = (0..subgoal.answers().count()).filter(|&answer| subgoal.is_current(answer));
            current.for_each(|answer| self.finished.push_from(subgoal.answers(), answer));
            answers = start..self.finished.count();
            self.statuses[subgoal.variant] = Status::Complete(answers.clone());
            self.words -= subgoal.words;
        }
        answers
    }

    /// An exception has unwound to `level`. Forgets the subgoals that were being evaluated above it.
    pub fn abandon(&mut self, level: Term) {
        while let Some(generator) = self.generators.pop_if(|generator| generator.level.bits() >= level.bits()) {
            for subgoal in self.incomplete.drain(generator.position..) {
                self.statuses[subgoal.variant] = Status::Fresh;
                self.words -= subgoal.words;
            }
        }
    }
}
