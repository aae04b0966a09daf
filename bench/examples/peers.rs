//! Runs `lbp-r` with a process for each agent. A process is told its own row and where its buyers
//! listen, and then talks only to its partners, over loopback sockets.
//!
//!     cargo run --release --example peers -- bigger 1

use std::collections::HashMap;
use std::error::Error;
use std::io::{BufRead, BufReader, Lines, Write, stdin};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::mpsc;

use chainsum::engine::peer::{Peer, Wiring};
use chainsum::engine::{AgentId, Consumer, Method, Money, Network, Producer, Settings};
use chainsum::{SolveOptions, dataset};
use serde::{Deserialize, Serialize};

type Fallible<T> = Result<T, Box<dyn Error>>;

/// All that one process is told.
#[derive(Serialize, Deserialize)]
struct Brief {
    name: String,
    price: String,
    quantity: u32,
    output: Option<String>,
    inputs: Vec<(String, u32)>,
    /// Each link's number and good, with the buyer's port if this agent is the seller.
    links: Vec<(u32, String, Option<u16>)>,
    is_root: bool,
    seed: u64,
}

fn main() -> Fallible<()> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [flag] if flag == "--agent" => be_agent(),
        [network, seed] => launch(network, seed.parse()?),
        _ => Err("give a network and a seed, such as: bigger 1".into()),
    }
}

/// Starts the agents, and sets their result beside that of `solve`.
fn launch(name: &str, seed: u64) -> Fallible<()> {
    let options = SolveOptions::default().with_method(Method::LbpR).with_seed(seed);
    let solution = chainsum::solve(&dataset::load(name, ".".as_ref())?, &options, None)?;
    let network = solution.instance.last();
    let wirings = Wiring::of_all(network)?;
    let (mut processes, mut buyers_ports) = (Vec::new(), HashMap::new());
    for (agent, wiring) in network.agents().zip(&wirings) {
        let mut command = Command::new(std::env::current_exe()?);
        let mut child =
            command.arg("--agent").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut lines = BufReader::new(child.stdout.take().ok_or("no pipe")?).lines();
        let port: u16 = next_line(&mut lines)?.parse()?;
        let purchases = wiring.links.iter().filter(|link| !sells(network, agent, &link.1));
        buyers_ports.extend(purchases.map(|link| (link.0, port)));
        processes.push((child, lines));
    }
    for ((agent, wiring), (child, _)) in network.agents().zip(&wirings).zip(&mut processes) {
        let brief = serde_json::to_string(&brief(network, agent, wiring, &buyers_ports, seed))?;
        writeln!(child.stdin.take().ok_or("no pipe")?, "{brief}")?;
    }
    let mut value = Money::ZERO;
    for (agent, (mut child, mut lines)) in network.agents().zip(processes) {
        value -= network.unit_cost(agent) * next_line(&mut lines)?.parse::<u32>()?;
        child.wait()?;
    }
    println!("{} processes found trades worth {value}", network.agent_count());
    println!(
        "in one process, lbp-r finds {} in {} rounds",
        solution.outcome.value, solution.outcome.rounds
    );
    Ok(())
}

fn sells(network: &Network, agent: AgentId, good: &str) -> bool {
    network.outputs(agent).any(|(output, _)| network.good_name(output) == good)
}

fn brief(
    network: &Network,
    agent: AgentId,
    wiring: &Wiring,
    ports: &HashMap<u32, u16>,
    seed: u64,
) -> Brief {
    let name = |good| network.good_name(good).to_owned();
    let link = |(link, good): &(u32, String)| {
        (*link, good.clone(), sells(network, agent, good).then(|| ports[link]))
    };
    Brief {
        name: network.agent_name(agent).to_owned(),
        price: network.price(agent).to_string(),
        quantity: network.quantity(agent),
        output: network.outputs(agent).next().map(|(good, _)| name(good)),
        inputs: network
            .input_amounts(agent)
            .map(|(good, ratio)| (name(good), ratio.to_f64() as u32))
            .collect(),
        links: wiring.links.iter().map(link).collect(),
        is_root: wiring.is_root,
        seed,
    }
}

/// Prints its port, reads its brief, trades, and prints its level.
fn be_agent() -> Fallible<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    println!("{}", listener.local_addr()?.port());
    let brief: Brief = serde_json::from_str(&next_line(&mut stdin().lines())?)?;
    let mut peer = peer_of(&brief)?;

    // A seller calls each of its buyers, and first says which link this is.
    let (mut sockets, (sender, arrivals)) = (HashMap::new(), mpsc::channel());
    let (sales, purchases): (Vec<_>, Vec<_>) =
        brief.links.iter().partition(|link| link.2.is_some());
    for (link, _, port) in sales.into_iter().chain(purchases) {
        let mut socket = match port {
            Some(port) => TcpStream::connect((Ipv4Addr::LOCALHOST, *port))?,
            None => listener.accept()?.0,
        };
        socket.set_nodelay(true)?;
        let mut lines = BufReader::new(socket.try_clone()?).lines();
        let link = match port {
            Some(_) => writeln!(socket, "{link}").map(|()| *link)?,
            None => next_line(&mut lines)?.parse()?,
        };
        sockets.insert(link, socket);
        let sender = sender.clone();
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send((link, line)))
        });
    }
    drop(sender);
    loop {
        for (link, message) in peer.outgoing() {
            (&sockets[&link]).write_all(format!("{message}\n").as_bytes())?;
        }
        if let Some(result) = peer.result() {
            println!("{}", result.level);
            return Ok(());
        }
        let (link, line) = arrivals.recv()?;
        peer.receive(link, line.parse()?)?;
    }
}

fn peer_of(brief: &Brief) -> Fallible<Peer> {
    let Brief { name, quantity, inputs, seed, .. } = brief;
    let links = brief.links.iter().map(|(link, good, _)| (*link, good.clone()));
    let (wiring, settings) = (Wiring::new(links.collect(), brief.is_root), Settings::default());
    let price = brief.price.parse()?;
    Ok(match &brief.output {
        Some(output) => {
            let bare = Producer::new(name, output, price, *quantity);
            let producer = inputs
                .iter()
                .fold(bare, |producer, (good, ratio)| producer.with_input(good, *ratio));
            Peer::producer(&producer, &wiring, &settings, *seed)?
        }
        None => Peer::consumer(
            &Consumer::new(name, &inputs[0].0, price, *quantity),
            &wiring,
            &settings,
            *seed,
        )?,
    })
}

fn next_line(lines: &mut Lines<impl BufRead>) -> Fallible<String> {
    Ok(lines.next().ok_or("a process has ended early")??)
}
