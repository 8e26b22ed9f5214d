use parlog::{Error, Runtime, Stream, Term};
use std::time::Duration;

parlog::parlog! {
    fn sorted(list: Vec<i64>) -> Vec<i64>;
    fn divide(a: i64, b: i64) -> (i64, i64);
    fn positive(n: i64);
    fn stuck() -> i64;
    fn spin();
    fn spinning() -> Stream<i64>;
    fn hoard() -> usize;
    fn quit(status: u8);
    fn undeclared(n: i64) -> i64;

    mode sorted(?, ^), divide(?, ?, ^, ^), stuck(^), hoard(^), spinning(^), first(?, ^), after(?, ?, ^).
    sorted(Xs, Ys) <- msort(Xs, Ys).
    divide(A, B, Q, R) <- Q is A quot B, R is A rem B.
    positive(N) <- N > 0 : true.
    stuck(X) <- first([_], Y), X is Y+1.
    first([X|_], X).
    spin <- spin.
    spinning([1|_]) <- spin.
    hoard(N) <- between(1, 20000000, L), length(L, K), after(K, L, N).
    after(K, L, N) <- integer(K) : length(L, N).
    quit(Status) <- halt(Status).
    undeclared(N, M) <- M is N+1.
}

#[test]
fn outputs_are_the_result() {
    assert_eq!(sorted(vec![3, 1, 2]), Ok(vec![1, 2, 3]));
    assert_eq!(divide(-7, 2), Ok((-3, -1)));
    assert_eq!(positive(1), Ok(()));
    assert_eq!(undeclared(1), Ok(2));
}

#[test]
fn each_way_to_go_wrong_has_its_error() {
    assert!(
        matches!(positive(0), Err(Error::Failure { message, .. }) if message.contains("positive(0)") && message.contains("calls.rs:"))
    );
    assert!(matches!(stuck(), Err(Error::Deadlock { .. })));
    let Err(Error::Exception { ball, .. }) = divide(1, 0) else { panic!() };
    assert_eq!(ball, "error(evaluation_error(zero_divisor), (is)/2)".parse::<Term>().unwrap());
    assert!(matches!(divide(i64::MIN, -1), Err(Error::Conversion(_))));
    assert_eq!(quit(7), Err(Error::Halted(7)));
    assert_eq!(positive(1), Ok(()));
}

#[test]
fn threads_call_at_once() {
    std::thread::scope(|scope| {
        for thread in 1..=8 {
            scope.spawn(move || {
                for n in 0..300 {
                    assert_eq!(divide(n, thread), Ok((n / thread, n % thread)));
                    assert!(n % 50 != 0 || matches!(stuck(), Err(Error::Deadlock { .. })));
                }
            });
        }
    });
}

#[test]
fn a_deadlock_is_found_beside_a_running_call() {
    Runtime::builder().workers(2).build().install(|| {
        let mut busy = spinning().unwrap();
        assert_eq!(busy.next(), Some(Ok(1)));
        assert!(matches!(stuck(), Err(Error::Deadlock { .. })));
    });
}

#[test]
fn limits_end_a_call_and_leave_the_runtime_usable() {
    Runtime::builder().workers(1).max_heap(4 << 20).build().install(|| {
        assert!(hoard().unwrap_err().to_string().contains("resource_error(memory)"));
        assert_eq!(positive(1), Ok(()));
    });
    let hasty = Runtime::builder().timeout(Duration::from_millis(20)).build();
    assert_eq!(hasty.install(spin), Err(Error::Timeout));
    crate::eventually(|| hasty.install(|| positive(1)).is_ok());
}
