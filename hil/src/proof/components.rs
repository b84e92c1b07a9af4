//! Strongly connected components, by Tarjan's algorithm without recursion.

use super::graph::Node;

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// Visits the components of the part of a graph that `roots` reach, each after all that it leads to.
pub(super) fn for_each_component<'a>(
    node_count: usize,
    roots: impl IntoIterator<Item = Node>,
    successors: impl Fn(Node) -> &'a [Node],
    mut visit: impl FnMut(&[Node]),
) {
    // A node's rank is its place on `open`, from 1, lowered to the least place that it leads to.
    let mut rank = vec![UNSEEN; node_count];
    let mut open: Vec<Node> = Vec::new();
    let mut path: Vec<(u32, std::slice::Iter<'a, Node>)> = Vec::new();
    for root in roots {
        let mut entering = Some(root).filter(|root| rank[root.index()] == UNSEEN);
        loop {
            if let Some(node) = entering.take() {
                open.push(node);
                rank[node.index()] = open.len() as u32;
                path.push((open.len() as u32, successors(node).iter()));
            }
            let Some((place, rest)) = path.last_mut() else { break };
            let (place, node) = (*place, open[*place as usize - 1]);
            match rest.as_slice().first() {
                Some(&next) if rank[next.index()] == UNSEEN => entering = Some(next),
                Some(&next) => {
                    rank[node.index()] = rank[node.index()].min(rank[next.index()]);
                    rest.next();
                }
                None => {
                    path.pop();
                    if rank[node.index()] == place {
                        visit(&open[place as usize - 1..]);
                        open.drain(place as usize - 1..)
                            .for_each(|member| rank[member.index()] = DONE);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn components_are_the_classes_of_mutual_reachability_in_reverse_order() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..300 {
            let n = rng.random_range(1..14);
            let edges: Vec<Vec<Node>> = (0..n)
                .map(|_| {
                    (0..rng.random_range(0..3))
                        .map(|_| Node(rng.random_range(0..n as u32)))
                        .collect()
                })
                .collect();
            let mut reaches: Vec<u32> = (0..n).map(|node| 1 << node).collect();
            for node in (0..n * n).map(|round| round % n) {
                reaches[node] =
                    edges[node].iter().fold(reaches[node], |set, next| set | reaches[next.index()]);
            }
            let mut done = 0;
            for_each_component(
                n,
                [Node(0)],
                |node| &edges[node.index()],
                |members| {
                    let first = members[0].index();
                    let class = (0..n)
                        .filter(|&other| reaches[other] == reaches[first])
                        .fold(0, |set, other| set | 1 << other);
                    assert_eq!(members.iter().fold(0, |set, member| set | 1 << member.0), class);
                    done |= class;
                    assert_eq!(reaches[first] & !done, 0);
                },
            );
            assert_eq!(done, reaches[0]);
        }
    }
}
