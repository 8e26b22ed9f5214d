#![deny(deprecated)]

parlog::parlog! {
    fn admin(who: &str);
    fn guest(who: String);
    fn level(who: &str) -> u8;
    fn run(commands: Stream<String>);
    fn greet(who: parlog::Atom);
    fn fine(who: &str);
    #[allow(no_match)]
    fn allowed(who: &str);
    process Door = door() {
        fn opne();
        fn turn(way: &str) -> bool;
    }

    mode level(?, ^).
    level(bob, 1) ;
    level(_, 0).
    run([]).
    run([start|Commands]) <- run(Commands).
    greet(Who) <- ( Who == "bob" -> writeln(hello) ; true ).
    fine(nobody) ;
    fine(Who) <- writeln(Who).
    allowed(bob).
    door([open|Requests]) <- door(Requests).
    door([turn(left, Reply)|Requests]) <- Reply = true, door(Requests).

    prolog r#"
    role("alice", admin).
    admin(Who) :- role(Who, admin).
    guest(bob).
    "#;
}

fn main() {}
