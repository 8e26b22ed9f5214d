//! The cell through which a supervised call is paused.
//!
//! Its content is `[]` while the call may run, and a variable while it is paused. Its parent is the cell of the
//! supervised call round it, or else the job's domain. Two more fields spare deeply nested calls the walk outwards.

use super::{Allocate, Domain, Header, Kind, Ptr, Term};
use std::sync::atomic::Ordering::Relaxed;

const JOB: usize = 3;
/// The count of the machine's pauses at which neither this cell nor any round it was paused.
const CLEAR_AT: usize = 4;

pub fn new_supervisor(room: &mut impl Allocate, state: Term, parent: Term) -> Term {
    let fields = [state, parent, job_of(parent).term(), Term::int(-1)];
    // SAFETY: a cell begins with its content and its parent, and all the fields are terms.
    unsafe { Term::boxed_at(room.new_object(Header::traced(Kind::Cell, fields.len()), &fields)) }
}

/// A field of a supervisor's cell. `None` for a job's domain.
fn field(supervisor: Term, index: usize) -> Option<Ptr> {
    // SAFETY: a cell begins with its header, which never changes.
    let has_it = supervisor.is_kind(Kind::Cell) && Header::of(unsafe { supervisor.address().get() }).fields() >= index;
    has_it.then(|| supervisor.address().at(index))
}

pub(super) fn job_of(supervisor: Term) -> Domain {
    // SAFETY: the field is in a live object, and never changes.
    let job = field(supervisor, JOB).map_or(supervisor, |job| unsafe { job.get() });
    Domain::of(job).expect("the outermost supervisor is a job's domain")
}

/// The variable that the goals under a [`Domain::supervisor`] must wait for, if it or one round it has paused them.
///
/// `pauses` is a count that rises after each pause. With it, the cells that are found running are remembered.
pub fn paused_on(supervisor: Term, pauses: Option<u64>) -> Option<Term> {
    let now = pauses.map(|pauses| Term::int(pauses as i64).bits());
    let unknown = || {
        let cells = std::iter::successors(Some(supervisor), |cell| cell.parent());
        // SAFETY: the field is in a live object, and stays an integer that is only used atomically.
        let marks = cells.map_while(|cell| Some((cell, unsafe { field(cell, CLEAR_AT)?.atomic() })));
        marks.take_while(|(_, mark)| Some(mark.load(Relaxed)) != now)
    };
    let pause = unknown().filter_map(|(cell, _)| cell.content()).find(|state| state.is_var());
    if let Some(now) = now.filter(|_| pause.is_none()) {
        unknown().for_each(|(_, mark)| mark.store(now, Relaxed));
    }
    pause
}
