use parlog::{Error, Stream};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, mpsc};

parlog::parlog! {
    pub fn primes(max: u32) -> Stream<u32>;
    pub fn doubles(numbers: Stream<u64>) -> Stream<u64>;
    fn front(count: u32, numbers: Stream<u64>) -> Vec<u64>;
    fn sides(max: u64) -> (Stream<u64>, Stream<u64>, u64);
    fn broken() -> Stream<u64>;

    mode primes(?, ^), sift(?, ^), strike(?, ?, ^), doubles(?, ^), front(?, ?, ^), sides(?, ^, ^, ^), broken(^).
    primes(Max, Ps) <- between(2, Max, Ns), sift(Ns, Ps).
    sift([], []).
    sift([P|Ns], [P|Ps]) <- strike(Ns, P, Ms), sift(Ms, Ps).
    strike([], _, []).
    strike([N|Ns], P, Ms) <- N mod P =:= 0 : strike(Ns, P, Ms).
    strike([N|Ns], P, [N|Ms]) <- N mod P != 0 : strike(Ns, P, Ms).
    doubles([], []).
    doubles([N|Ns], [D|Ds]) <- D is 2*N, doubles(Ns, Ds).
    front(N, Xs, Ys) <- take(N, Xs, Ys).
    sides(Max, Ns, Ds, Sum) <- between(1, Max, Ns), doubles(Ns, Ds), sum_list(Ns, Sum).
    broken(Xs) <- Xs = [1, 2|_] & throw(oops).
}

#[test]
fn results_come_while_the_program_runs() {
    assert_eq!(primes(20).unwrap().collect::<Result<Vec<_>, _>>(), Ok(vec![2, 3, 5, 7, 11, 13, 17, 19]));
    assert_eq!(doubles(Stream::new(1..)).unwrap().nth(9_999), Some(Ok(20_000)));
}

#[test]
fn a_channel_is_answered_item_by_item() {
    let (sender, receiver) = mpsc::channel();
    let mut answers = doubles(receiver.into()).unwrap();
    for n in 0..50 {
        sender.send(n).unwrap();
        assert_eq!(answers.next(), Some(Ok(2 * n)));
    }
    drop(sender);
    assert_eq!(answers.next(), None);
}

#[test]
fn an_input_is_read_only_as_needed() {
    let taken = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&taken);
    assert_eq!(front(3, Stream::new(std::iter::repeat_with(move || counter.fetch_add(1, SeqCst)))), Ok(vec![0, 1, 2]));
    assert!(taken.load(SeqCst) <= 8);
}

#[test]
fn dropping_a_stream_stops_its_work_and_frees_its_source() {
    let held = Arc::new(());
    let inside = Arc::clone(&held);
    let source = Stream::new((1..).inspect(move |_| _ = Arc::strong_count(&inside)));
    let mut chained = doubles(doubles(source).unwrap()).unwrap();
    assert_eq!(chained.next(), Some(Ok(4)));
    drop(chained);
    crate::eventually(|| Arc::strong_count(&held) == 1);
}

#[test]
fn several_results_can_be_read_in_any_order() {
    let (numbers, doubled, sum) = sides(5_000).unwrap();
    assert_eq!((doubled.count(), numbers.last(), sum), (5_000, Some(Ok(5_000)), 12_502_500));
}

#[test]
fn an_error_comes_after_the_items_before_it() {
    let items: Vec<_> = broken().unwrap().collect();
    assert!(matches!(items[..], [Ok(1), Ok(2), Err(Error::Exception { .. })]), "{items:?}");
}
