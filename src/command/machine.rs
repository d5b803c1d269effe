//! What the operating system says about memory, processor time and signals. Where it says nothing, there is a default.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use procfs_core::process::{LimitValue, Limits, Status};
use procfs_core::{FromRead, Meminfo, ProcessCGroups};

/// The free memory that is assumed where it cannot be found out.
const ASSUMED_FREE: usize = u32::MAX as usize;

/// The stack of a thread, with a margin for its guard pages and its first small allocations.
const THREAD_STACK: usize = 20 << 20;

/// The address space that a thread takes before it has done anything: its stack, a segment of 32M in our
/// allocator, and an arena of 64M in that of the C library.
const THREAD_ADDRESS_SPACE: usize = 112 << 20;

/// A thread is worth having only with this much of the memory limit to work in.
const THREAD_MEMORY: usize = 24 << 20;

/// The bytes that this process may still take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Room {
    /// What the machine has free. With swap, a run can go beyond it.
    free: usize,
    /// What its control groups have left. Beyond it, the kernel kills the process.
    group: usize,
    /// The lower of `ulimit -v` and `ulimit -d`. They count what is mapped, whether it is used or not.
    address_space: usize,
    /// What those two limits leave beside all that is mapped.
    unmapped: usize,
}

impl Room {
    pub fn of_process() -> Self {
        let free = Meminfo::from_file("/proc/meminfo").ok().and_then(|memory| memory.mem_available);
        let groups = ProcessCGroups::from_file("/proc/self/cgroup");
        let (address_space, unmapped) = address_space();
        Room {
            free: free.map_or(ASSUMED_FREE, |bytes| bytes as usize),
            group: groups.map_or(usize::MAX, |groups| room_in_groups(&groups, Path::new("/"))),
            address_space,
            unmapped,
        }
    }

    /// The room at this moment for a call from Python, whose process may have lowered its limits or mapped much for
    /// itself. Of what is mapped, the call can use only what our allocator has `reserved`. `None` if the call's own
    /// thread and one more would not fit.
    pub fn for_call(self, reserved: usize) -> Option<Self> {
        let (limit, unmapped) = address_space();
        let usable = limit.min(unmapped.saturating_add(reserved));
        let fits = unmapped >= 2 * THREAD_STACK && usable >= THREAD_ADDRESS_SPACE;
        fits.then_some(Room { address_space: usable, unmapped, ..self })
    }

    /// The memory limit of a run for which the user has `wanted` this. It is low enough that the kernel never has
    /// to end the run, even when it is overshot by a quarter.
    pub fn memory_limit(self, wanted: Option<usize>) -> usize {
        // Tables that double are mapped twice over.
        let ceiling = self.group.min(self.address_space / 2) / 4 * 3;
        wanted.unwrap_or(self.free / 4 * 3).min(ceiling)
    }

    /// The `wanted` threads, or else all processors that `memory_limit` has room for, but no more than fit in half of
    /// the unmapped address space. `None` leaves it to the library, which asks for the number of processors only when
    /// there is work for them.
    pub fn threads(self, wanted: Option<NonZeroUsize>, memory_limit: usize) -> Option<NonZeroUsize> {
        let at_least_one = |threads: usize| NonZeroUsize::new(threads).unwrap_or(NonZeroUsize::MIN);
        let fitting = at_least_one(self.unmapped / 2 / THREAD_ADDRESS_SPACE);
        if let Some(wanted) = wanted {
            return Some(wanted.min(fitting));
        }
        let most = at_least_one(memory_limit / THREAD_MEMORY).min(fitting);
        if most.get() >= 256 {
            return None;
        }
        Some(std::thread::available_parallelism().map_or(NonZeroUsize::MIN, |all| all.min(most)))
    }

    /// Whether there is no address space for one more thread.
    pub fn is_used_up(self) -> bool {
        self.unmapped < THREAD_ADDRESS_SPACE
    }
}

/// The lower of `ulimit -v` and `ulimit -d`, and what the two leave unmapped.
fn address_space() -> (usize, usize) {
    let (mut lowest, mut unmapped) = (usize::MAX, usize::MAX);
    let Ok(limits) = Limits::from_file("/proc/self/limits") else { return (lowest, unmapped) };
    let mut restrict = |limit: LimitValue, usage: fn(Status) -> Option<u64>| {
        if let LimitValue::Value(bytes) = limit {
            lowest = lowest.min(bytes as usize);
            unmapped =
                unmapped.min(bytes.saturating_sub(status().and_then(usage).unwrap_or(0) << 10) as usize);
        }
    };
    restrict(limits.max_address_space.soft_limit, |status| status.vmsize);
    restrict(limits.max_data_size.soft_limit, |status| status.vmdata);
    (lowest, unmapped)
}

fn status() -> Option<Status> {
    Status::from_file("/proc/self/status").ok()
}

/// The files of one version of control groups.
struct Hierarchy {
    folder: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The lines of `memory.stat` for cached files, which count as used but give way.
    cached: [&'static str; 2],
}

const VERSION_1: Hierarchy = Hierarchy {
    folder: "sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cached: ["total_active_file ", "total_inactive_file "],
};

const VERSION_2: Hierarchy = Hierarchy {
    folder: "sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    cached: ["active_file ", "inactive_file "],
};

/// Containers and schedulers limit the control group of the process, or one above it.
fn room_in_groups(groups: &ProcessCGroups, root: &Path) -> usize {
    let mut room = usize::MAX;
    for membership in groups {
        let hierarchy = match membership.hierarchy {
            0 => VERSION_2,
            _ if membership.controllers.iter().any(|name| name == "memory") => VERSION_1,
            _ => continue,
        };
        for group in Path::new(membership.pathname.trim_start_matches('/')).ancestors() {
            room =
                room.min(hierarchy.room_in(&root.join(hierarchy.folder).join(group)).unwrap_or(usize::MAX));
        }
    }
    room
}

impl Hierarchy {
    fn room_in(&self, group: &Path) -> Option<usize> {
        // The number on the line of a file that starts with a label.
        let number_in = |file: &str, label: &str| -> Option<usize> {
            let text = std::fs::read_to_string(group.join(file)).ok()?;
            text.lines().find_map(|line| line.strip_prefix(label))?.trim().parse().ok()
        };
        // Version 1 has a number near 2^63 for no limit.
        let limit = number_in(self.limit, "").filter(|limit| limit.leading_zeros() > 1)?;
        let usage = number_in(self.usage, "").unwrap_or(0);
        let cached: usize = self.cached.iter().filter_map(|label| number_in("memory.stat", label)).sum();
        Some(limit.saturating_sub(usage.saturating_sub(cached)))
    }
}

/// Whether this process ignores `signal`, or the system does not say.
#[cfg(unix)]
pub fn may_ignore(signal: i32) -> bool {
    status().is_none_or(|status| status.sigign >> (signal - 1) & 1 == 1)
}

/// The bytes that this process has in memory.
pub fn resident_bytes() -> Option<usize> {
    status()?.vmrss.map(|kibibytes| (kibibytes << 10) as usize)
}

/// The processor time of this process so far.
#[derive(Clone, Copy, Default)]
pub struct ProcessorTimes {
    pub user: Duration,
    pub system: Duration,
}

#[cfg(unix)]
pub fn processor_times() -> ProcessorTimes {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::{TimeVal, TimeValLike};
    let Ok(usage) = getrusage(UsageWho::RUSAGE_SELF) else { return ProcessorTimes::default() };
    let duration = |time: TimeVal| Duration::from_micros(time.num_microseconds() as u64);
    ProcessorTimes { user: duration(usage.user_time()), system: duration(usage.system_time()) }
}

#[cfg(not(unix))]
pub fn processor_times() -> ProcessorTimes {
    ProcessorTimes::default()
}

/// The seconds that `ulimit -t` allows each process, if the children that have ended have used them up.
#[cfg(unix)]
pub fn processor_limit_reached_by_children() -> Option<u64> {
    use nix::sys::resource::{Resource, UsageWho, getrlimit, getrusage};
    use nix::sys::time::TimeValLike;
    let (seconds, _) = getrlimit(Resource::RLIMIT_CPU).ok()?;
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).ok()?;
    let used = (usage.user_time() + usage.system_time()).num_milliseconds() as f64 / 1000.0;
    // The kernel holds a process to the limit by a coarser clock than the one that it reports.
    (used >= 0.8 * seconds as f64).then_some(seconds as _)
}

#[cfg(not(unix))]
pub fn processor_limit_reached_by_children() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROOMY: Room =
        Room { free: 4 << 30, group: usize::MAX, address_space: usize::MAX, unmapped: usize::MAX };

    fn room(groups: &str, files: &[(&str, &str)]) -> Room {
        let root = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        Room {
            group: room_in_groups(&ProcessCGroups::from_read(groups.as_bytes()).unwrap(), root.path()),
            ..ROOMY
        }
    }

    #[test]
    fn a_control_group_leaves_its_limit_less_what_it_uses_beside_cached_files() {
        let new = room(
            "0::/job/step\n",
            &[
                ("sys/fs/cgroup/job/step/memory.max", "max\n"),
                ("sys/fs/cgroup/job/memory.max", "1000000000\n"),
                ("sys/fs/cgroup/job/memory.current", "900000000\n"),
                ("sys/fs/cgroup/job/memory.stat", "inactive_file 200000000\nactive_file 100000000\n"),
            ],
        );
        let old = room(
            "5:cpu:/\n4:memory:/outside/the/container\n",
            &[
                ("sys/fs/cgroup/memory/memory.limit_in_bytes", "1000000000\n"),
                ("sys/fs/cgroup/memory/memory.usage_in_bytes", "600000000\n"),
            ],
        );
        assert_eq!(new, old);
        assert_eq!(new.memory_limit(None), 300_000_000);
        assert_eq!(new.memory_limit(Some(1 << 40)), 300_000_000);
    }

    #[test]
    fn a_tight_limit_on_data_or_address_space_leaves_one_thread() {
        let room = Room { address_space: 400_000_000, unmapped: 400_000_000, ..ROOMY };
        assert_eq!(room.memory_limit(None), 150_000_000);
        assert_eq!(room.threads(None, 150_000_000), Some(NonZeroUsize::MIN));
    }

    #[test]
    fn wanted_threads_must_fit_beside_what_is_mapped() {
        let threads =
            |unmapped| Room { unmapped, ..ROOMY }.threads(NonZeroUsize::new(16), usize::MAX).unwrap().get();
        assert_eq!([4 << 30, 1 << 30, 0].map(threads), [16, 4, 1]);
    }
}
