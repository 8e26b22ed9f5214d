//! One task that asks a counter, and waits for each answer.

use crate::Race;
use futures_util::StreamExt;
use parlog::Stream;
use std::sync::LazyLock;
use tokio::runtime::Runtime;
use tokio::sync::{mpsc, oneshot};

pub static TOKIO: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

parlog::parlog! {
    process Counter = counter(total: u64) {
        async fn add(amount: u64) -> u64;
    }
    fn totals(amounts: Stream<u64>, total: u64) -> Stream<u64>;
    async fn sum(total: u64, amount: u64) -> u64;

    mode counter(?, ?), totals(?, ?, ^), sum(?, ?, ^).
    counter([], _).
    counter([add(N, Reply)|Requests], Total) <- Reply is Total+N, counter(Requests, Reply).

    totals([], _, []).
    totals([N|Ns], Total, [Next|Totals]) <- Next is Total+N, totals(Ns, Next, Totals).

    sum(Total, N, Next) <- Next is Total+N.
}

/// Gives the last answer.
macro_rules! ask {
    ($count:ident, |$total:pat_param, $n:ident| $answer:expr) => {{
        let task = TOKIO.spawn(async move {
            let mut total = 0;
            for $n in 0..$count {
                let $total = total;
                total = $answer;
            }
            total
        });
        TOKIO.block_on(task).unwrap()
    }};
}

fn of_process(count: u64) -> u64 {
    let counter = Counter::spawn(0).unwrap();
    ask!(count, |_, n| counter.add(n).await.unwrap())
}

fn of_streams(count: u64) -> u64 {
    let (sender, mut receiver) = mpsc::unbounded_channel();
    let amounts = Stream::from_async(futures_util::stream::poll_fn(move |context| receiver.poll_recv(context)));
    let mut answers = totals(amounts, 0).unwrap().into_async();
    ask!(count, |_, n| {
        sender.send(n).unwrap();
        answers.next().await.unwrap().unwrap()
    })
}

fn of_calls(count: u64) -> u64 {
    ask!(count, |total, n| sum(total, n).await.unwrap())
}

fn of_task(count: u64) -> u64 {
    let (sender, mut receiver) = mpsc::unbounded_channel::<(u64, oneshot::Sender<u64>)>();
    TOKIO.spawn(async move {
        let mut total = 0;
        while let Some((amount, reply)) = receiver.recv().await {
            total += amount;
            _ = reply.send(total);
        }
    });
    ask!(count, |_, n| {
        let (reply, answer) = oneshot::channel();
        sender.send((n, reply)).unwrap();
        answer.await.unwrap()
    })
}

pub fn races() -> Vec<Race> {
    let race = |name, parlog| Race::new(name, 50_000, parlog, "a tokio task", of_task);
    vec![
        race("request and reply, to a process", of_process as fn(_) -> _),
        race("request and reply, over two streams", of_streams),
        race("request and reply, as an `async fn`", of_calls),
    ]
}
