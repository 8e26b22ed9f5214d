//! The steps of a tabled call.
//!
//! A call's *template* is what an answer gives values to: a structure of its variables. With modes it is a list cell,
//! of the structure of the other variables and that of the moded arguments.

use super::{Status, Tables};
use crate::engine::{Copying, Engine, FAIL, Record, Value};
use crate::library::step;
use crate::program::Next;
use parlog_builtins::context::{Context, Errors, Outcome};
use parlog_heap::{Allocate, Term, is_cyclic};
use parlog_syntax::vocabulary::MAX_ARITY;
use std::ops::Range;

/// What a step may take for frames and templates, besides its variables.
const SLACK: usize = 64;
/// What a choice point with no arguments takes.
const CHOICE_WORDS: usize = 5;

impl Engine {
    /// Leaves the term in `self.copy`.
    fn copy_for_table(&mut self, term: Term) -> Outcome {
        let most = self.most_words();
        if self.tables.size() < most && self.copy.refill(&[term], Copying::Canonical(most)) {
            return Ok(());
        }
        Err(if is_cyclic(term) { self.type_error(atom!("acyclic_term"), term) } else { self.memory_error() })
    }

    /// For the goal in `self.copy`.
    fn template(&mut self, values: Term) -> Term {
        let is_moded = |variable: &Term| values.args().iter().any(|value| value.value() == *variable);
        let variables: Vec<_> = self.copy.variables().filter(|variable| !is_moded(variable)).collect();
        let keys = self.new_compound(Term::NIL, &variables);
        if values == Term::NIL { keys } else { self.cons(keys, values) }
    }

    fn call_tabled(&mut self, [goal, values, modes]: [Term; 3]) -> Outcome<Next> {
        self.copy_for_table(goal)?;
        if self.copy.variables().count() > MAX_ARITY {
            return Err(self.error(atom!("representation_error"), &[atom!("max_arity")]));
        }
        if self.lacks(3 * self.copy.size() + SLACK) {
            return Ok(step::TABLED_3);
        }
        let (variant, is_new) = self.tables.variants.intern(&self.copy);
        self.tables.statuses.extend(is_new.then_some(Status::Fresh));
        let template = self.template(values);
        match self.tables.statuses[variant].clone() {
            Status::Complete(answers) => return Ok(self.give_answers(template, answers)),
            Status::Incomplete(position) => return self.consume(position, template),
            Status::Fresh => {}
        }
        let below = self.level();
        self.choose(step::COMPLETE_1, &[template]);
        let (position, serial) = self.tables.open(variant, values != Term::NIL, [below, self.level()], self.bags.len());
        // The table serves every variant, so the caller's constraints must not narrow it.
        let [goal, template] =
            if self.copy.has_attributes { Record::of(&[goal, template]).load(self) } else { [goal, template] };
        self.push(step::ADD_ANSWER_0, [Term::int(position as i64), Term::int(serial as i64), template, modes]);
        self.set_args([goal, atom!("user")]);
        Ok(step::CALL_2)
    }

    fn give_answers(&mut self, template: Term, answers: Range<usize>) -> Next {
        if answers.is_empty() {
            return FAIL;
        }
        self.set_args([template, Term::int(answers.start as i64), Term::int(answers.end as i64)]);
        step::NEXT_ANSWER_3
    }

    /// Whether what follows the call is a test with an alternative, which would be taken before the answers are known.
    fn is_condition(&self, frame: Term) -> bool {
        let step = Engine::step_of(frame);
        self.database.steps[step.0 as usize].ends_condition
            || (step == step::RESUME_0 && frame.arg(1) == Term::int(step::COMMIT_1.0.into()))
    }

    /// Records what is left to do, to be run with each answer of an incomplete subgoal.
    fn consume(&mut self, position: usize, template: Term) -> Outcome<Next> {
        // A ground goal can have no second answer.
        if template == Term::NIL && self.tables.incomplete[position].answers().count() > 0 {
            return Ok(self.proceed());
        }
        let (mut frame, mut cuts, mut is_negated) = (self.frame, 0, self.bags.len() != self.tables.innermost().bags);
        while Engine::step_of(frame) != step::ADD_ANSWER_0 {
            is_negated |= self.is_condition(frame);
            cuts += usize::from(frame.args().iter().any(|&value| Engine::is_level(value)));
            frame = frame.arg(0);
        }
        if is_negated {
            let Tables { variants, incomplete, .. } = &self.tables;
            let variant = incomplete[position].variant;
            let goal = Record::of_built(|room| [variants.records.load(variant, room)]).load::<1>(self)[0].arg(1);
            let name = self.symbols().name(if goal.is_atom() { goal } else { goal.name() });
            let goal = self.new_compound(self.symbols().intern(name.trim_end_matches(" tabled")), goal.args());
            return Err(self.error(atom!("permission_error"), &[atom!("negate"), atom!("incomplete_table"), goal]));
        }
        let beyond = frame.arg(0);
        let cut_off = |part| if part == beyond { Term::NIL } else { part };
        let record = Record::of_changed(&[template, self.frame], Copying::WithAttributes, cut_off);
        if record.has_constraints {
            return Err(self.type_error(atom!("free_of_attvar"), template));
        }
        self.tables.add_consumer(position, record, cuts);
        Ok(FAIL)
    }

    fn add_answer(&mut self) -> Outcome<Next> {
        let [position, serial, template, modes] = std::array::from_fn(|index| self.frame.arg(1 + index));
        let at = position.small_value() as usize;
        if self.tables.incomplete.get(at).is_none_or(|subgoal| Term::int(subgoal.serial as i64) != serial) {
            return Ok(FAIL);
        }
        // A ground goal needs no second proof, and the choice points above the innermost generator's lead only to that.
        if template == Term::NIL {
            let above = self.tables.innermost().above;
            self.cut(above);
        }
        self.copy_for_table(if template.is_cons() { template.head() } else { template })?;
        let (key, is_new) = self.tables.incomplete[at].keys.intern(&self.copy);
        let old = self.tables.incomplete[at].moded.as_ref().and_then(|moded| moded.best.get(key).copied());
        if let Some(old) = old.filter(|_| modes != atom!("last")) {
            if self.lacks(self.tables.incomplete[at].answers().size_of(old) + SLACK) {
                return Ok(step::ADD_ANSWER_0);
            }
            let (tables, mut heap) = self.tables_and_heap();
            let old = tables.incomplete[at].answers().load(old, &mut heap);
            let joined = self.variable();
            let better = self.cons(old.head(), joined);
            self.pop::<0>();
            self.push(step::ADD_ANSWER_0, [position, serial, better, atom!("last")]);
            self.set_args([modes, old.tail(), template.tail(), joined]);
            return Ok(step::JOIN_4);
        }
        if template.is_cons() {
            self.copy_for_table(template)?;
        }
        if self.copy.has_attributes {
            return Err(self.type_error(atom!("free_of_attvar"), template));
        }
        match (&mut self.tables.incomplete[at].moded, old) {
            (None, _) if !is_new => return Ok(FAIL),
            (None, _) => {}
            (Some(moded), Some(old)) if moded.answers.is_like(old, &self.copy) => return Ok(FAIL),
            (Some(moded), _) => {
                let new = moded.answers.push(&self.copy);
                moded.is_replaced.push(false);
                match old {
                    Some(old) => (moded.is_replaced[old], moded.best[key]) = (true, new),
                    None => moded.best.push(new),
                }
            }
        }
        self.tables.announce(at, self.copy.size());
        Ok(FAIL)
    }
}

/// The goal, the structure of its moded arguments and that of their modes. The last two are `[]` if it has none.
pub fn tabled_3(e: &mut Engine) -> Next {
    let outcome = e.call_tabled(e.args().map(Term::value));
    e.conclude(step::TABLED_3, outcome)
}

/// The clauses have found an answer. The frame has the subgoal's position and serial number, its template and its modes.
pub fn add_answer_0(e: &mut Engine) -> Next {
    let outcome = e.add_answer();
    e.conclude(step::TABLED_3, outcome)
}

/// The clauses, or the consumer that was last resumed, have no more answers.
pub fn complete_1(e: &mut Engine) -> Next {
    let ([template], generator) = (e.args(), e.tables.innermost());
    let position = generator.position;
    if generator.oldest < position {
        e.tables.hand_over();
        let outcome = e.consume(position, template);
        return e.conclude(step::TABLED_3, outcome);
    }
    let Some((at, number, answer)) = e.tables.next_due() else {
        let answers = e.tables.complete(position);
        return e.give_answers(template, answers);
    };
    let subgoal = &e.tables.incomplete[at];
    let (consumer, words) = (&subgoal.consumers[number], subgoal.answers().size_of(answer));
    let cuts = consumer.cuts;
    // The stack of choice points is as large as the heap, so room on the heap vouches for it.
    let choices = if cuts > 0 { e.height() / 8 + cuts * CHOICE_WORDS } else { 0 };
    if e.lacks(consumer.record.size() + words + choices) {
        return step::COMPLETE_1;
    }
    e.tables.incomplete[at].consumers[number].next += 1;
    e.choose(step::COMPLETE_1, &[template]);
    let (tables, mut heap) = e.tables_and_heap();
    let [variables, frames] = tables.incomplete[at].consumers[number].record.load(&mut heap);
    let answer = tables.incomplete[at].answers().load(answer, &mut heap);
    e.splice_frames(frames, cuts > 0);
    if e.unify(variables, answer) { e.proceed() } else { FAIL }
}

/// The template, and the range of finished answers that are left. It is not empty.
pub fn next_answer_3(e: &mut Engine) -> Next {
    let [template, first, end] = e.args();
    let number = first.small_value() as usize;
    if e.lacks(e.tables.finished.size_of(number)) {
        return step::NEXT_ANSWER_3;
    }
    let next = Term::int(number as i64 + 1);
    if next != end {
        e.choose(step::NEXT_ANSWER_3, &[template, next, end]);
    }
    let (tables, mut heap) = e.tables_and_heap();
    let answer = tables.finished.load(number, &mut heap);
    if e.unify(template, answer) { e.proceed() } else { FAIL }
}

/// Those that are being evaluated stay, and so do the answers that a choice point has yet to give.
pub fn abolish_all_tables_0(e: &mut Engine, []: [Term; 0]) -> Outcome {
    if e.tables.incomplete.is_empty() && !e.has_choice(step::NEXT_ANSWER_3) {
        e.tables = Tables::default();
    }
    for status in e.tables.statuses.iter_mut().filter(|status| matches!(status, Status::Complete(_))) {
        *status = Status::Fresh;
    }
    Ok(())
}
