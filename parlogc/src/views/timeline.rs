//! The Chrome trace format, with a thread for each worker.

use serde_json::json;
use std::collections::BTreeSet;

pub fn json(rows: &[Vec<&str>]) -> String {
    let (mut events, mut workers) = (Vec::new(), BTreeSet::new());
    for row in rows {
        let &[worker, kind, start, length, count, name, place] = &row[..] else { continue };
        let [worker, start, length, count] =
            [worker, start, length, count].map(|number| number.parse::<u64>().unwrap_or(0));
        if workers.insert(worker) {
            events.push(json!({ "ph": "M", "name": "thread_name", "pid": 1, "tid": worker, "args": { "name": format!("worker {worker}") } }));
        }
        let mut event = match kind {
            "steal" => json!({ "ph": "i", "s": "t", "args": { "goals": count } }),
            "run" => json!({ "ph": "X", "dur": length as f64 / 1000.0, "args": { "tasks": count, "place": place } }),
            _ => json!({ "ph": "X", "dur": length as f64 / 1000.0 }),
        };
        (event["name"], event["cat"], event["pid"], event["tid"], event["ts"]) =
            (name.into(), kind.into(), 1.into(), worker.into(), (start as f64 / 1000.0).into());
        events.push(event);
    }
    let events: Vec<_> = events.iter().map(ToString::to_string).collect();
    format!("{{\"traceEvents\":[\n{}\n]}}\n", events.join(",\n"))
}
