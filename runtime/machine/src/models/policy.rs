//! Models of what moves and holds goals: none is lost or run twice, and no deadlock is seen while one is held.

use super::harness::{Call, check, check_within, deal, events, post_unification, serve, spawn, start, workers};
use crate::Worker;
use crate::heap::Term;
use crate::sync::Flaw::{Deaf, Torn};
use std::sync::Arc;

const ONE: Term = Term::int(1);

#[test]
fn a_follower_that_is_both_woken_and_let_go_runs_once() {
    check(&[Torn("fetch_and")], || {
        let goals = |w: &mut Worker| {
            let x = w.new_labelled_variable(0);
            Call::Follow.post(w, &[x]);
            post_unification(w, x, ONE);
        };
        let events = deal::<2>(goals, |mut w| {
            w.run_queue();
            let machine = Arc::clone(w.machine());
            w.scheduler().report_followers(&machine);
            w.scheduler().release_parked(&machine);
            w.run_queue();
        });
        assert_eq!(events, "1 succeeded");
    });
}

#[test]
fn a_held_goal_that_the_others_need_is_no_deadlock() {
    check(&[Torn("compare_exchange")], || {
        let events = serve(|w| {
            let x = w.new_labelled_variable(0);
            Call::Spawn.post(w, &[x]);
            Call::Wait.post(w, &[x]);
        });
        assert_eq!(events, "[7] succeeded");
    });
}

/// With only two workers, no two thieves race for an offer.
#[test]
fn an_offer_to_two_thieves_runs_once_and_is_no_deadlock() {
    check_within(1, &[Torn("compare_exchange")], || {
        let goals = |w: &mut Worker| {
            let x = w.new_labelled_variable(0);
            Call::Note.post(w, &[x]);
            Call::Wait.post(w, &[x]);
            Call::Wait.post(w, &[x]);
            Call::Build.post(w, &[x]);
        };
        let events = deal::<3>(goals, |mut w| {
            let machine = Arc::clone(w.machine());
            w.scheduler().offer_half(&machine, 0, false);
            w.keep_working();
        });
        assert_eq!(events, "[7] succeeded");
    });
}

/// Each of the other two may take the held goal, or be the last to sleep.
#[test]
fn a_held_goal_among_three_workers_runs_once() {
    check_within(1, &[Torn("compare_exchange")], || {
        let goals = |w: &mut Worker| {
            let x = w.new_labelled_variable(0);
            Call::Spawn.post(w, &[x]);
            Call::Wait.post(w, &[x]);
        };
        assert_eq!(deal::<3>(goals, |w| _ = w.keep_working()), "[7] succeeded");
    });
}

#[test]
fn the_clock_is_roused_for_a_worker_that_wakes() {
    check(&[Deaf], || {
        let [worker] = workers();
        let machine = Arc::clone(worker.machine());
        let clock = spawn({
            let machine = Arc::clone(&machine);
            move || _ = machine.beat(&mut Default::default())
        });
        start(&machine, |w| {
            crate::sync::wait_until(|| w.machine().clock.beats() > 0);
            Call::Note.post(w, &[ONE]);
        });
        worker.work();
        clock.join().unwrap();
        assert_eq!(events(), "1 succeeded");
    });
}
