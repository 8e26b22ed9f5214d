//! Lays a graph out in layers, from the top down.
//!
//! Between two layers of nodes lies one of edge labels. An edge has a place of its own in each layer that it crosses, so
//! nothing overlaps.

const GAP: f64 = 22.0;
const LAYER_GAP: f64 = 17.0;
const SWEEPS: usize = 12;

/// A box, whose centre is at `x` and `y`.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

pub struct Layout {
    /// The places of the nodes, then those of the edges.
    pub places: Vec<Place>,
    /// For each edge, its places from top to bottom, and whether it points up. Its label is in the second place.
    pub routes: Vec<(Vec<usize>, bool)>,
}

/// The nodes in reverse postorder, so that only the edges that close a cycle point backwards.
fn forward_order(count: usize, edges: &[(usize, usize, f64)]) -> Vec<usize> {
    let (mut is_seen, mut finished) = (vec![false; count], Vec::new());
    let sources = (0..count).filter(|node| edges.iter().all(|edge| edge.1 != *node));
    let mut pending: Vec<_> = sources.chain(0..count).rev().map(|node| (node, false)).collect();
    while let Some((node, is_finished)) = pending.pop() {
        if is_finished {
            finished.push(node);
        } else if !is_seen[node] {
            is_seen[node] = true;
            pending.push((node, true));
            pending.extend(edges.iter().rev().filter(|edge| edge.0 == node).map(|edge| (edge.1, false)));
        }
    }
    finished.reverse();
    finished
}

/// Puts places as near to where they want to be as their order and their widths allow.
fn spread(layer: &[usize], wanted: &[f64], places: &mut [Place]) {
    // Each run of places that touch has the sum of where its members want its left end, their number, and its width.
    let mut runs: Vec<(f64, usize, f64)> = Vec::new();
    for &at in layer {
        let mut run = (wanted[at] - places[at].width / 2.0, 1, places[at].width + GAP);
        while let Some(last) = runs.pop_if(|last| last.0 / last.1 as f64 + last.2 > run.0 / run.1 as f64) {
            run = (last.0 + run.0 - last.2 * run.1 as f64, last.1 + run.1, last.2 + run.2);
        }
        runs.push(run);
    }
    let mut members = layer.iter();
    for (sum, count, _) in runs {
        let mut left = sum / count as f64;
        for &at in members.by_ref().take(count) {
            places[at].x = left + places[at].width / 2.0;
            left += places[at].width + GAP;
        }
    }
}

/// Each edge joins two different nodes, and has the width of its label.
pub fn layout(mut places: Vec<Place>, edges: &[(usize, usize, f64)], label_height: f64) -> Layout {
    let order = forward_order(places.len(), edges);
    let (mut rank, mut depths) = (vec![0; places.len()], vec![0; places.len()]);
    for (position, &node) in order.iter().enumerate() {
        rank[node] = position;
    }
    let downward: Vec<_> =
        edges.iter().map(|&(from, to, _)| if rank[from] < rank[to] { (from, to) } else { (to, from) }).collect();
    for &node in &order {
        depths[node] = downward.iter().filter(|edge| edge.1 == node).map(|edge| depths[edge.0] + 2).max().unwrap_or(0);
    }
    let (mut routes, mut neighbours) = (Vec::new(), vec![Vec::new(); places.len()]);
    for (&(top, bottom), &(from, _, width)) in downward.iter().zip(edges) {
        let mut route = vec![top];
        for depth in depths[top] + 1..depths[bottom] {
            places.push(if route.len() == 1 {
                Place { width, height: label_height, ..Place::default() }
            } else {
                Place::default()
            });
            route.push(depths.len());
            depths.push(depth);
            neighbours.push(Vec::new());
        }
        route.push(bottom);
        for pair in route.windows(2) {
            neighbours[pair[0]].push(pair[1]);
            neighbours[pair[1]].push(pair[0]);
        }
        routes.push((route, from != top));
    }
    let mut layers = vec![Vec::new(); depths.iter().max().map_or(0, |deepest| deepest + 1)];
    for (at, &depth) in depths.iter().enumerate() {
        layers[depth].push(at);
    }
    let mut wanted = vec![0.0; places.len()];
    for sweep in 0..4 * SWEEPS {
        for step in 0..layers.len() {
            let depth = if sweep % 2 == 0 { step } else { layers.len() - 1 - step };
            // The first sweeps settle the order by the layer just done, and the rest straighten the edges.
            let counts = |other: &&usize| sweep >= SWEEPS || (depths[**other] < depth) == (sweep % 2 == 0);
            for &at in &layers[depth] {
                let pulls: Vec<_> = neighbours[at].iter().filter(counts).map(|&other| places[other].x).collect();
                wanted[at] =
                    if pulls.is_empty() { places[at].x } else { pulls.iter().sum::<f64>() / pulls.len() as f64 };
            }
            if sweep < SWEEPS {
                layers[depth].sort_by(|&a, &b| wanted[a].total_cmp(&wanted[b]));
            }
            spread(&layers[depth], &wanted, &mut places);
        }
    }
    let (left, mut top) = (places.iter().map(|place| place.x - place.width / 2.0).fold(f64::MAX, f64::min), 0.0);
    for layer in &layers {
        let height = layer.iter().map(|&at| places[at].height).fold(0.0, f64::max);
        for &at in layer {
            let is_node = at < order.len();
            places[at] = Place {
                x: places[at].x - left,
                y: top + height / 2.0,
                height: if is_node { places[at].height } else { height },
                ..places[at]
            };
        }
        top += height + LAYER_GAP;
    }
    Layout { places, routes }
}
