//! What a call holds, and the limits on what crosses.

use crate::eventually;
use parlog::{Error, FromTerm, Handle, IntoTerm, Runtime, Stream, Term};
use std::io::Write;
use std::sync::{Arc, Mutex};
use std::time::Duration;

#[derive(Clone, IntoTerm, FromTerm)]
enum Chain {
    End(Seal),
    Link(Box<Chain>),
}

/// Its conversion is written by hand.
#[derive(Clone)]
struct Seal;

impl IntoTerm for Seal {
    fn into_term(self) -> Term {
        Term::atom("seal")
    }
}

impl FromTerm for Seal {
    fn from_term(_: Term) -> Result<Seal, parlog::ConversionError> {
        Ok(Seal)
    }
}

fn chain(links: u32) -> Chain {
    (0..links).fold(Chain::End(Seal), |rest, _| Chain::Link(rest.into()))
}

parlog::parlog! {
    fn check(value: Handle<()>, is_good: bool);
    fn tree(depth: u32) -> Term;
    fn trees(depth: u32) -> Stream<Term>;
    fn links(chain: impl IntoTerm) -> u32;
    fn made(links: u32) -> u32;
    fn speak();
    extern fn chain(links: u32) -> Chain;

    mode tree(?, ^), trees(?, ^), links(?, ^), count(?, ?, ^), made(?, ^).
    check(_, true).
    tree(0, leaf).
    tree(N, node(T, T)) <- N > 0 : M is N-1, tree(M, T).
    trees(N, [T]) <- tree(N, T).
    links(Chain, N) <- count(Chain, 0, N).
    count(link(Rest), N, Total) <- M is N+1, count(Rest, M, Total) ;
    count(_, N, N).
    made(N, Total) <- chain(N, Chain), links(Chain, Total).
    speak <- write(out) & writeln(user_error, err).
}

#[test]
fn a_call_has_dropped_its_handles_when_it_returns() {
    let value = Arc::new(());
    for is_good in [true, false] {
        assert_eq!(check(Arc::clone(&value).into(), is_good).is_ok(), is_good);
        assert_eq!(Arc::strong_count(&value), 1);
    }
}

#[test]
fn a_dropped_stream_drops_a_channel_that_is_being_waited_for() {
    let (sender, receiver) = std::sync::mpsc::channel();
    let mut answers = crate::streams::doubles(receiver.into()).unwrap();
    sender.send(1).unwrap();
    assert_eq!(answers.next(), Some(Ok(2)));
    drop(answers);
    eventually(|| sender.send(2).is_err());
}

#[test]
fn the_limits_cover_the_copy_of_a_result() {
    let small = Runtime::builder().max_heap(1 << 20).build();
    let is_too_large = |error| match error {
        Error::Exception { ball, .. } => ball.to_string().contains("resource_error(memory)"),
        _ => false,
    };
    assert!(is_too_large(small.install(|| tree(40)).unwrap_err()));
    assert!(is_too_large(small.install(|| trees(40)).unwrap().next().unwrap().unwrap_err()));
    assert!(small.install(|| tree(10)).is_ok());
    let hasty = Runtime::builder().timeout(Duration::from_millis(10)).build();
    assert_eq!(hasty.install(|| tree(24)).err(), Some(Error::Timeout));
}

#[test]
fn the_timeout_covers_the_conversion_on_the_callers_thread() {
    struct Slow;
    impl FromTerm for Slow {
        fn from_term(_: Term) -> Result<Slow, parlog::ConversionError> {
            std::thread::sleep(Duration::from_micros(20));
            Ok(Slow)
        }
    }
    parlog::parlog! {
        fn many() -> Vec<Slow>;
        many(List) <- between(1, 100000, List).
    }
    assert_eq!(Runtime::current().with_timeout(Duration::from_millis(300)).install(many).err(), Some(Error::Timeout));
}

#[test]
fn a_deep_argument_crosses_or_is_an_error() {
    let run = || {
        assert_eq!((links(chain(20_000)), made(20_000)), (Ok(20_000), Ok(20_000)));
        assert!(matches!(links(chain(200_000)), Err(Error::Conversion(_))));
        assert!(matches!(links(&*Box::leak(Box::new(chain(200_000)))), Err(Error::Conversion(_))));
        assert!(made(200_000).unwrap_err().to_string().contains("nests more than"));
        let deep = (0..200_000).fold(Term::Float(f64::NAN), |rest, _| Term::compound("link", [rest]));
        assert!(matches!(links(vec![deep]), Err(Error::Conversion(_))));
        assert_eq!(links((0..200_000).fold(Term::atom("end"), |rest, _| Term::compound("link", [rest]))), Ok(200_000));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn output_is_redirected_for_a_runtime() {
    let [output, errors]: [Log; 2] = Default::default();
    Runtime::builder().output(output.clone()).error_output(errors.clone()).build().install(speak).unwrap();
    assert_eq!((&output.0.lock().unwrap()[..], &errors.0.lock().unwrap()[..]), (&b"out"[..], &b"err\n"[..]));
}
