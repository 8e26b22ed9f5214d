//! Integers that go into a process, are doubled, and come out.

use crate::Race;
use crate::requests::TOKIO;
use futures_util::StreamExt;
use parlog::Stream;
use std::sync::mpsc::sync_channel;

/// As many as Parlog lets wait.
const CAPACITY: usize = 1024;

parlog::parlog! {
    fn doubles(numbers: Stream<u64>) -> Stream<u64>;

    mode doubles(?, ^).
    doubles([], []).
    doubles([N|Ns], [D|Ds]) <- D is 2*N, doubles(Ns, Ds).
}

fn through_threads(count: u64) -> u64 {
    let ((to_stage, inputs), (to_reader, outputs)) = (sync_channel(CAPACITY), sync_channel(CAPACITY));
    std::thread::spawn(move || (0..count).try_for_each(|n| to_stage.send(n)));
    std::thread::spawn(move || inputs.into_iter().try_for_each(|n| to_reader.send(2 * n)));
    outputs.into_iter().sum()
}

fn awaited(count: u64) -> u64 {
    let outputs = doubles(Stream::from_async(futures_util::stream::iter(0..count))).unwrap().into_async();
    TOKIO.block_on(outputs.fold(0, async |sum, n| sum + n.unwrap()))
}

fn through_tasks(count: u64) -> u64 {
    let ((to_stage, mut inputs), (to_reader, mut outputs)) =
        (tokio::sync::mpsc::channel(CAPACITY), tokio::sync::mpsc::channel(CAPACITY));
    TOKIO.spawn(async move {
        for n in 0..count {
            to_stage.send(n).await.unwrap();
        }
    });
    TOKIO.spawn(async move {
        while let Some(n) = inputs.recv().await {
            to_reader.send(2 * n).await.unwrap();
        }
    });
    TOKIO.block_on(
        futures_util::stream::poll_fn(move |context| outputs.poll_recv(context)).fold(0, async |sum, n| sum + n),
    )
}

pub fn races() -> Vec<Race> {
    let iterated = |count| doubles(Stream::new(0..count)).unwrap().sum::<Result<_, _>>().unwrap();
    vec![
        Race::new("a stream item, in and out", 2_000_000, iterated, "std's channels", through_threads),
        Race::new("an async stream item, in and out", 2_000_000, awaited, "tokio's channels", through_tasks),
    ]
}
