use crate::Gate;
use parlog::{Error, Handle, Runtime};
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Notify;

fn balance_of(account: Handle<Account>) -> Result<i64, String> {
    account.balance().map_err(|error| error.to_string())
}

fn balance_aside(account: Handle<Account>) -> Result<i64, String> {
    balance_of(account)
}

async fn ring(bell: Handle<Notify>) {
    tokio::time::sleep(Duration::from_millis(1)).await;
    bell.notify_one();
}

parlog::parlog! {
    /// Money.
    process Account = account(opening: i64) {
        fn deposit(amount: f64);
        fn balance() -> i64;
        async fn withdraw(amount: i64) -> (Result<i64, String>, i64);
        fn pause(gate: Handle<Gate>);
        fn keep(value: Handle<Arc<()>>);
        fn audit(other: Handle<Account>) -> (String, i64);
        fn alarm(bell: Handle<Notify>);
        fn crash() -> i64;
        #[cfg(test)]
        async fn silence() -> i64;
    }
    fn peek(account: Handle<Account>) -> i64;
    fn hoard();
    #[blocking]
    extern fn crate::pass(gate: Handle<Gate>);
    extern fn balance_of(account: Handle<Account>) -> Result<i64, String>;
    #[blocking]
    extern fn balance_aside(account: Handle<Account>) -> Result<i64, String>;
    extern async fn ring(bell: Handle<Notify>);

    mode account(requests?, balance?), peek(?, ^).
    account([], _).
    account([deposit(N)|Rs], B) <- C is B + truncate(N), account(Rs, C).
    account([balance(Reply)|Rs], B) <- Reply = B, account(Rs, B).
    account([withdraw(N, Reply, Left)|Rs], B) <- N =< B : Reply = ok(N), Left is B-N, account(Rs, Left).
    account([withdraw(N, Reply, Left)|Rs], B) <- N > B : Reply = error("too much"), Left = B, account(Rs, B).
    account([pause(Gate)|Rs], B) <- pass(Gate) & account(Rs, B).
    account([keep(_)|Rs], B) <- account(Rs, B).
    account([audit(Other, Plain, Aside)|Rs], B) <-
        catch(balance_of(Other, _), error(extern_error(Why), _), Plain = Why),
        balance_aside(Other, Aside), account(Rs, B).
    account([alarm(Bell)|Rs], B) <- ring(Bell), account(Rs, B).
    account([crash(_)|_], _) <- throw(crashed).
    account([silence(_)|Rs], B) <- account(Rs, B).
    peek(Account, Balance) <- balance_of(Account, Balance).
    hoard <- between(1, 20000000, L) & length(L, _).
}

#[tokio::test(flavor = "multi_thread")]
async fn each_request_has_its_own_reply() {
    let account = Account::spawn(100).unwrap();
    let tasks: Vec<_> = (0..200).map(|_| tokio::spawn(account.withdraw(1))).collect();
    let mut left = Vec::new();
    for task in tasks {
        match task.await.unwrap().unwrap() {
            (Ok(taken), balance) => left.push(balance + taken),
            (Err(why), balance) => assert_eq!((&*why, balance), ("too much", 0)),
        }
    }
    left.sort();
    assert_eq!(left, Vec::from_iter(1..=100));
}

#[test]
fn a_request_that_has_not_been_read_is_withdrawn_and_the_process_goes_on() {
    let (account, gate) = (Account::spawn(10).unwrap(), Handle::new(Gate::default()));
    account.pause(gate.clone()).unwrap();
    assert_eq!(account.withdraw(1).timeout(Duration::from_millis(5)).wait(), Err(Error::Timeout));
    let hasty = Runtime::current().with_timeout(Duration::from_millis(5));
    assert_eq!(hasty.install(|| account.deposit(5.0)), Err(Error::Timeout));
    gate.open();
    assert_eq!(account.silence().timeout(Duration::from_millis(5)).wait(), Err(Error::Timeout));
    assert!(matches!(account.deposit(f64::NAN), Err(Error::Conversion(_))));
    assert_eq!(account.balance(), Ok(10));
}

#[test]
fn a_process_that_has_ended_says_how() {
    let (closed, crashed) = (Account::spawn(1).unwrap(), Account::spawn(2).unwrap());
    assert_eq!(
        [closed.close().wait(), closed.ended().wait(), closed.deposit(1.0)],
        [Ok(()), Ok(()), Err(Error::Ended)]
    );
    let error = crashed.crash().unwrap_err();
    assert!(matches!(&error, Error::Exception { ball, .. } if ball.to_string() == "crashed"));
    assert_eq!((crashed.balance(), crashed.close().wait()), (Err(error.clone()), Err(error)));
}

#[test]
fn a_process_lets_go_of_values_while_it_runs_and_when_it_is_dropped() {
    let (account, counted, gate) =
        (Runtime::builder().build().install(|| Account::spawn(0)).unwrap(), Arc::new(()), Arc::new(Gate::default()));
    account.keep(Handle::new(Arc::clone(&counted))).unwrap();
    crate::eventually(|| Arc::strong_count(&counted) == 1);
    account.pause(Arc::clone(&gate).into()).unwrap();
    drop(account);
    gate.open();
    crate::eventually(|| Arc::strong_count(&gate) == 1);
}

#[test]
fn functions_ask_processes_unless_that_could_hang() {
    Runtime::builder().workers(1).build().install(|| {
        let (auditor, other) = (Account::spawn(1).unwrap(), Handle::new(Account::spawn(7).unwrap()));
        assert_eq!(peek(other.clone()), Ok(7));
        let (why, balance) = auditor.audit(other).unwrap();
        assert!(why.contains("mark the function `#[blocking]`") && balance == 7, "{why}");
    });
}

#[test]
fn a_call_that_runs_out_of_memory_leaves_the_processes_alone() {
    Runtime::builder().max_heap(4 << 20).build().install(|| {
        let account = Account::spawn(3).unwrap();
        assert!(hoard().unwrap_err().to_string().contains("resource_error(memory)"));
        assert_eq!(account.balance(), Ok(3));
    });
}

#[tokio::test(flavor = "multi_thread")]
async fn a_task_that_awaits_the_end_polls_functions_between_requests() {
    let (account, bell) = (Account::spawn(0).unwrap(), Handle::new(Notify::new()));
    let ended = tokio::spawn(account.ended());
    account.alarm(bell.clone()).unwrap();
    bell.notified().await;
    assert_eq!((account.close().await, ended.await.unwrap()), (Ok(()), Ok(())));
}
