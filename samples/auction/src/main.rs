//! An auction house on a TCP port. Each line is a command, and gets a line back.
//!
//! ```sh
//! cargo run -p auction -- 127.0.0.1:7000
//! ```
//!
//! | command | answer |
//! | --- | --- |
//! | `bid LOT NAME AMOUNT` | whether that leads |
//! | `sell LOT` | who has won |
//! | `watch LOT` | the same, once somebody sells it |
//!
//! One Parlog process holds all the lots, so the connections share no lock. A lot's sale is a logic variable: a
//! watcher's reply is that variable, and selling binds it.
#![forbid(unsafe_code)]

use parlog::{Error, FromTerm};
use std::io;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

#[derive(FromTerm)]
enum Verdict {
    Leads,
    Below(u64),
    Closed,
}

#[derive(FromTerm)]
enum Sale {
    Unsold,
    To { bidder: String, price: u64 },
}

parlog::parlog! {
    process House = house() {
        async fn bid(lot: &str, bidder: &str, amount: u64) -> Verdict;
        async fn sell(lot: &str) -> Sale;
        async fn watch(lot: &str) -> Sale;
    }

    mode house(requests?).
    house(Requests) <- empty_map(Lots), serve(Requests, Lots).

    mode serve(requests?, lots?).
    serve([], _).
    serve([Request|Requests], Lots) <-
        arg(1, Request, Name),
        map_get(Name, Lots, open(unsold, _), Lot),
        handle(Request, Lot, Next),
        map_put(Name, Next, Lots, Later),
        serve(Requests, Later).

    // A lot is `open(Best, Sale)`, where nothing has bound the sale yet, or `sold(Sale)`.
    mode handle(request?, lot?, next^).
    handle(bid(_, _, Amount, Verdict), open(to(Leader, Price), Sale), open(to(Leader, Price), Sale)) <-
        Amount =< Price : Verdict = below(Price) ;
    handle(bid(_, Bidder, Amount, Verdict), open(_, Sale), open(to(Bidder, Amount), Sale)) <- Verdict = leads.
    handle(bid(_, _, _, Verdict), sold(Sale), sold(Sale)) <- Verdict = closed.
    handle(sell(_, Reply), open(Best, Sale), sold(Best)) <- Sale = Best, Reply = Best.
    handle(sell(_, Reply), sold(Sale), sold(Sale)) <- Reply = Sale.
    handle(watch(_, Reply), open(Best, Sale), open(Best, Sale)) <- Reply = Sale.
    handle(watch(_, Reply), sold(Sale), sold(Sale)) <- Reply = Sale.
}

async fn answer(house: &House, line: &str) -> Result<String, Error> {
    let told = |sale| match sale {
        Sale::Unsold => "unsold".into(),
        Sale::To { bidder, price } => format!("sold to {bidder} for {price}"),
    };
    Ok(match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["bid", lot, bidder, amount] if let Ok(amount) = amount.parse() => {
            match house.bid(lot, bidder, amount).await? {
                Verdict::Leads => "you lead".into(),
                Verdict::Below(price) => format!("the price is {price}"),
                Verdict::Closed => "too late".into(),
            }
        }
        ["sell", lot] => told(house.sell(lot).await?),
        ["watch", lot] => told(house.watch(lot).await?),
        _ => "expected `bid LOT NAME AMOUNT`, `sell LOT` or `watch LOT`".into(),
    })
}

async fn converse(house: House, connection: TcpStream) -> io::Result<()> {
    let (reader, mut writer) = connection.into_split();
    let mut lines = BufReader::new(reader).lines();
    while let Some(line) = lines.next_line().await? {
        let reply = answer(&house, &line).await.map_err(io::Error::other)?;
        writer.write_all((reply + "\n").as_bytes()).await?;
    }
    Ok(())
}

async fn serve(listener: TcpListener) -> io::Result<()> {
    let house = House::spawn().map_err(io::Error::other)?;
    loop {
        tokio::select! {
            accepted = listener.accept() => drop(tokio::spawn(converse(house.clone(), accepted?.0))),
            ended = house.ended() => return ended.map_err(io::Error::other),
        }
    }
}

#[tokio::main]
async fn main() -> io::Result<()> {
    let address = std::env::args().nth(1).unwrap_or("127.0.0.1:7000".into());
    serve(TcpListener::bind(address).await?).await
}

#[tokio::test(flavor = "multi_thread")]
async fn the_highest_of_many_bidders_wins_and_a_watcher_hears() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(serve(listener));
    let ask = move |command: String| async move {
        let mut connection = BufReader::new(TcpStream::connect(address).await.unwrap());
        connection.write_all((command + "\n").as_bytes()).await.unwrap();
        connection.lines().next_line().await.unwrap().unwrap()
    };
    let watcher = tokio::spawn(ask("watch vase".into()));
    let bids = tokio::task::JoinSet::from_iter((1..=50).map(|n| ask(format!("bid vase bidder{n} {n}"))));
    assert!(bids.join_all().await.iter().all(|reply| reply == "you lead" || reply.starts_with("the price is")));
    assert!(!watcher.is_finished());
    for (command, reply) in [
        ("bid vase late 50", "the price is 50"),
        ("sell vase", "sold to bidder50 for 50"),
        ("bid vase later 99", "too late"),
        ("sell clock", "unsold"),
        ("bid vase nobody much", "expected `bid LOT NAME AMOUNT`, `sell LOT` or `watch LOT`"),
    ] {
        assert_eq!(ask(command.into()).await, reply);
    }
    assert_eq!(watcher.await.unwrap(), "sold to bidder50 for 50");
}
