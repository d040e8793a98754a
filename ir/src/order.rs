//! The order in which a fixpoint visits blocks: Bourdoncle, "Efficient Chaotic Iteration Strategies
//! with Widenings" (1993), by recursive decomposition into strongly connected components.

use crate::{BlockId, Function};
use petgraph::graph::DiGraph;
use std::collections::HashMap;

pub enum Component {
    Block(BlockId),
    /// Every cycle among `blocks` passes through `head` or lies in a nested loop. `blocks` is
    /// sorted.
    Loop {
        head: BlockId,
        body: Vec<Component>,
        blocks: Vec<BlockId>,
    },
}

/// The reachable blocks, each after all its predecessors but those that loop back to it.
pub fn weak_topological_order(function: &Function) -> Vec<Component> {
    decompose(function, &function.reachable_blocks())
}

impl Function {
    /// In order of discovery.
    pub fn reachable_blocks(&self) -> Vec<BlockId> {
        let mut found = vec![BlockId(0)];
        let mut seen = vec![false; self.blocks.len()];
        seen[0] = true;
        let mut next = 0;
        while let Some(block) = found.get(next) {
            let successors = self.blocks[block.index()].terminator.successors();
            found.extend(
                successors.filter(|target| !std::mem::replace(&mut seen[target.index()], true)),
            );
            next += 1;
        }
        found
    }
}

/// `blocks` is in order of discovery, so the first block of a loop is the one through which it is
/// entered.
fn decompose(function: &Function, blocks: &[BlockId]) -> Vec<Component> {
    let mut graph = DiGraph::<BlockId, ()>::new();
    let nodes: HashMap<_, _> = blocks.iter().map(|&block| (block, graph.add_node(block))).collect();
    for block in blocks {
        for target in function.blocks[block.index()].terminator.successors() {
            if let Some(&target) = nodes.get(&target) {
                graph.add_edge(nodes[block], target, ());
            }
        }
    }
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter().rev();
    components
        .map(|mut members| {
            members.sort();
            let head = graph[members[0]];
            if members.len() == 1 && !graph.contains_edge(members[0], members[0]) {
                return Component::Block(head);
            }
            let mut blocks: Vec<BlockId> = members.iter().map(|&node| graph[node]).collect();
            let body = decompose(function, &blocks[1..]);
            blocks.sort();
            Component::Loop { head, body, blocks }
        })
        .collect()
}
