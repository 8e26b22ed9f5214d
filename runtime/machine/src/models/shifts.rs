//! A model of workers that borrow their threads.

use super::harness::{Call, check, events, machine, spawn, start};
use crate::sync::Flaw::Hasty;
use crate::sync::Injector;
use crate::{Lender, Pulse, Shift};
use std::sync::Arc;
use std::time::Duration;

/// It always wants its threads back.
struct Miser(Injector<Shift>);

impl Lender for Miser {
    fn run(&self, shift: Shift) {
        self.0.push(shift);
    }

    fn is_short(&self) -> bool {
        true
    }

    fn keep_time(&self, _: Duration, _: Pulse) {}
}

impl Miser {
    /// A thread that asks for a shift is there to take it, so none is left over.
    fn serve(&self) {
        while let Some(shift) = self.0.steal().success() {
            shift.run();
        }
    }
}

#[test]
fn the_goals_of_a_worker_that_stands_aside_are_collected_and_no_deadlock() {
    check(&[], || {
        let lender = Arc::new(Miser(Injector::new()));
        let machine = machine(2, Some(lender.clone()));
        start(&machine, |w| {
            let x = w.new_labelled_variable(0);
            Call::Note.post(w, &[x]);
            Call::Dawdle.post(w, &[]);
            Call::Build.post(w, &[x]);
        });
        machine.sleep.wake_one();
        let other = spawn({
            let (lender, machine) = (Arc::clone(&lender), Arc::clone(&machine));
            move || {
                machine.sleep.request_snapshot();
                lender.serve();
            }
        });
        lender.serve();
        other.join().unwrap();
        assert_eq!(events(), "[7] succeeded");
    });
}

#[test]
fn a_worker_that_ends_its_shift_misses_no_request() {
    check(&[Hasty], || {
        let lender = Arc::new(Miser(Injector::new()));
        let machine = machine(1, Some(lender.clone()));
        machine.sleep.wake_one();
        let other = spawn({
            let lender = Arc::clone(&lender);
            move || lender.serve()
        });
        start(&machine, |w| Call::Note.post(w, &[crate::heap::Term::int(1)]));
        other.join().unwrap();
        lender.serve();
        assert_eq!(events(), "1 succeeded");
    });
}
