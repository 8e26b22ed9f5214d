//! The built-ins that leave goals behind, and so need a worker.
//!
//! | file | job |
//! | --- | --- |
//! | `program`, `runtime` | a compiled program's tables, and what its workers share |
//! | `worker` | a worker as a built-in's context |
//! | `probe`, `stall` | a call that chose no clause |
//! | `dispatch` | running the primitive at a site |
//! | `pace` | how long a Rust function takes |
//! | the rest | the primitives, by topic |

pub mod answer;
pub mod arithmetic;
mod arrays;
pub mod call;
pub mod dispatch;
mod facts;
pub mod goals;
mod input;
pub(crate) mod klic;
mod logix;
pub(crate) mod maps;
pub(crate) mod operations;
mod output;
mod pace;
mod port;
pub mod probe;
pub mod program;
mod random;
mod read_only;
mod runtime;
pub(crate) mod sorting;
pub mod stall;
mod supervise;
mod system;
pub(crate) mod table;
pub mod worker;

pub use pace::Pace;
pub use runtime::{Native, Runtime};
pub use worker::runtime;
