//! The user's options for sbatch, from after `--` and from the environment. Both override a script's
//! own, so each is refused, or given only to the jobs that it suits.

use crate::cli::time::TimeLimit;
use crate::scan::BadInput;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// For both jobs, as an account or a partition is. So is any option that is not listed here.
    Shared,
    /// When the array may start, or what it is called.
    ArrayOnly,
    /// The shortest limit that the array accepts, with which Slurm can fit it into a shorter partition.
    LeastTime,
    /// How much a task takes. The report needs its own amounts.
    Size,
    /// Stands in for `--cpus`.
    Cores,
    Clusters,
    /// The last job is the one to wait for.
    Wait,
    Quiet,
    TestOnly,
    /// The scripts rest on their own setting. The text is the remedy.
    Refused(&'static str),
}

use Role::*;

const LOGS: Role = Refused("each task appends to a log of its own, in the folder's slurm/");
const SUBMITS_NOTHING: Role = Refused("it would submit nothing; run sbatch itself for that");

/// Each option's name, letter and variable. Exact names come before any that they abbreviate.
const KNOWN: &[(&str, Option<char>, Option<&str>, Role)] = &[
    (
        "array",
        Some('a'),
        Some("SBATCH_ARRAY_INX"),
        Refused("use --jobs for the number of tasks, and --throttle for how many run at once"),
    ),
    (
        "time",
        Some('t'),
        Some("SBATCH_TIMELIMIT"),
        Refused("give --time before the --, so that tasks know when to save"),
    ),
    ("output", Some('o'), Some("SBATCH_OUTPUT"), LOGS),
    ("error", Some('e'), Some("SBATCH_ERROR"), LOGS),
    ("open-mode", None, Some("SBATCH_OPEN_MODE"), LOGS),
    (
        "signal",
        None,
        Some("SBATCH_SIGNAL"),
        Refused("tasks ask for their own warning of the time limit"),
    ),
    (
        "no-requeue",
        None,
        Some("SBATCH_NO_REQUEUE"),
        Refused("a task that runs out of time must requeue itself to finish"),
    ),
    ("wrap", None, None, Refused("it would run in place of the scan")),
    ("help", Some('h'), None, SUBMITS_NOTHING),
    ("usage", None, None, SUBMITS_NOTHING),
    ("version", Some('V'), None, SUBMITS_NOTHING),
    ("job-name", Some('J'), Some("SBATCH_JOB_NAME"), ArrayOnly),
    ("dependency", Some('d'), None, ArrayOnly),
    ("begin", Some('b'), None, ArrayOnly),
    ("deadline", None, None, ArrayOnly),
    ("hold", Some('H'), None, ArrayOnly),
    ("time-min", None, None, LeastTime),
    ("mem", None, Some("SBATCH_MEM_PER_NODE"), Size),
    ("mem-per-cpu", None, Some("SBATCH_MEM_PER_CPU"), Size),
    ("mem-per-gpu", None, Some("SBATCH_MEM_PER_GPU"), Size),
    ("exclusive", None, Some("SBATCH_EXCLUSIVE"), Size),
    ("nodes", Some('N'), None, Size),
    ("ntasks", Some('n'), None, Size),
    ("ntasks-per-node", None, None, Size),
    ("tasks-per-node", None, None, Size),
    ("ntasks-per-core", None, None, Size),
    ("ntasks-per-socket", None, None, Size),
    ("ntasks-per-gpu", None, None, Size),
    ("sockets-per-node", None, None, Size),
    ("cores-per-socket", None, None, Size),
    ("threads-per-core", None, Some("SBATCH_THREADS_PER_CORE"), Size),
    ("extra-node-info", Some('B'), None, Size),
    ("mincpus", None, None, Size),
    ("tmp", None, None, Size),
    ("gres", None, Some("SBATCH_GRES"), Size),
    ("gpus", Some('G'), Some("SBATCH_GPUS"), Size),
    ("gpus-per-node", None, Some("SBATCH_GPUS_PER_NODE"), Size),
    ("gpus-per-socket", None, Some("SBATCH_GPUS_PER_SOCKET"), Size),
    ("gpus-per-task", None, Some("SBATCH_GPUS_PER_TASK"), Size),
    ("cpus-per-gpu", None, Some("SBATCH_CPUS_PER_GPU"), Size),
    ("cpus-per-task", Some('c'), None, Cores),
    ("clusters", Some('M'), Some("SBATCH_CLUSTERS"), Clusters),
    ("wait", Some('W'), Some("SBATCH_WAIT"), Wait),
    ("quiet", Some('Q'), None, Quiet),
    ("test-only", None, None, TestOnly),
];

/// The options that never take the next word as their value.
const SWITCH_LETTERS: &str = "hHkOQsvVW";
const SWITCHES: &str = "contiguous exclusive get-user-env help hold ignore-pbs nice no-kill no-requeue \
    overcommit oversubscribe parsable propagate quiet reboot requeue spread-job test-only usage \
    use-min-nodes verbose version wait";

pub struct SbatchOptions {
    /// Each with the words that make it up.
    given: Vec<(Role, Vec<String>)>,
    /// The variables that are set.
    variables: Vec<(Role, &'static str)>,
}

impl SbatchOptions {
    /// Reads `words` as sbatch would: `-a 0-3`, `-Qa0-3`, `--array 0-3` and `--arr=0-3` are alike.
    pub fn read(words: &[String]) -> Result<Self, BadInput> {
        let mut options = Self { given: Vec::new(), variables: Vec::new() };
        let mut words = words.iter().peekable();
        while let Some(word) = words.next() {
            for Flag { text, role, lacks_value } in flags(word)? {
                let value = words.next_if(|next| lacks_value && !next.starts_with('-'));
                options.given.push((role, [text].into_iter().chain(value.cloned()).collect()));
            }
        }
        for &(_, _, variable, role) in KNOWN {
            let Some((name, value)) =
                variable.and_then(|name| Some((name, std::env::var_os(name)?)))
            else {
                continue;
            };
            if !value.is_empty() {
                require_allowed(role, &format!("the variable {name}"), "Unset it")?;
            }
            options.variables.push((role, name));
        }
        Ok(options)
    }

    pub fn has(&self, role: Role) -> bool {
        self.given.iter().any(|(given, _)| *given == role)
    }

    /// The options with these roles, in the order in which they were given.
    pub fn words(&self, roles: &[Role]) -> Vec<String> {
        let wanted = self.given.iter().filter(|(role, _)| roles.contains(role));
        wanted.flat_map(|(_, words)| words.clone()).collect()
    }

    /// The minutes of the last `--time-min`, if that is a limit.
    pub fn least_minutes(&self) -> Option<u64> {
        let word = self.words(&[LeastTime]).pop()?;
        TimeLimit::parse_for_slurm(word.rsplit('=').next()?).ok()?.minutes()
    }

    /// The variables to hide from a job that takes only these roles.
    pub fn variables_beyond(&self, roles: &[Role]) -> impl Iterator<Item = &'static str> {
        self.variables.iter().filter(|(role, _)| !roles.contains(role)).map(|&(_, name)| name)
    }
}

struct Flag {
    text: String,
    role: Role,
    lacks_value: bool,
}

/// The options in one word.
fn flags(word: &str) -> Result<Vec<Flag>, BadInput> {
    if let Some(long) = word.strip_prefix("--").filter(|long| !long.is_empty()) {
        let (name, value) = long.split_once('=').map_or((long, None), |(a, b)| (a, Some(b)));
        let known = KNOWN.iter().find(|(full, ..)| full.starts_with(name));
        let (name, role) = known.map_or((name, Shared), |&(full, .., role)| (full, role));
        require_allowed(role, &format!("sbatch's --{name}"), "Leave it out")?;
        let lacks_value = value.is_none() && !SWITCHES.split(' ').any(|switch| switch == name);
        return Ok(vec![Flag { text: word.into(), role, lacks_value }]);
    }
    let Some(letters) = word.strip_prefix('-').filter(|rest| !["", "-"].contains(rest)) else {
        return Err(BadInput(format!(
            "{word:?} is not an option, so sbatch would take it for the script; after --, write options such as --partition=long"
        )));
    };
    let mut flags = Vec::new();
    for (at, letter) in letters.char_indices() {
        let known = KNOWN.iter().find(|(_, known, ..)| *known == Some(letter));
        let (name, role) = known.map_or(("", Shared), |&(name, .., role)| (name, role));
        require_allowed(role, &format!("sbatch's -{letter} (--{name})"), "Leave it out")?;
        let (rest, is_switch) = (&letters[at..], SWITCH_LETTERS.contains(letter));
        // -k takes a value only if that is attached.
        if is_switch && letter != 'k' {
            flags.push(Flag { text: format!("-{letter}"), role, lacks_value: false });
        } else {
            flags.push(Flag {
                text: format!("-{rest}"),
                role,
                lacks_value: !is_switch && rest.len() == 1,
            });
            break;
        }
    }
    Ok(flags)
}

fn require_allowed(role: Role, what: &str, undo: &str) -> Result<(), BadInput> {
    match role {
        Refused(remedy) => Err(BadInput(format!(
            "{what} conflicts with the scripts that submit writes, so nothing was submitted. {undo}: {remedy}"
        ))),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Result<SbatchOptions, BadInput> {
        SbatchOptions::read(&shlex::split(line).unwrap())
    }

    #[test]
    fn every_option_is_found_by_its_own_name() {
        for &(name, .., role) in KNOWN {
            match flags(&format!("--{name}")) {
                Ok(flags) => assert_eq!(flags[0].role, role, "{name}"),
                Err(BadInput(message)) => {
                    assert!(message.contains(&format!("--{name} ")), "{name}")
                }
            }
        }
    }

    #[test]
    fn conflict_is_refused_by_name_however_it_is_spelt() {
        for line in ["--array=0-3", "--array 0-3", "--arr=0-3", "-a 0-3", "-p x -QHa0-3"] {
            assert!(read(line).err().unwrap().0.contains("--array"), "{line}");
        }
        for line in ["other.sh", "--hold other.sh", "-p long other.sh", "-p a : -p b", "--"] {
            assert!(read(line).err().unwrap().0.contains("not an option"), "{line}");
        }
    }

    #[test]
    fn values_stay_with_their_options() {
        let options = read("-Hp long --mem 4G -Aacct --comment 'a -t' --time-min=5 -k --nice -Q");
        let options = options.ok().unwrap();
        let shared = ["-p", "long", "-Aacct", "--comment", "a -t", "-k", "--nice"];
        assert_eq!(options.words(&[Shared]), shared);
        assert_eq!(options.words(&[ArrayOnly, Size]), ["-H", "--mem", "4G"]);
        assert_eq!(options.least_minutes(), Some(5));
        assert_eq!(read("--time-min 1:30:00").ok().unwrap().least_minutes(), Some(90));
        assert!(options.has(Quiet));
    }
}
