//! The strongly connected components of a graph, by Tarjan's method with a stack of its own.

const UNSEEN: u32 = u32::MAX;

/// It keeps its room from one use to the next.
#[derive(Default)]
pub struct Graph {
    targets: Vec<u32>,
    /// Where each node's edges end.
    ends: Vec<u32>,
    /// For each node, the earliest on the stack that it reaches.
    earliest: Vec<u32>,
    components: Vec<u32>,
    stack: Vec<u32>,
    /// Each node on the path, its place on the stack, and its next edge.
    path: Vec<(u32, u32, u32)>,
}

impl Graph {
    pub fn clear(&mut self) {
        self.targets.clear();
        self.ends.clear();
    }

    /// From the node that is being added.
    #[inline]
    pub fn add_edge(&mut self, target: usize) {
        self.targets.push(target as u32);
    }

    pub fn end_node(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    fn start(&self, node: usize) -> u32 {
        node.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    pub fn edges(&self, node: usize) -> &[u32] {
        &self.targets[self.start(node) as usize..self.ends[node] as usize]
    }

    pub fn are_connected(&self, one: usize, other: usize) -> bool {
        self.components[one] == self.components[other]
    }

    fn enter(&mut self, node: u32) {
        self.earliest[node as usize] = self.stack.len() as u32;
        self.path.push((node, self.stack.len() as u32, self.start(node as usize)));
        self.stack.push(node);
    }

    /// Gives how many there are.
    pub fn find_components(&mut self) -> usize {
        for marks in [&mut self.earliest, &mut self.components] {
            marks.clear();
            marks.resize(self.ends.len(), UNSEEN);
        }
        let mut count = 0;
        for root in 0..self.ends.len() {
            if self.earliest[root] == UNSEEN {
                self.enter(root as u32);
            }
            while let Some(&mut (node, place, ref mut edge)) = self.path.last_mut() {
                let node = node as usize;
                if *edge == self.ends[node] {
                    self.path.pop();
                    if self.earliest[node] == place {
                        self.stack.drain(place as usize..).for_each(|member| self.components[member as usize] = count);
                        count += 1;
                    }
                    continue;
                }
                // An edge to a new node is looked at again when that has been left.
                let target = self.targets[*edge as usize] as usize;
                if self.earliest[target] == UNSEEN {
                    self.enter(target as u32);
                    continue;
                }
                *edge += 1;
                if self.components[target] == UNSEEN {
                    self.earliest[node] = self.earliest[node].min(self.earliest[target]);
                }
            }
        }
        count as usize
    }
}
