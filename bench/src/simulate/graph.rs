//! A recorded run: its tasks, and which of them must end before which.

pub struct Task {
    pub steps: u32,
    pub bytes: u32,
    /// The tasks that made its goal and that woke it. Both come before it in the graph.
    pub maker: Option<u32>,
    pub waker: Option<u32>,
}

pub struct Graph {
    pub tasks: Vec<Task>,
    /// Pairs of a task and one that it made or woke, in order.
    edges: Vec<(u32, u32)>,
    first_edges: Vec<u32>,
}

impl Graph {
    /// From what a binary writes: for each task, its four fields as little-endian numbers.
    pub fn read(bytes: &[u8]) -> Graph {
        let numbers: Vec<_> = bytes.as_chunks().0.iter().map(|&number| u32::from_le_bytes(number)).collect();
        let cause = |task| Some(task).filter(|&task| task != u32::MAX);
        // Starting a task takes a step too.
        let task = |&[steps, bytes, maker, waker]: &[u32; 4]| Task {
            steps: steps + 1,
            bytes,
            maker: cause(maker),
            waker: cause(waker),
        };
        Graph::new(numbers.as_chunks().0.iter().map(task).collect())
    }

    pub fn new(tasks: Vec<Task>) -> Graph {
        let causes = (0..).zip(&tasks).flat_map(|(at, task)| task.causes().map(move |cause| (cause, at)));
        let mut edges: Vec<_> = causes.collect();
        edges.sort_unstable();
        let first_edges = (0..=tasks.len() as u32).map(|at| edges.partition_point(|edge| edge.0 < at) as u32).collect();
        Graph { tasks, edges, first_edges }
    }

    pub fn successors(&self, task: u32) -> impl DoubleEndedIterator<Item = u32> {
        let [first, end] = [task, task + 1].map(|at| self.first_edges[at as usize] as usize);
        self.edges[first..end].iter().map(|&(_, successor)| successor)
    }

    pub fn steps(&self) -> u64 {
        self.tasks.iter().map(|task| u64::from(task.steps)).sum()
    }

    /// All the steps, over those on the longest path.
    pub fn parallelism(&self) -> f64 {
        let mut ends: Vec<u64> = Vec::with_capacity(self.tasks.len());
        for task in &self.tasks {
            ends.push(task.causes().map(|cause| ends[cause as usize]).max().unwrap_or(0) + u64::from(task.steps));
        }
        self.steps() as f64 / ends.into_iter().max().unwrap_or(1) as f64
    }
}

impl Task {
    pub fn causes(&self) -> impl Iterator<Item = u32> + use<> {
        self.maker.into_iter().chain(self.waker.filter(|&waker| Some(waker) != self.maker))
    }
}
