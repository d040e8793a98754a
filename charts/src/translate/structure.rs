//! Writes a graph of branches as `if`, `while` and `loop`, after Ramsey, "Beyond Relooper" (2022).

use petgraph::algo::dominators::{Dominators, simple_fast};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, Walker};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

/// The step that leaves the function.
pub const END: usize = 0;

pub enum Step {
    Run(TokenStream, usize),
    Branch(TokenStream, usize, usize),
    End,
}

pub struct Graph {
    steps: Vec<Step>,
}

/// What `break` or `continue` can name.
struct Scope {
    /// Of a loop.
    header: Option<usize>,
    after: Option<usize>,
    is_named: bool,
}

struct Writer<'a> {
    steps: &'a [Step],
    /// Reverse postorder, and each step's place in it.
    order: Vec<usize>,
    rank: Vec<usize>,
    dominators: Dominators<NodeIndex>,
    predecessors: Vec<Vec<usize>>,
    scopes: Vec<Scope>,
    leave: &'a TokenStream,
}

impl Step {
    fn successors(&self) -> Vec<usize> {
        match *self {
            Step::Run(_, next) => vec![next],
            Step::Branch(_, then, otherwise) => vec![then, otherwise],
            Step::End => Vec::new(),
        }
    }
}

impl Graph {
    pub fn new() -> Self {
        Graph { steps: vec![Step::End] }
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn add(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    pub fn set(&mut self, index: usize, step: Step) {
        self.steps[index] = step;
    }

    fn edges(&self) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        self.steps.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges((0..).zip(&self.steps).flat_map(|(from, step): (u32, &Step)| {
            step.successors().into_iter().map(move |to| (from, to as u32))
        }));
        graph
    }

    pub fn leads(&self, from: usize, to: usize) -> bool {
        petgraph::algo::has_path_connecting(
            &self.edges(),
            NodeIndex::new(from),
            NodeIndex::new(to),
            None,
        )
    }

    /// `None` if a loop has two ways in.
    pub fn structured(&self, start: usize, leave: &TokenStream) -> Option<TokenStream> {
        let graph = self.edges();
        let mut order: Vec<usize> = DfsPostOrder::new(&graph, NodeIndex::new(start))
            .iter(&graph)
            .map(NodeIndex::index)
            .collect();
        order.reverse();
        let dominators = simple_fast(&graph, NodeIndex::new(start));
        let mut rank = vec![0; self.len()];
        let mut predecessors = vec![Vec::new(); self.len()];
        order.iter().enumerate().for_each(|(position, &step)| rank[step] = position);
        for (from, to) in order
            .iter()
            .flat_map(|&from| self.steps[from].successors().into_iter().map(move |to| (from, to)))
        {
            if rank[to] <= rank[from]
                && !dominators.dominators(NodeIndex::new(from))?.any(|node| node.index() == to)
            {
                return None;
            }
            predecessors[to].push(from);
        }
        Some(
            Writer {
                steps: &self.steps,
                order,
                rank,
                dominators,
                predecessors,
                scopes: Vec::new(),
                leave,
            }
            .jump(start, END),
        )
    }
}

fn label(depth: usize) -> syn::Lifetime {
    syn::Lifetime::new(&format!("'flow_{}", depth + 1), Span::call_site())
}

impl Writer<'_> {
    /// Empty if no loop starts at the step.
    fn loop_at(&self, header: usize) -> BTreeSet<usize> {
        let mut pending: Vec<usize> = self.predecessors[header]
            .iter()
            .copied()
            .filter(|&from| self.rank[from] >= self.rank[header])
            .collect();
        let mut body: BTreeSet<usize> = pending.first().map(|_| header).into_iter().collect();
        while let Some(step) = pending.pop() {
            pending.extend(if body.insert(step) { &self.predecessors[step][..] } else { &[] });
        }
        body
    }

    /// In each of these functions, `next` is the step that runs if the code comes to its end.
    fn jump(&mut self, to: usize, next: usize) -> TokenStream {
        let depth = self
            .scopes
            .iter()
            .rposition(|scope| scope.header == Some(to) || scope.after == Some(to));
        match depth {
            _ if to == next => TokenStream::new(),
            _ if to == END => self.leave.clone(),
            None => self.tree(to, next),
            Some(depth) => {
                let needs_name =
                    depth + 1 < self.scopes.len() || self.scopes[depth].header.is_none();
                self.scopes[depth].is_named |= needs_name;
                let name = needs_name.then(|| label(depth));
                if self.scopes[depth].header == Some(to) {
                    quote!(continue #name;)
                } else {
                    quote!(break #name;)
                }
            }
        }
    }

    fn within(
        &mut self,
        header: Option<usize>,
        after: Option<usize>,
        write: impl FnOnce(&mut Self) -> TokenStream,
    ) -> (Option<TokenStream>, TokenStream) {
        let name = label(self.scopes.len());
        self.scopes.push(Scope { header, after, is_named: false });
        let body = write(self);
        (self.scopes.pop().filter(|scope| scope.is_named).map(|_| quote!(#name:)), body)
    }

    /// `first`, and after it each step at which several ways join.
    fn sequence(
        &mut self,
        joins: &[usize],
        next: usize,
        first: &dyn Fn(&mut Self, usize) -> TokenStream,
    ) -> TokenStream {
        let Some((&last, rest)) = joins.split_last() else { return first(self, next) };
        let (name, before) =
            self.within(None, Some(last), |writer| writer.sequence(rest, last, first));
        let after = self.tree(last, next);
        if name.is_some() { quote!(#name { #before } #after) } else { quote!(#before #after) }
    }

    /// A step and all that it dominates.
    fn tree(&mut self, step: usize, next: usize) -> TokenStream {
        let is_join = |&join: &usize| {
            let ways_in = self.predecessors[join]
                .iter()
                .filter(|&&from| self.rank[from] < self.rank[join])
                .count();
            join != END
                && ways_in > 1
                && self.dominators.immediate_dominator(NodeIndex::new(join))
                    == Some(NodeIndex::new(step))
        };
        let body = self.loop_at(step);
        let (inside, outside): (Vec<usize>, Vec<usize>) =
            self.order.iter().copied().filter(is_join).partition(|join| body.contains(join));
        self.sequence(&outside, next, &|writer, next| {
            if body.is_empty() {
                writer.step(step, next)
            } else {
                writer.repeat(step, &body, &inside, next)
            }
        })
    }

    fn repeat(
        &mut self,
        header: usize,
        body: &BTreeSet<usize>,
        joins: &[usize],
        next: usize,
    ) -> TokenStream {
        let (condition, stay, after) = match self.steps[header] {
            Step::Branch(ref condition, then, otherwise) if !body.contains(&otherwise) => {
                (condition.clone(), then, otherwise)
            }
            Step::Branch(ref condition, then, otherwise) if !body.contains(&then) => {
                (quote!(!#condition), otherwise, then)
            }
            _ => {
                let (name, code) = self.within(Some(header), None, |writer| {
                    writer.sequence(joins, header, &|writer, next| writer.step(header, next))
                });
                return quote!(#name loop { #code });
            }
        };
        let (name, code) = self.within(Some(header), Some(after), |writer| {
            writer.sequence(joins, header, &|writer, next| writer.jump(stay, next))
        });
        let after = self.jump(after, next);
        quote!(#name while #condition { #code } #after)
    }

    fn step(&mut self, step: usize, next: usize) -> TokenStream {
        match self.steps[step] {
            Step::Run(ref code, to) => {
                let rest = self.jump(to, next);
                quote!(#code #rest)
            }
            Step::Branch(ref condition, then, otherwise) => {
                let then = self.jump(then, next);
                let otherwise = self.jump(otherwise, next);
                quote!(if #condition { #then } else { #otherwise })
            }
            Step::End => TokenStream::new(),
        }
    }
}
