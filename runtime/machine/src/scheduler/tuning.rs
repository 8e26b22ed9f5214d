//! The constants of the policy, each with the reason for its value. A step is a reduction, or as much other work: one
//! to five nanoseconds. Other files derive theirs from these.

use std::time::Duration;

/// The time between two beats. Ending a turn and waking the clock's thread take about a hundredth of it.
pub const BEAT: Duration = Duration::from_millis(1);
/// So many steps make a beat too, so that fairness can be stated in counts, and holds when the clock's thread is kept
/// from a core. The quickest loops take about a beat for them.
pub const STEPS_PER_BEAT: u64 = 1 << 20;
/// The beats in which each ready goal should have had a turn: under the 20 ms that are promised.
pub const ROUND: u64 = 16;
/// The beats between the chores that nobody waits for. A quarter of a second is still prompt for a person.
pub const BEATS_PER_CHORE: u64 = 256;

/// Steps between two looks at the rest of the world: a few microseconds, so that a collection is not kept waiting, and
/// few enough frames for any stack.
pub const FUEL: i64 = 2048;
/// A task that has allocated this much hands on its output, while that is still in a core's second-level cache.
pub const BURST_BYTES: usize = 256 << 10;
/// A task that allocates less has sent a message or two, and nothing that is worth reading while it is in the cache.
pub const MESSAGE_BYTES: usize = 2048;

/// How many waiting goals a task may leave. Few bodies have so many, and holding the task costs less than they did.
pub const WAITING_PER_TASK: usize = 32;
/// The steps of a held goal's turn: enough to do something, and too few to get much further ahead.
pub const BRIEF_STEPS: i64 = FUEL / 8;
/// This many steps repay one suspension, or the wake of a goal that another core has suspended.
pub const STEPS_PER_SUSPENSION: u64 = 64;
/// The items that a reader may lag behind its producer: 2 MB of list, or enough to keep it busy for about a beat.
pub const BACKLOG: usize = 1 << 17;

/// The least steps between two offers of one worker: a few times what a theft costs.
pub const STEPS_PER_OFFER: u64 = 4096;
/// Sharing pays if it gains one step in so many, which covers the atomic bindings and the larger nurseries.
pub const STEPS_PER_GAIN: u64 = 4;
/// The most beats between two tries at sharing that has not paid. A try slows about two beats, which is then 3%.
pub const MAX_BACKOFF: u64 = 64;
/// How often an idle worker looks for work before it sleeps: about half a beat, since a core that has slept may take
/// that long to come back.
pub const SEARCHES: u32 = if cfg!(test) { 1 } else { 3000 };
