use crate::streams::{doubles, primes};
use futures_util::StreamExt;
use parlog::{Error, Runtime, Stream};
use std::time::Duration;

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
