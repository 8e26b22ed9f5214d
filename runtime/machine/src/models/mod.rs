//! Loom runs the real code through the interleavings and weak-memory effects of a few goals on two workers, and checks
//! every plain access to the heap for a data race. Each model is run again with its protocol broken, and must then fail.

mod harness;
mod policy;
mod shifts;

use crate::Worker;
use crate::heap::{Element, Term, Version};
use crate::sync::Flaw::{Deaf, Hasty, Torn, Unordered};
use harness::{Call, check, choose, events, note, post_unification, race, relay, serve, spawn, start, workers};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

const ONE: Term = Term::int(1);
const TWO: Term = Term::int(2);

fn variables<const N: usize>(w: &mut Worker) -> [Term; N] {
    std::array::from_fn(|_| w.new_labelled_variable(0))
}

#[test]
fn only_one_binding_wins() {
    check(&[Torn("compare_exchange")], || {
        let events = race(|w| {
            let [x] = variables(w);
            post_unification(w, x, ONE);
            post_unification(w, x, TWO);
        });
        assert_eq!(events, "failed");
    });
}

#[test]
fn variables_joined_both_ways_make_no_cycle() {
    check(&[Torn("compare_exchange")], || {
        let events = race(|w| {
            let [x, y] = variables(w);
            note(w, &[x]);
            post_unification(w, x, y);
            post_unification(w, y, x);
            post_unification(w, y, ONE);
            Call::Note.post(w, &[y]);
        });
        assert_eq!(events, "1 1 succeeded");
    });
}

#[test]
fn a_suspension_is_woken_and_sees_the_whole_value() {
    check(&[Torn("compare_exchange"), Unordered], || {
        let events = race(|w| {
            let [x] = variables(w);
            Call::Note.post(w, &[x]);
            Call::Build.post(w, &[x]);
        });
        assert_eq!(events, "[7] succeeded");
    });
}

#[test]
fn a_goal_that_waits_for_two_variables_runs_once() {
    check(&[Torn("fetch_and")], || {
        let events = race(|w| {
            let [x, y] = variables(w);
            Call::Note.post(w, &[x, y]);
            post_unification(w, x, ONE);
            post_unification(w, y, TWO);
        });
        assert!(matches!(&*events, "1 succeeded" | "2 succeeded"), "{events}");
    });
}

#[test]
fn two_updates_of_one_version_see_only_their_own_change() {
    check(&[Torn("compare_exchange"), Unordered], || {
        let events = race(|w| {
            let array = Version::new(w, 2, [Element::Term(Term::int(0)); 2].into_iter()).term();
            Call::Update.post(w, &[array, Term::int(0), ONE]);
            Call::Update.post(w, &[array, Term::int(1), TWO]);
        });
        assert!(events.contains("[0, 0]>[1, 0]") && events.contains("[0, 0]>[0, 2]"), "{events}");
    });
}

#[test]
fn of_two_guards_that_succeed_one_commits() {
    check(&[Torn("fetch_and")], || {
        let events = race(|w| {
            let [x, y] = variables(w);
            choose(w, &[x, y, Term::NIL]);
            post_unification(w, x, ONE);
            post_unification(w, y, TWO);
        });
        assert!(matches!(&*events, "1 succeeded" | "2 succeeded"), "{events}");
    });
}

#[test]
fn a_sequence_goes_on_when_its_last_goal_has_ended() {
    check(&[Torn("fetch_add"), Unordered], || {
        let events = race(|w| {
            let (mark, [x]) = (w.mark(), variables(w));
            Call::Note.post(w, &[ONE]);
            Call::Build.post(w, &[x]);
            w.after(mark, Call::Note.entry(), &mut [x]);
        });
        assert_eq!(events, "1 [7] succeeded");
    });
}

#[test]
fn a_worker_that_falls_asleep_misses_no_request() {
    check(&[Deaf, Hasty], || {
        let [worker] = workers();
        let machine = Arc::clone(worker.machine());
        let thread = spawn(move || _ = worker.work());
        start(&machine, |w| Call::Note.post(w, &[ONE]));
        thread.join().unwrap();
        assert_eq!(events(), "1 succeeded");
    });
}

#[test]
fn no_deadlock_is_seen_while_a_goal_can_run() {
    check(&[Torn("compare_exchange"), Torn("fetch_add")], || {
        let events = serve(|w| {
            let [x] = variables(w);
            Call::Note.post(w, &[x]);
            post_unification(w, x, ONE);
        });
        assert_eq!(events, "1 succeeded");
    });
}

#[test]
fn a_deadlock_is_seen_once() {
    check(&[Deaf], || {
        let workers = workers::<2>();
        let machine = Arc::clone(workers[0].machine());
        let threads = workers.map(|worker| spawn(move || _ = worker.work()));
        start(&machine, |w| {
            let [x, y] = variables(w);
            relay(w, &[x, y, ONE]);
            relay(w, &[y, x, ONE]);
        });
        threads.into_iter().for_each(|thread| thread.join().unwrap());
        assert_eq!(events(), "deadlocked");
    });
}

#[test]
fn an_exclusive_worker_is_alone_and_misses_no_request() {
    check(&[Deaf], || {
        let workers = workers::<2>();
        let machine = Arc::clone(workers[0].machine());
        let threads = workers.map(|worker| spawn(move || _ = worker.work()));
        let is_exclusive = Arc::new(std::sync::atomic::AtomicBool::new(false));
        let seen = Arc::clone(&is_exclusive);
        machine.send(move |w| {
            let machine = Arc::clone(w.machine());
            w.scheduler().try_exclusive(&machine);
            is_exclusive.store(w.scheduler().is_exclusive(), Relaxed);
            loom::thread::yield_now();
            is_exclusive.store(false, Relaxed);
        });
        machine.send(move |w| {
            assert!(!seen.load(Relaxed));
            w.machine().sleep.close();
        });
        threads.into_iter().for_each(|thread| thread.join().unwrap());
    });
}

#[test]
fn a_collection_stops_everyone_and_keeps_what_is_shared() {
    check(&[Torn("compare_exchange"), Unordered], || {
        let events = serve(|w| {
            let [x, y] = variables(w);
            relay(w, &[x, y, ONE]);
            Call::Collect.post(w, &[]);
            Call::Note.post(w, &[y]);
            Call::Build.post(w, &[x]);
        });
        assert_eq!(events, "1 succeeded");
    });
}
