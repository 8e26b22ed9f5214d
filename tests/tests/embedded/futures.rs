use crate::streams::{doubles, primes};
use futures_util::StreamExt;
use parlog::{Error, Handle, Runtime, Stream};
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::{Barrier, Notify};

async fn fetch(key: &str) -> Result<usize, String> {
    tokio::time::sleep(Duration::from_millis(1)).await;
    assert!(key != "panic", "boom");
    if key.is_empty() { Err("no key".into()) } else { Ok(key.len()) }
}

async fn meet(barrier: Handle<Barrier>) {
    barrier.wait().await;
}

async fn linger(started: Handle<Notify>) {
    started.notify_one();
    std::future::pending().await
}

async fn is_odd(n: u32) -> bool {
    n % 2 == 1
}

async fn again(n: u32) -> Result<u32, Error> {
    depth(n).await
}

parlog::parlog! {
    async fn lengths(keys: &[&str]) -> Vec<usize>;
    async fn sizes(keys: Stream<String>) -> Stream<u64>;
    async fn gather(barrier: Handle<Barrier>, count: u32);
    async fn wait_for_ever(started: Handle<Notify>);
    async fn depth(n: u32) -> u32;
    fn odd(numbers: &[u32]) -> Vec<u32>;
    extern async fn fetch(key: &str) -> Result<usize, String>;
    extern async fn meet(barrier: Handle<Barrier>);
    extern async fn linger(started: Handle<Notify>);
    extern async fn is_odd(n: u32) -> bool;
    async extern fn again(n: u32) -> Result<u32, Error>;

    mode lengths(?, ^), sizes(?, ^), depth(?, ^), odd(?, ^).
    lengths(Keys, Lengths) <- maplist(fetch, Keys, Lengths).
    sizes(Keys, Lengths) <- maplist(fetch, Keys, Lengths).
    gather(_, 0) ;
    gather(Barrier, N) <- meet(Barrier), M is N-1, gather(Barrier, M).
    wait_for_ever(Started) <- linger(Started), spin.
    spin <- spin.
    depth(0, 0) ;
    depth(N, D) <- M is N-1, again(M, E), D is E+1.
    odd(Numbers, Odd) <- include(is_odd, Numbers, Odd).
}

#[tokio::test]
async fn functions_are_polled_in_the_callers_executor() {
    assert_eq!(lengths(&["a", "four"]).await, Ok(vec![1, 4]));
    assert!(lengths(&[""]).await.unwrap_err().to_string().contains(r#"extern_error("no key")"#));
    let payload = tokio::spawn(lengths(&["panic"])).await.unwrap_err().into_panic();
    assert_eq!(payload.downcast_ref(), Some(&"boom"));
}

#[test]
fn no_executor_is_needed() {
    assert_eq!(odd(&[1, 2, 3]), Ok(vec![1, 3]));
    assert_eq!(depth(3).wait(), Ok(3));
}

#[tokio::test]
async fn thousands_wait_at_once_on_one_thread() {
    let barrier = Handle::new(Barrier::new(3000));
    let calls: Vec<_> = (0..1000).map(|_| tokio::spawn(gather(barrier.clone(), 1))).collect();
    assert_eq!(gather(barrier, 2000).await, Ok(()));
    for call in calls {
        assert_eq!(call.await.unwrap(), Ok(()));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn async_calls_nest_with_no_limit_of_machines() {
    assert_eq!(depth(400).await, Ok(400));
}

#[tokio::test]
async fn dropping_a_future_stops_its_goals_and_drops_its_functions() {
    let started = Arc::new(Notify::new());
    tokio::select! {
        ended = wait_for_ever(Arc::clone(&started).into()) => panic!("{ended:?}"),
        () = started.notified() => {}
    }
    crate::eventually(|| Arc::strong_count(&started) == 1);
}

#[tokio::test]
async fn a_future_keeps_the_runtime_and_the_timeout_that_it_was_made_with() {
    let (started, hasty) = (Handle::new(Notify::new()), Runtime::builder().timeout(Duration::from_millis(10)).build());
    assert_eq!(hasty.install(|| wait_for_ever(started.clone())).await, Err(Error::Timeout));
    assert_eq!(wait_for_ever(started).timeout(Duration::from_millis(10)).await, Err(Error::Timeout));
}

#[tokio::test]
async fn a_source_is_polled_in_the_callers_executor_through_a_chain_of_calls() {
    let ticks = futures_util::stream::iter(1..4).then(|n| async move {
        tokio::time::sleep(Duration::from_millis(1)).await;
        "x".repeat(n)
    });
    let chained = doubles(doubles(sizes(Stream::from_async(ticks)).await.unwrap()).unwrap()).unwrap();
    assert_eq!(chained.into_async().collect::<Vec<_>>().await, [Ok(4), Ok(8), Ok(12)]);
}

#[tokio::test]
async fn a_dropped_stream_drops_its_source_at_once() {
    for is_read in [true, false] {
        let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel();
        let source = futures_util::stream::poll_fn(move |context| receiver.poll_recv(context));
        let mut answers = doubles(Stream::from_async(source)).unwrap().into_async();
        sender.send(1).unwrap();
        assert!(!is_read || answers.next().await == Some(Ok(2)));
        drop(answers);
        assert!(sender.is_closed());
    }
}

#[tokio::test]
async fn a_result_is_awaited() {
    let found: Vec<_> = primes(12).unwrap().into_async().map(Result::unwrap).collect().await;
    assert_eq!(found, [2, 3, 5, 7, 11]);
}

#[tokio::test]
async fn one_thread_both_feeds_and_reads() {
    let (sender, mut receiver) = tokio::sync::mpsc::channel(1);
    let source = futures_util::stream::poll_fn(move |context| receiver.poll_recv(context));
    let mut answers = doubles(Stream::from_async(source)).unwrap().into_async();
    for n in 0..20 {
        let (answer, sent) = tokio::join!(answers.next(), sender.send(n));
        assert_eq!((answer, sent), (Some(Ok(2 * n)), Ok(())));
    }
}

#[tokio::test]
async fn the_timeout_holds() {
    let runtime = Runtime::builder().timeout(Duration::from_millis(20)).build();
    let silent = runtime.install(|| doubles(Stream::from_async(futures_util::stream::pending())));
    assert_eq!(silent.unwrap().into_async().next().await, Some(Err(Error::Timeout)));
}
