//! What a program with `parlog!` does to its whole process: its output, its files, its threads and a `fork`. Each test
//! runs in a process of its own.

use libtest_mimic::{Arguments, Trial};
use parlog::{Error, Runtime, Stream};
use parlog_tests::run;
use std::io::Write;
use std::process::Command;

const SCENE: &str = "__PARLOG_SCENE";

fn say(text: &str) {
    print!("{text}");
}

fn say_aside(text: &str) {
    say(text);
}

parlog::parlog! {
    fn talk();
    fn items() -> Stream<u8>;
    fn copy(items: Stream<u8>) -> Stream<u8>;
    fn save(path: &str, n: i64);
    fn save_in_prolog(path: &str, n: i64);
    fn open_log(path: &str);
    fn log();
    extern fn say(text: &str);
    #[blocking]
    extern fn say_aside(text: &str);

    mode items(^), copy(?, ^).
    talk <- writeln(1) & say("2\n") & write(3) & say("4") & write(5) & say_aside("6") & nl.
    items(Items) <- write(item) & Items = [1|_] & sleep(100).
    copy([], []).
    copy([X|Xs], [X|Ys]) <- copy(Xs, Ys).
    save(Path, N) <- open(Path, write, S), ( writeln(S, N) & open(Path, read, _) & N > 0 ).

    prolog r#"
    :- dynamic stream/1.
    save_in_prolog(Path, N) :- open(Path, write, S), write(S, N), N > 0.
    open_log(Path) :- open(Path, write, S), assertz(stream(S)).
    log :- stream(S), write(S, kept).
    "#;
}

fn count(folder: &str) -> usize {
    std::fs::read_dir(format!("/proc/self/{folder}")).unwrap().count()
}

fn output_comes_in_order() {
    print!("0");
    talk().unwrap();
    println!("{:?}", items().unwrap().next());
}

fn a_held_lock_stops_no_output() {
    parlog::parlog! {
        fn greet();
        greet <- writeln(hello) & flush_output & writeln(user_error, error) & writeln(again).
    }
    let (mut stdout, _stderr) = (std::io::stdout().lock(), std::io::stderr().lock());
    writeln!(stdout, "{:?}", greet()).unwrap();
}

fn a_call_has_closed_its_files_when_it_returns() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("out").into_os_string().into_string().unwrap();
    let before = count("fd");
    for n in [0, 1] {
        for save in [save, save_in_prolog] {
            assert_eq!(save(&path, n).is_ok(), n > 0);
            assert_eq!((count("fd"), std::fs::read_to_string(&path).unwrap().trim()), (before, &*n.to_string()));
        }
    }
    open_log(&path).and_then(|()| log()).unwrap();
    println!("{}", std::fs::read_to_string(path).unwrap());
}

fn threads_do_not_grow_with_streams_or_blocks() {
    use futures_util::StreamExt;
    macro_rules! blocks {
        ($($n:literal)*) => {[$({
            parlog::parlog! { fn number() -> u8; number(N) <- sleep(0.001) & N = $n. }
            number()
        }),*]};
    }
    let (runtime, before) = (Runtime::builder().workers(2).build(), count("task"));
    let executor = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let open = |_| {
        let source = Stream::from_async(futures_util::stream::iter([1]).chain(futures_util::stream::pending()));
        let mut stream = copy(copy(source).unwrap()).unwrap().into_async();
        assert_eq!(executor.block_on(stream.next()), Some(Ok(1)));
        stream
    };
    let streams: Vec<_> = runtime.install(|| (0..300).map(open).collect());
    assert_eq!(runtime.install(|| blocks!(1 2 3 4)), [Ok(1), Ok(2), Ok(3), Ok(4)]);
    // Two workers and the timers. A spare one, started on a busy machine, soon ends.
    await_threads(before + 3);
    drop((streams, runtime));
    await_threads(before);
}

fn await_threads(most: usize) {
    while count("task") > most {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
}

fn the_child_of_a_fork_needs_its_own_runtime() {
    let mut stream = copy(Stream::new([1, 2])).unwrap();
    // SAFETY: the child uses only the allocator, which the C library keeps sound, and its own new threads.
    if unsafe { libc::fork() } == 0 {
        let is_refused = |error: Option<Error>| matches!(error, Some(Error::WouldHang { .. }));
        assert!(is_refused(talk().err()) && is_refused(stream.next().unwrap().err()));
        drop(stream);
        Runtime::builder().build().install(talk).unwrap();
        std::process::exit(0);
    }
    let mut status = -1;
    // SAFETY: the pointer is to a local.
    unsafe { libc::wait(&mut status) };
    println!("{status} {}", stream.count());
}

macro_rules! scenes {
    ($($scene:ident $output:literal,)*) => { [$((stringify!($scene), $scene as fn(), $output)),*] };
}

fn main() {
    let scenes = scenes! {
        output_comes_in_order "01\n2\n3456\nitemSome(Ok(1))\n",
        a_held_lock_stops_no_output "hello\nagain\nOk(())\n",
        a_call_has_closed_its_files_when_it_returns "kept\n",
        threads_do_not_grow_with_streams_or_blocks "",
        the_child_of_a_fork_needs_its_own_runtime "1\n2\n3456\n0 2\n",
    };
    if let Ok(name) = std::env::var(SCENE) {
        return scenes.iter().find(|scene| scene.0 == name).unwrap().1();
    }
    let trial = |(name, _, output): (&'static str, _, &'static str)| {
        let test = move || {
            run(Command::new(std::env::current_exe()?).env(SCENE, name)).expect(0, output);
            Ok(())
        };
        Trial::test(name, test).with_ignored_flag(!cfg!(target_os = "linux"))
    };
    libtest_mimic::run(&Arguments::from_args(), scenes.map(trial).into()).exit();
}
