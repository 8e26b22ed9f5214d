//! Each way to a heap or a worker, and so to a term that points, is `unsafe`.
#![forbid(unsafe_code)]

fn any<T>() -> T {
    unreachable!()
}

fn main() {
    _ = parlog_heap::Arena::new(any());
    _ = parlog_heap::Heap::new(any(), any(), any());
    _ = parlog_machine::Pool::start(any(), any(), any(), any(), any(), any());
    _ = parlog_builtins::start::start(any(), any());
    _ = parlog_launch::start(any(), any(), any());
    _ = parlog::__private::Block::new(any(), any());
    parlog_launch::main(any());
}
