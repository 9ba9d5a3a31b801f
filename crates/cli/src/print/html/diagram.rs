//! A diagram as inline SVG. It branches to the right, so that each leaf adds to the height and not the width.

use maud::{Markup, html};

use crate::{document::Diagram, names::shortened, print::terminal::clean};

/// The size of a box, and the distance from one to the next, across and down.
const BOX: (usize, usize) = (196, 44);
const PITCH: (usize, usize) = (216, 52);
/// The characters that fit in a line of a box.
const ROOM: usize = 26;

pub(super) fn draw(Diagram(items): &Diagram, title: &str) -> Markup {
    let children = children(items.iter().map(|item| item.depth));
    let (tops, height) = tops(&children);
    let width = items.iter().map(|item| item.depth * PITCH.0).max().unwrap_or(0) + BOX.0;
    let link = |parent: usize, child: usize| {
        let (start, half_gap) = (items[parent].depth * PITCH.0 + BOX.0, (PITCH.0 - BOX.0) / 2);
        format!("M{start} {}h{half_gap}V{}h{half_gap}", tops[parent] + BOX.1 / 2, tops[child] + BOX.1 / 2)
    };
    let links = children
        .iter()
        .enumerate()
        .flat_map(|(parent, all)| all.iter().map(move |&child| link(parent, child)));
    // It shrinks to fit the page while it stays legible, and scrolls beyond that.
    let style = format!("max-width:{}px;min-width:{}px;font-size:12.5px", width * 9 / 8, width * 19 / 20);
    html! {
        div.scroll tabindex="0" {
            svg role="img" aria-label=(title) viewBox=(format!("-1 -1 {} {}", width + 2, height + 2)) style=(style) {
                path d=(links.collect::<String>()) fill="none" stroke="#8794a1" stroke-width="1.2" {}
                @for ((item, top), children) in items.iter().zip(&tops).zip(&children) {
                    g transform=(format!("translate({} {top})", item.depth * PITCH.0)) fill="#1c2733" {
                        title { (clean(&item.title)) }
                        rect width=(BOX.0) height=(BOX.1) rx="4" fill="#4a82b4"
                            fill-opacity=(format!("{:.2}", 0.04 + 0.56 * item.shade))
                            stroke=(if children.is_empty() { "#1c2733" } else { "#c3ccd5" }) {}
                        text x="8" y="17" { (shortened(&clean(&item.title), ROOM)) }
                        text x="8" y="35" font-size="14" font-weight="600" { (clean(&item.figure)) }
                        text x=(BOX.0 - 8) y="35" font-size="11" text-anchor="end" { (clean(&item.note)) }
                    }
                }
            }
        }
    }
}

/// The positions of each item's children.
fn children(depths: impl ExactSizeIterator<Item = usize>) -> Vec<Vec<usize>> {
    let (mut children, mut ancestors) = (vec![Vec::new(); depths.len()], Vec::<usize>::new());
    for (position, depth) in depths.enumerate() {
        ancestors.truncate(depth);
        if let Some(&parent) = ancestors.last() {
            children[parent].push(position);
        }
        ancestors.push(position);
    }
    children
}

/// Where each box starts, and where the last ends. Leaves are stacked, and a parent is midway between its children.
fn tops(children: &[Vec<usize>]) -> (Vec<usize>, usize) {
    let (mut tops, mut leaves) = (vec![0; children.len()], 0);
    for leaf in (0..children.len()).filter(|&position| children[position].is_empty()) {
        tops[leaf] = leaves * PITCH.1;
        leaves += 1;
    }
    for parent in (0..children.len()).rev() {
        if let (Some(&first), Some(&last)) = (children[parent].first(), children[parent].last()) {
            tops[parent] = tops[first].midpoint(tops[last]);
        }
    }
    (tops, leaves.saturating_sub(1) * PITCH.1 + BOX.1)
}
