//! What a launcher's variables say about this process. It calls no MPI, so the drivers compile it
//! too, to choose who speaks when MPI is not running.

/// The variables of one launcher.
struct Variables {
    rank: &'static str,
    /// Empty if it gives none.
    size: &'static str,
    /// Whether `size` counts only the processes on this node.
    is_local: bool,
}

const fn whole(rank: &'static str, size: &'static str) -> Variables {
    Variables { rank, size, is_local: false }
}

/// From the innermost kind of launcher to the outermost. `mpirun` may run inside a scheduler's
/// job, whose variables its ranks inherit, so the first tier that is set speaks for this process.
const TIERS: [&[Variables]; 4] = [
    &[whole("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE")],
    &[
        whole("PMI_RANK", "PMI_SIZE"),
        whole("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
        Variables { rank: "PALS_RANKID", size: "PALS_LOCAL_SIZE", is_local: true },
        whole("PMIX_RANK", ""),
        whole("ALPS_APP_PE", ""),
    ],
    &[whole("FLUX_TASK_RANK", "FLUX_JOB_SIZE")],
    &[whole("SLURM_PROCID", "SLURM_STEP_NUM_TASKS")],
];

/// This process's place in a job.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Launch {
    pub rank: usize,
    /// The number of processes, or the least that there are, if the launcher tells.
    pub size: Option<usize>,
    /// The variable that shows the job.
    pub evidence: &'static str,
}

impl Launch {
    /// Nothing if no launcher started this process, or if `PURLIN_MPI=0` says to ignore it.
    pub fn detect() -> Option<Self> {
        Self::from_variables(|name| std::env::var(name).ok())
    }

    fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
        if variable("PURLIN_MPI").is_some_and(|choice| choice == "0") {
            return None;
        }
        let number = |name: &str| variable(name)?.trim().parse::<usize>().ok();
        let is_slurms = |space: String| space.starts_with("slurm.pmix");
        let read = |names: &Variables| {
            // A batch script has a rank too, but is no step of a job.
            let needs_size = names.rank == "SLURM_PROCID";
            let size_name = match names.rank {
                "PMIX_RANK" if variable("PMIX_NAMESPACE").is_some_and(is_slurms) => {
                    "SLURM_STEP_NUM_TASKS"
                }
                _ => names.size,
            };
            let rank = number(names.rank);
            let size = number(size_name).filter(|&size| size > 1 || !names.is_local);
            let evidence = if size.is_some() { size_name } else { names.rank };
            let is_set = size.is_some() || rank.is_some() && !needs_size;
            is_set.then_some(Self { rank: rank.unwrap_or(0), size, evidence })
        };
        // Within a tier, a count of 1 may be inherited, so any sign of more processes wins.
        let doubt = |launch: &Self| launch.size.map_or(1, |size| 2 * usize::from(size <= 1));
        TIERS.iter().find_map(|tier| tier.iter().filter_map(read).min_by_key(doubt))
    }

    /// Whether the job may have other processes.
    pub fn may_have_peers(&self) -> bool {
        self.size != Some(1)
    }

    /// Whether it surely has.
    pub fn has_peers(&self) -> bool {
        self.rank > 0 || self.size.is_some_and(|size| size > 1)
    }
}

#[test]
fn the_innermost_launcher_speaks() {
    let place = |settings: &str| {
        let settings = settings.split(' ').filter_map(|setting| setting.split_once('='));
        let variable = |name: &str| settings.clone().find(|s| s.0 == name).map(|s| s.1.into());
        Launch::from_variables(variable).map(|launch| (launch.rank, launch.size))
    };
    for (settings, expected) in [
        ("SLURM_PROCID=0", None),
        ("SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=4", Some((2, Some(4)))),
        ("SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=4 PURLIN_MPI=0", None),
        ("SLURM_STEP_NUM_TASKS=4 OMPI_COMM_WORLD_SIZE=1 PMIX_RANK=0", Some((0, Some(1)))),
        ("SLURM_STEP_NUM_TASKS=1 PMIX_RANK=3", Some((3, None))),
        ("PMI_SIZE=1 PMI_RANK=0 PMIX_RANK=3", Some((3, None))),
        ("SLURM_STEP_NUM_TASKS=4 PMIX_RANK=3 PMIX_NAMESPACE=slurm.pmix.7.0", Some((3, Some(4)))),
        ("PMI_RANK=1", Some((1, None))),
        ("PALS_RANKID=0 PALS_LOCAL_SIZE=1", Some((0, None))),
        ("PALS_RANKID=5 PMI_RANK=5 PALS_LOCAL_SIZE=2", Some((5, Some(2)))),
        ("FLUX_JOB_SIZE=8 FLUX_TASK_RANK=7 SLURM_STEP_NUM_TASKS=1", Some((7, Some(8)))),
    ] {
        assert_eq!(place(settings), expected, "{settings}");
    }
}
