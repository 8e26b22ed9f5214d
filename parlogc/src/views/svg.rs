//! The process network as a picture.

use super::graph::{Edge, Graph};
use super::layout::{Layout, Place, layout};
use std::fmt::Write;

/// The width of a character of the monospaced font, in pixels.
const CHARACTER: f64 = 7.9;
const LINE: f64 = 17.0;
const PADDING: f64 = 9.0;
const MARGIN: f64 = 16.0;
/// How far an arrow from a node to itself stands out.
const LOOP: f64 = 26.0;
const LEGEND_WIDTH: f64 = 440.0;

const START: &str = r##"<defs><marker id="head" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L10 5L0 10z" fill="#345"/></marker></defs>
<rect width="100%" height="100%" fill="white"/>"##;

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), "?")
}

/// Most scripts beyond the alphabets take two columns.
fn width(text: &str) -> f64 {
    CHARACTER * text.chars().map(|c| if c < '\u{1100}' { 1.0 } else { 2.0 }).sum::<f64>()
}

fn text(svg: &mut String, x: f64, y: f64, style: &str, text: &str) {
    _ = writeln!(svg, r#"<text x="{x:.0}" y="{:.0}" {style}>{}</text>"#, y + 4.0, escaped(text));
}

fn arrow(svg: &mut String, path: &str, is_stream: bool) {
    let stroke = if is_stream { r#"stroke-width="1.8""# } else { r#"stroke-dasharray="4 3""# };
    _ = writeln!(svg, r##"<path d="{path}" fill="none" stroke="#345" {stroke} marker-end="url(#head)"/>"##);
}

/// The SVG path of an edge through its route's places. It passes to the left of its label.
fn curve(places: &[Place], boxes: &[Place], (route, is_upward): &(Vec<usize>, bool)) -> String {
    let between: Vec<_> =
        route[1..route.len() - 1].iter().map(|&at| (places[at].x - places[at].width / 2.0, places[at])).collect();
    let port =
        |node: Place, towards: f64| node.x + ((towards - node.x) / 2.0).clamp(-0.4 * node.width, 0.4 * node.width);
    let (top, bottom) = (boxes[route[0]], boxes[route[route.len() - 1]]);
    let mut points = vec![(port(top, between[0].0), top.y + top.height / 2.0)];
    points.extend(between.iter().map(|(x, place)| (*x, place.y)));
    points.push((port(bottom, between[between.len() - 1].0), bottom.y - bottom.height / 2.0));
    if *is_upward {
        points.reverse();
    }
    let mut path = format!("M{:.0} {:.0}", points[0].0, points[0].1);
    // At each point the curve runs parallel to the line between that point's neighbours.
    let slope = |at: usize| {
        let (before, after) = (points[at.saturating_sub(1)], points[(at + 1).min(points.len() - 1)]);
        (after.0 - before.0) / (after.1 - before.1)
    };
    for (at, pair) in points.windows(2).enumerate() {
        let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
        let step = (y1 - y0) / 3.0;
        _ = write!(
            path,
            "C{:.0} {:.0} {:.0} {:.0} {x1:.0} {y1:.0}",
            x0 + step * slope(at) / 2.0,
            y0 + step,
            x1 - step * slope(at + 1) / 2.0,
            y1 - step
        );
    }
    path
}

pub fn draw(graph: &Graph) -> String {
    let (loops, edges): (Vec<&Edge>, Vec<&Edge>) = graph.edges.iter().partition(|edge| edge.from == edge.to);
    let beside = |node: usize| loops.iter().find(|edge| edge.from == node).map_or(0.0, |edge| LOOP + width(&edge.name));
    let size = |(number, node): (usize, &super::graph::Node)| {
        let widest = node.lines().iter().map(|line| width(line)).fold(0.0, f64::max);
        Place {
            width: widest + 2.0 * (PADDING + beside(number)),
            height: LINE * node.lines().len() as f64 + PADDING,
            ..Place::default()
        }
    };
    let joins: Vec<_> = edges.iter().map(|edge| (edge.from, edge.to, width(&edge.name) + 5.0)).collect();
    let Layout { places, routes } = layout(graph.nodes.iter().enumerate().map(size).collect(), &joins, LINE);
    let boxes: Vec<_> = (0..graph.nodes.len())
        .map(|node| Place { width: places[node].width - 2.0 * beside(node), ..places[node] })
        .collect();
    let extent = |end: fn(&Place) -> f64| places.iter().map(end).fold(0.0, f64::max);
    let (right, bottom) =
        (extent(|place| place.x + place.width / 2.0), extent(|place| place.y + place.height / 2.0) + 2.0 * LINE);
    let (whole_width, whole_height) = (right.max(LEGEND_WIDTH) + 2.0 * MARGIN, bottom + 2.0 * MARGIN + PADDING);

    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{whole_width:.0}" height="{whole_height:.0}" font-family="monospace" font-size="13">"#
    );
    _ = writeln!(svg, "\n{START}\n<g transform=\"translate({:.0} {MARGIN})\">", (whole_width - right) / 2.0);
    for (edge, route) in edges.iter().zip(&routes) {
        arrow(&mut svg, &curve(&places, &boxes, route), edge.is_stream);
        let label = places[route.0[1]];
        text(&mut svg, label.x - label.width / 2.0 + 5.0, label.y, r##"fill="#06c""##, &edge.name);
    }
    for edge in loops {
        let (x, y) = (boxes[edge.from].x + boxes[edge.from].width / 2.0, boxes[edge.from].y);
        arrow(&mut svg, &format!("M{x:.0} {:.0}c{LOOP} -14 {LOOP} 28 0 14", y - 7.0), edge.is_stream);
        text(&mut svg, x + LOOP, y, r##"fill="#06c""##, &edge.name);
    }
    for (node, &Place { x, y, width, height }) in graph.nodes.iter().zip(&boxes) {
        let (fill, stroke) = if node.stuck.is_some() { ("#fde8e8", "#c22") } else { ("#eef4fb", "#345") };
        for shift in [4.0, 0.0].into_iter().skip(usize::from(node.count == 1)) {
            let (x, y) = (x - width / 2.0 - shift, y - height / 2.0 + shift);
            _ = writeln!(
                svg,
                r#"<rect x="{x:.0}" y="{y:.0}" width="{width:.0}" height="{height:.0}" rx="6" fill="{fill}" stroke="{stroke}"/>"#
            );
        }
        for (index, line) in node.lines().iter().enumerate() {
            let style = if index == 0 {
                r#"text-anchor="middle""#.into()
            } else {
                format!(r#"text-anchor="middle" font-style="italic" fill="{stroke}""#)
            };
            text(&mut svg, x, y - height / 2.0 + PADDING / 2.0 + LINE * (index as f64 + 0.5), &style, line);
        }
    }
    svg += "</g>\n";
    for (x, is_stream, meaning) in
        [(MARGIN, true, "stream, from producer to consumer"), (MARGIN + 305.0, false, "single value")]
    {
        arrow(&mut svg, &format!("M{x} {:.0}h30", bottom + MARGIN), is_stream);
        text(&mut svg, x + 38.0, bottom + MARGIN, r##"font-size="12" fill="#666""##, meaning);
    }
    svg + "</svg>\n"
}
