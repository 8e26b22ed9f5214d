//! The process network, cut down to what a person can read.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Write;

/// With more, the predicates that have the most processes get one node each.
const MAX_NODES: usize = 16;

pub struct Node {
    pub label: String,
    pub count: usize,
    pub stuck: Option<String>,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub name: String,
    pub is_stream: bool,
}

pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

impl Node {
    pub fn lines(&self) -> Vec<String> {
        let count = (self.count > 1).then(|| format!("{} processes", self.count));
        [Some(self.label.clone()), count, self.stuck.as_ref().map(|why| format!("deadlocked: {why}"))]
            .into_iter()
            .flatten()
            .collect()
    }
}

impl Graph {
    /// Reads the program's records, and merges the processes of a predicate where there are too many to show.
    pub fn folded(rows: &[Vec<&str>]) -> Graph {
        let (mut processes, mut edges) = (Vec::new(), Vec::new());
        for row in rows {
            match row[..] {
                ["process", predicate, label, count, stuck] => processes.push((
                    predicate,
                    Node {
                        label: label.into(),
                        count: count.parse().unwrap_or(1),
                        stuck: (!stuck.is_empty()).then(|| stuck.into()),
                    },
                )),
                ["edge", from, to, name, is_stream] => {
                    edges.extend(from.parse().ok().zip(to.parse().ok()).map(|(from, to)| Edge {
                        from,
                        to,
                        name: name.into(),
                        is_stream: is_stream == "true",
                    }))
                }
                _ => {}
            }
        }
        // An edge from a single process to itself is shown only in a deadlock. A goal with no edges only starts others,
        // and is left out.
        edges.retain(|edge| {
            edge.from != edge.to || processes[edge.from].1.stuck.is_some() || processes[edge.from].1.count > 1
        });
        let linked: BTreeSet<_> = edges.iter().flat_map(|edge| [edge.from, edge.to]).collect();
        let shown: Vec<_> = (0..processes.len())
            .filter(|at| linked.is_empty() || linked.contains(at) || processes[*at].1.stuck.is_some())
            .collect();

        let mut members: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for &at in &shown {
            members.entry(processes[at].0).or_default().push(at);
        }
        let (mut members, mut left, mut folded) = (Vec::from_iter(members), shown.len(), BTreeSet::new());
        members.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
        for (predicate, members) in members.into_iter().filter(|(_, members)| members.len() > 1) {
            if left > MAX_NODES || members.iter().any(|&at| processes[at].1.count > 1) {
                left -= members.len() - 1;
                folded.insert(predicate);
            }
        }

        let (mut nodes, mut numbers, mut node_of) = (Vec::new(), HashMap::new(), HashMap::new());
        for at in shown {
            let (predicate, process) = &processes[at];
            let is_folded = folded.contains(predicate);
            let number = *numbers.entry((*predicate, if is_folded { 0 } else { at })).or_insert(nodes.len());
            if number == nodes.len() {
                nodes.push(Node {
                    label: if is_folded { (*predicate).into() } else { process.label.clone() },
                    count: 0,
                    stuck: None,
                });
            }
            nodes[number].count += process.count;
            nodes[number].stuck = nodes[number].stuck.take().or(process.stuck.clone());
            node_of.insert(at, number);
        }
        let mut edges: Vec<_> =
            edges.into_iter().map(|edge| Edge { from: node_of[&edge.from], to: node_of[&edge.to], ..edge }).collect();
        edges.sort_by_key(|edge| (edge.from, edge.to, !edge.is_stream));
        edges.dedup_by_key(|edge| (edge.from, edge.to));
        Graph { nodes, edges }
    }

    pub fn dot(&self) -> String {
        let quoted = |text: &str| {
            format!(
                "\"{}\"",
                text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
            )
        };
        let mut text =
            "digraph network {\n  node [shape=box, style=rounded, fontname=monospace]\n  edge [fontname=monospace]\n"
                .to_owned();
        for (number, node) in self.nodes.iter().enumerate() {
            let marks = [(node.stuck.is_some(), ", color=red, fontcolor=red"), (node.count > 1, ", peripheries=2")];
            let marks: String = marks.into_iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
            _ = writeln!(text, "  n{number} [label={}{marks}]", quoted(&node.lines().join("\n")));
        }
        for Edge { from, to, name, is_stream } in &self.edges {
            _ = writeln!(
                text,
                "  n{from} -> n{to} [label={}{}]",
                quoted(name),
                if *is_stream { "" } else { ", style=dashed" }
            );
        }
        text + "}\n"
    }
}
