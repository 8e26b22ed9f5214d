//! Timers, on one thread that starts with the first.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

/// With fewer timers than this, those that nobody wants are not looked for.
const FEW: usize = 1024;

/// Does its work when it is dropped.
pub trait Timed: Send {
    /// If not, it may be dropped early.
    fn is_wanted(&self) -> bool {
        true
    }
}

impl Timed for parlog_machine::Signal {
    fn is_wanted(&self) -> bool {
        parlog_machine::Signal::is_wanted(self)
    }
}

type Signal = Box<dyn Timed>;

#[derive(Default)]
pub struct Timers(OnceLock<Option<Sender<(Instant, Signal)>>>);

impl Timers {
    /// Drops the signal when the time has passed. False if no thread could be started.
    pub fn set(&self, time: Duration, signal: Signal) -> bool {
        const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 3600);
        let sender = self.0.get_or_init(|| {
            let (sender, receiver) = channel();
            std::thread::Builder::new()
                .name("parlog-timer".into())
                .spawn(move || keep_time(&receiver))
                .ok()
                .map(|_| sender)
        });
        sender.as_ref().is_some_and(|sender| sender.send((Instant::now() + time.min(CENTURY), signal)).is_ok())
    }
}

fn keep_time(requests: &Receiver<(Instant, Signal)>) {
    let mut timers: BTreeMap<Instant, Vec<Signal>> = BTreeMap::new();
    let mut most = FEW;
    loop {
        if timers.len() > most {
            timers.retain(|_, signals| signals.iter().any(|signal| signal.is_wanted()));
            most = FEW.max(2 * timers.len());
        }
        let now = Instant::now();
        while let Some(due) = timers.first_entry().filter(|first| *first.key() <= now) {
            due.remove();
        }
        match requests.recv_timeout(timers.keys().next().map_or(Duration::MAX, |&next| next - now)) {
            Ok((time, signal)) => timers.entry(time).or_default().push(signal),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}
