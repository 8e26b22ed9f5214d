//! What the system has to give, and what happens when it refuses.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// A built program's allocator. Where Rust would abort, it ends in a resource error.
pub struct Allocator;

fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { crate::exit::out_of_memory() } else { memory }
}

// SAFETY: each call goes to the system's allocator unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that this call needs.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// A number that is higher in the child of a `fork` than at any earlier call in its parent.
#[inline]
pub fn forks() -> usize {
    static FORKS: AtomicUsize = AtomicUsize::new(0);
    #[cfg(unix)]
    {
        static WATCH: std::sync::Once = std::sync::Once::new();
        extern "C" fn count() {
            FORKS.fetch_add(1, Relaxed);
        }
        // SAFETY: the handler only adds to an atomic, which a child may do at any time.
        WATCH.call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(count)) });
    }
    FORKS.load(Relaxed)
}

/// The bytes that the process may use. Linux promises any amount of memory, and kills who uses too much.
pub fn memory() -> usize {
    static MEMORY: OnceLock<usize> = OnceLock::new();
    *MEMORY.get_or_init(|| memory_under(Path::new("/")).unwrap_or(usize::MAX))
}

/// That of the machine, or of the tightest control group round this process.
fn memory_under(root: &Path) -> Option<usize> {
    let read = |path: &Path| std::fs::read_to_string(root.join(path)).unwrap_or_default();
    let kilobytes =
        read(Path::new("proc/meminfo")).strip_prefix("MemTotal:")?.split_whitespace().next()?.parse::<usize>().ok()?;
    let groups = read(Path::new("proc/self/cgroup"));
    let limits = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
        ("", group) => Some(("sys/fs/cgroup", group, "memory.max")),
        ("memory", group) => Some(("sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    let files = limits.flat_map(|(top, group, file)| {
        Path::new(group).ancestors().map(move |group| Path::new(top).join(group).join(file))
    });
    files.filter_map(|file| read(&file).trim().parse().ok()).chain([kilobytes << 10]).min()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tightest_group_counts() {
        let root = tempfile::TempDir::new().unwrap();
        let put = |name: &str, text: &str| {
            std::fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(name), text).unwrap();
            super::memory_under(root.path())
        };
        assert_eq!(put("proc/meminfo", "MemTotal:   8 kB\nMemFree: 1 kB\n"), Some(8192));
        assert_eq!(put("proc/self/cgroup", "4:memory:/old\n0::/a/b\n"), Some(8192));
        assert_eq!(put("sys/fs/cgroup/a/b/memory.max", "max\n"), Some(8192));
        assert_eq!(put("sys/fs/cgroup/a/memory.max", "5000\n"), Some(5000));
        assert_eq!(put("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n"), Some(4000));
    }
}
