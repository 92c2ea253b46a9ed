//! Builds both visibility graphs and counts their triangles, in time about proportional to their links.

use crate::recording::{Absent, Measure};

/// Only a curve that is convex for thousands of points has more links than these, which bounds the memory.
const MOST_LINKS: usize = 1 << 25;
const MOST_FURTHER_LINKS_A_NODE: usize = 32;

#[derive(Debug, PartialEq)]
pub(super) struct Graph {
    /// Node by node, the earlier nodes that it sees, nearest first.
    pub seen: Vec<u32>,
    /// Where each node's part of `seen` starts, and where the last one's ends.
    pub starts: Vec<usize>,
    /// The triangles that each node belongs to.
    pub triangles: Vec<u64>,
}

impl Graph {
    pub fn without_nodes() -> Self {
        Self { seen: Vec::new(), starts: vec![0], triangles: Vec::new() }
    }

    /// Looking back from a node past one that it sees, the next that it sees is also seen by that one: it is the first
    /// of that one's earlier neighbours to rise above the line of sight. All the neighbours beyond it rise above too, so
    /// each of those closes a triangle with the two.
    pub fn natural(runs: &[Vec<i64>]) -> Measure<Self> {
        let (mut graph, heights) = (Self::without_nodes(), runs.concat());
        let most_links = MOST_LINKS + MOST_FURTHER_LINKS_A_NODE * heights.len();
        // For each link, how many such tails of a list of neighbours start at it.
        let mut tails: Vec<u32> = Vec::new();
        for is_first in runs.iter().flat_map(|run| (0..run.len()).map(|place| place == 0)) {
            let node = graph.triangles.len();
            graph.triangles.push(0);
            let mut next = (!is_first).then(|| node - 1);
            while let Some(near) = next {
                graph.seen.push(near as u32);
                tails.push(0);
                let (rise, run) = (i128::from(heights[near] - heights[node]), (node - near) as i128);
                let is_hidden = |&far: &u32| {
                    i128::from(heights[far as usize] - heights[node]) * run <= rise * (node - far as usize) as i128
                };
                let beyond = graph.earlier(near);
                let hidden = if beyond.first().is_some_and(is_hidden) { beyond.partition_point(is_hidden) } else { 0 };
                let closed = (beyond.len() - hidden) as u64;
                next = beyond.get(hidden).map(|&far| far as usize);
                if next.is_some() {
                    tails[graph.starts[near] + hidden] += 1;
                    graph.triangles[near] += closed;
                    graph.triangles[node] += closed;
                }
            }
            graph.starts.push(graph.seen.len());
            if graph.seen.len() > most_links {
                return Err(Absent::new("the series is so smooth that its visibility graph has too many links"));
            }
        }
        for &[start, end] in graph.starts.array_windows() {
            let mut begun = 0;
            for (&far, &tails) in graph.seen[start..end].iter().zip(&tails[start..end]) {
                begun += u64::from(tails);
                graph.triangles[far as usize] += begun;
            }
        }
        Ok(graph)
    }

    /// The stack holds the nodes that a later one could still see, which fall in height.
    pub fn horizontal(runs: &[Vec<i64>]) -> Measure<Self> {
        let mut graph = Self::without_nodes();
        for run in runs {
            let mut stack: Vec<(usize, i64)> = Vec::new();
            for &height in run {
                let node = graph.triangles.len();
                graph.triangles.push(0);
                while let Some(&(near, near_height)) = stack.last() {
                    graph.seen.push(near as u32);
                    if near_height <= height {
                        stack.pop();
                    }
                    if near_height >= height {
                        break;
                    }
                    // An equal node may have stood between `near` and the next on the stack.
                    let far = stack.last().map(|&(far, _)| far);
                    if let Some(far) = far.filter(|&far| graph.earlier(near).last() == Some(&(far as u32))) {
                        [far, near, node].into_iter().for_each(|corner| graph.triangles[corner] += 1);
                    }
                }
                stack.push((node, height));
                graph.starts.push(graph.seen.len());
            }
        }
        Ok(graph)
    }

    fn earlier(&self, node: usize) -> &[u32] {
        &self.seen[self.starts[node]..self.starts[node + 1]]
    }

    /// The mean degree, clustering, transitivity and assortativity.
    pub fn indices(&self) -> [Measure; 4] {
        let nodes = self.triangles.len();
        let mut degrees: Vec<u64> = (0..nodes).map(|node| self.earlier(node).len() as u64).collect();
        self.seen.iter().for_each(|&far| degrees[far as usize] += 1);
        let pairs = |degree: u64| degree * degree.saturating_sub(1) / 2;
        let shares =
            degrees.iter().zip(&self.triangles).map(|(&degree, &closed)| closed as f64 / pairs(degree).max(1) as f64);

        let [ends, squares, cubes] =
            [1, 2, 3].map(|power| degrees.iter().map(|&degree| i128::from(degree).pow(power)).sum::<i128>());
        let of_neighbours = |node: usize| self.earlier(node).iter().map(|&far| degrees[far as usize]).sum::<u64>();
        let products: i128 =
            (0..nodes).map(|node| 2 * i128::from(degrees[node]) * i128::from(of_neighbours(node))).sum();
        let ratio = |above: i128, below: i128, reason: &'static str| match below {
            0 => Err(Absent::new(reason)),
            _ => Ok(above as f64 / below as f64),
        };
        [
            Ok(ends as f64 / nodes as f64),
            Ok(shares.sum::<f64>() / nodes as f64),
            ratio(self.triangles.iter().sum::<u64>().into(), (squares - ends) / 2, "too few successive intervals"),
            ratio(
                ends * products - squares.pow(2),
                ends * cubes - squares.pow(2),
                "all linked nodes have the same degree",
            ),
        ]
    }
}
