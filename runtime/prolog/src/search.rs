//! The concurrent goals that drive a search.
//!
//! Such a goal has two more arguments once it has started: the place to report, and a handle on its engine. Each of
//! its tasks runs the engine for a short while. So a search yields, moves between workers, and stops with its scope,
//! just as any other goal does.

use crate::database::Database;
use crate::engine::{Copying, Engine, Exit, Record};
use crate::program::Definitions;
use parlog_builtins::concurrent::runtime;
use parlog_builtins::context::{Context, Errors, Outcome, Stop};
use parlog_builtins::io::Next as Input;
use parlog_builtins::terms::plain;
use parlog_heap::sync::lock;
use parlog_heap::{Kind, Shape, Term, subterms};
use parlog_machine::{Entry, Signal, Worker};
use parlog_syntax::vocabulary::Primitive;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

/// Steps in a task: some tens of microseconds, which is as long as a collection may be kept waiting.
const SLICE: i64 = 8192;
/// A task hands on its solutions once they take this many words.
const BATCH: usize = 4096;
/// With no more alive than this, those of stopped goals are not looked for.
const FEW_ENGINES: usize = 32;

enum Search {
    /// With the term and the goal.
    Unstarted(Record),
    Running(Box<Engine>),
    Ended,
}

pub fn run(program: &'static Definitions, w: &mut Worker, site: Entry, primitive: Primitive, args: &[Term]) -> Outcome {
    let Some(&handle) = args.get(primitive.arity() + 1) else { return start(w, site, primitive, args) };
    // Another worker may have ended the job, and released its handles.
    let Some(search) = w.heap().handles().get::<Mutex<Search>>(handle) else { return Ok(()) };
    let (search, mut args) = (&mut *lock(&search), args.to_vec());
    if primitive == Primitive::Subset {
        match w.bound(args[0])? {
            Term::NIL => {
                *search = Search::Ended;
                return Ok(());
            }
            cell if cell.is_cons() => args[0] = cell,
            other => return Err(w.type_error(atom!("list"), other)),
        }
    }
    if let Search::Unstarted(goal) = search {
        let runtime = Arc::clone(runtime(w));
        let database = runtime.searches.get_or_init(|| Arc::new(Database::new(&runtime, program)));
        let database = Arc::clone(database).downcast().expect("only this crate sets it");
        look_for_stopped(w, &database);
        *search = Search::Running(Engine::new(&runtime, database, goal).ok_or_else(|| w.memory_error())?);
    }
    let (mut found, mut allowance) = (Record::for_concurrent_heap(), SLICE);
    let exit = loop {
        let Search::Running(engine) = search else { break Exit::Exhausted };
        match engine.run(&mut allowance) {
            Exit::Solution(term) => {
                engine.keep_streams_in(term);
                found.push(term);
            }
            exit => break exit,
        }
        if primitive != Primitive::Set || found.size() > BATCH {
            break Exit::Paused;
        }
    };
    w.charge((SLICE - allowance).max(1) as u32);
    let has_ended = matches!(exit, Exit::Exhausted);
    let is_done = match primitive {
        Primitive::Set if found.size() > 0 || has_ended => {
            let tail = if has_ended { Term::NIL } else { w.new_variable() };
            let solutions = load(w, &found, tail);
            w.give(std::mem::replace(&mut args[0], tail), solutions)?;
            has_ended
        }
        Primitive::Subset if found.size() > 0 || has_ended => {
            let item = if has_ended { atom!("end") } else { load(w, &found, Term::NIL).head() };
            w.give(args[0].head(), item)?;
            args[0] = args[0].tail();
            false
        }
        _ if has_ended => return Err(Stop::Fail),
        _ if found.size() > 0 => {
            let solution = load(w, &found, Term::NIL).head();
            w.give(args[0], solution).map(|()| true)?
        }
        _ => false,
    };
    match exit {
        _ if is_done => {}
        Exit::Threw(ball, place) => {
            if !place.is_empty() {
                args[primitive.arity()] = w.symbols().intern(place);
            }
            let ball = load(w, &ball, Term::NIL).head();
            w.throw(ball, site, &args);
        }
        Exit::Halted(status) => w.halt_job(status),
        exit => {
            if let Exit::Input(input, seen) = exit {
                let mut text = input.text();
                if text.unused().len() == seen
                    && let Input::Pending(signal) = text.fill(&input, || Signal::new(w))
                {
                    w.wait_for(signal.variable(w));
                }
            }
            w.postpone(site, &args);
            if !has_ended {
                return Ok(());
            }
        }
    }
    *search = Search::Ended;
    Ok(())
}

/// Copies the goal, and leaves the search to a task of its own.
fn start(w: &mut Worker, site: Entry, primitive: Primitive, args: &[Term]) -> Outcome {
    let (own, place) = (&args[..primitive.arity()], args.get(primitive.arity()).copied().unwrap_or(Term::NIL));
    let parts = if let &[_, term, goal] = own { [term, w.bound(goal)?] } else { [own[0]; 2] };
    // Out of fuel, the calls before this one have not run either.
    if !w.step() {
        return Err(Stop::Wait);
    }
    let is_foreign = |part: &Term| matches!(part.shape(), Shape::Handle(_)) && !part.is_kind(Kind::Version);
    if let Some(foreign) = parts.into_iter().flat_map(subterms).find(is_foreign) {
        return Err(w.type_error(atom!("term"), foreign));
    }
    let goal = Record::of_changed(&parts, Copying::Plain, |part| plain(w, part));
    let handle = w.new_handle(Arc::new(Mutex::new(Search::Unstarted(goal))));
    w.postpone(site, &[own, &[place, handle]].concat());
    Ok(())
}

fn load(w: &mut Worker, record: &Record, tail: Term) -> Term {
    let unbound = w.unbound(0);
    record.load_list(w, unbound, tail)
}

/// The engine of a stopped goal is dropped by a collection, which knows nothing of its size.
fn look_for_stopped(w: &mut Worker, database: &Arc<Database>) {
    let alive = Arc::strong_count(database);
    if alive > database.most_engines.fetch_min(2 * alive, Relaxed).max(FEW_ENGINES) {
        database.most_engines.store(2 * alive, Relaxed);
        w.heap().request_major();
        w.request_collection();
    }
}
