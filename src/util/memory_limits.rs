//! How much memory this process uses, and how much more it may.

use std::path::Path;

/// What a process may still take, by one limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Room {
    pub bytes: u64,
    /// What it holds already, as that limit counts.
    pub used: u64,
    pub limit: &'static str,
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// The first number on the line that opens with `name`.
fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

pub fn peak_resident() -> u64 {
    // `getrusage` would count the parent's peak too, which survives `exec`.
    field(&read("/proc/self/status"), "VmHWM:").unwrap_or(0) << 10
}

/// The least room by any limit. Those of the node and of a cgroup are shared evenly by its `sharers`.
/// The caller may have a `cap` of its own, and is about to map `stacks` bytes that it will hardly touch.
pub fn room(sharers: usize, cap: Option<u64>, stacks: u64) -> Room {
    let (status, limits) = (read("/proc/self/status"), read("/proc/self/limits"));
    let used = |name| field(&status, name).unwrap_or(0) << 10;
    let own = |most: Option<u64>, used: u64, limit| {
        most.map(|most| Room { bytes: most.saturating_sub(used), used, limit })
    };
    let shared = |free: Option<u64>, limit| {
        free.map(|free| Room { bytes: free / sharers as u64, used: used("VmRSS:"), limit })
    };
    let free = field(&read("/proc/meminfo"), "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let in_cgroups = free_in_cgroups(&read("/proc/self/cgroup"), "/sys/fs/cgroup".as_ref());
    let rooms = [
        own(cap, used("VmRSS:"), "--memory"),
        own(field(&limits, "Max address space"), used("VmSize:") + stacks, "ulimit -v"),
        own(field(&limits, "Max data size"), used("VmData:") + stacks, "ulimit -d"),
        shared(free, "its share of the node"),
        shared(in_cgroups, "its share of the cgroup"),
    ];
    rooms.into_iter().flatten().min().unwrap_or(Room { bytes: u64::MAX, used: 0, limit: "nothing" })
}

/// The least that is free in the cgroups of a `membership`, and in those above them. Cached files give way.
fn free_in_cgroups(membership: &str, mount: &Path) -> Option<u64> {
    let of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (tree, [limit, usage], prefix) = match controllers {
            "" => ("", ["max", "current"], ""),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("memory", ["limit_in_bytes", "usage_in_bytes"], "total_")
            }
            _ => return None,
        };
        let free_in = |group: &Path| {
            let file = |name| read(mount.join(tree).join(group).join(format!("memory.{name}")));
            let (limit, usage) = (field(&file(limit), "")?, field(&file(usage), "")?);
            let (facts, lists) = (file("stat"), ["active_file ", "inactive_file "]);
            let cached = lists.iter().filter_map(|list| field(&facts, &format!("{prefix}{list}")));
            Some(limit.saturating_sub(usage.saturating_sub(cached.sum())))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(free_in).min()
    };
    membership.lines().filter_map(of_line).min()
}

#[test]
fn the_tightest_cgroup_counts_in_either_version() {
    let mount = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("job/step/memory.max", "max\n"),
        ("job/step/memory.current", "100\n"),
        ("job/memory.max", "1000\n"),
        ("job/memory.current", "700\n"),
        ("job/memory.stat", "anon 400\ninactive_file 200\nactive_file 100\n"),
        ("memory/memory.limit_in_bytes", "500\n"),
        ("memory/memory.usage_in_bytes", "450\n"),
        ("memory/memory.stat", "inactive_file 1\ntotal_inactive_file 20\n"),
    ] {
        let path = mount.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let free = |membership| free_in_cgroups(membership, mount.path());
    assert_eq!(free("0::/job/step\n"), Some(600));
    assert_eq!(free("5:cpu:/job\n4:blkio,memory:/unseen\n0::/job\n"), Some(70));
    assert_eq!(free("0::/other\n"), None);
}
