// In the copy of the runtime that `parlogc` carries, the generated code itself stands here.
include!(concat!(env!("OUT_DIR"), "/library.rs"));
