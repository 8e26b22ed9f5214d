//! A block has one state and one heap limit, whoever calls and however calls nest.

use crate::Gate;
use parlog::{Atom, Error, Handle, Runtime};

fn add_inside(n: i64) -> Result<(), Error> {
    add(n).and_then(|()| nest(n - 1))
}

fn keep_inside(cells: u32) -> Result<(u32,), String> {
    keep(cells, 0).map(|length| (length,)).map_err(|error| error.to_string())
}

parlog::parlog! {
    fn add(n: i64);
    fn add_name(name: Atom);
    fn facts() -> Vec<parlog::Term>;
    fn hold(gate: Handle<Gate>);
    fn nest(n: i64);
    fn keep(cells: u32, inner: u32) -> u32;
    extern fn crate::pass(gate: Handle<Gate>);
    extern fn add_inside(n: i64) -> Result<(), Error>;
    extern fn keep_inside(cells: u32) -> Result<(u32,), String>;

    mode keep(?, ?, ^), inner(?).
    hold(Gate) <- pass(Gate).
    nest(0) ;
    nest(N) <- add_inside(N).
    keep(Cells, Inner, N) <- between(1, Cells, List) & churn(40) & inner(Inner) & length(List, N).
    inner(0) ;
    inner(Cells) <- keep_inside(Cells, _).
    // Enough garbage for a collection, with little of it live at once.
    churn(0) ;
    churn(N) <- between(1, 10000, List) & sum_list(List, _) & M is N-1 & churn(M).

    prolog r#"
    :- dynamic fact/1.
    add(X) :- assertz(fact(X)).
    add_name(X) :- assertz(fact(X)).
    facts(L) :- findall(X, fact(X), L).
    "#;
}

fn known() -> String {
    parlog::Term::List(facts().unwrap()).to_string()
}

#[test]
fn facts_are_seen_and_kept_while_another_thread_is_in_a_function() {
    let (runtime, gate) = (Runtime::builder().build(), Handle::new(Gate::default()));
    runtime.install(|| {
        add(1).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| runtime.install(|| hold(gate.clone())).unwrap());
            gate.await_arrivals(1);
            assert_eq!(known(), "[1]");
            add_name("made while it runs".into()).unwrap();
            gate.open();
        });
        assert_eq!(known(), "[1,'made while it runs']");
    });
}

#[test]
fn nested_calls_share_the_database() {
    Runtime::builder().workers(1).build().install(|| {
        nest(5).unwrap();
        assert_eq!(known(), "[5,4,3,2,1]");
        assert!(nest(300).unwrap_err().to_string().contains("nest too deeply"));
    });
}

#[test]
fn nested_calls_share_the_heap_limit() {
    const TEN_MEGABYTES: u32 = (10 << 20) / 16;
    Runtime::builder().workers(1).max_heap(16 << 20).build().install(|| {
        assert_eq!(keep(TEN_MEGABYTES, 1000), Ok(TEN_MEGABYTES));
        assert_eq!(keep(1000, TEN_MEGABYTES), Ok(1000));
        assert!(keep(TEN_MEGABYTES, TEN_MEGABYTES).unwrap_err().to_string().contains("resource_error(memory)"));
        assert_eq!(keep(1000, TEN_MEGABYTES), Ok(1000));
    });
}

#[test]
fn busy_blocks_take_turns_on_one_thread() {
    parlog::parlog! {
        fn spinning() -> Stream<u8>;
        fn stuck() -> u8;
        mode spinning(^), stuck(^).
        spinning([1|_]) <- spin.
        spin <- spin.
        #[allow(circular_wait)]
        stuck(X) <- X is Y+1, Y is X+1.
    }
    Runtime::builder().workers(1).build().install(|| {
        let mut busy = spinning().unwrap();
        assert_eq!(busy.next(), Some(Ok(1)));
        assert_eq!(keep(200_000, 0), Ok(200_000));
        assert!(matches!(stuck(), Err(Error::Deadlock { .. })));
    });
}
