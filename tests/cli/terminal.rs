//! What is printed fits the terminal, and no number is lost or broken on the way.

use crate::workspace::*;
use std::collections::BTreeSet;
use std::ffi::CStr;
use std::fs::File;
use std::io::Read;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Mutex;

/// Gives the command a terminal of its own. Dropping the end that is returned closes it.
pub fn attach_terminal(command: &mut Command, columns: u16) -> File {
    static PTSNAME: Mutex<()> = Mutex::new(());
    // Not `openpty`, whose ends another test's child could inherit and hold open.
    let open = |path: &str| {
        File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(path).unwrap()
    };
    let (ours, _turn) = (open("/dev/ptmx"), PTSNAME.lock().unwrap());
    let size = libc::winsize { ws_row: 24, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the descriptor is an open terminal's, the lock guards the text of `ptsname`, and
    // `setsid` and `ioctl` may be called between fork and exec.
    let theirs = unsafe {
        assert_eq!([libc::grantpt(ours.as_raw_fd()), libc::unlockpt(ours.as_raw_fd())], [0, 0]);
        let theirs = open(CStr::from_ptr(libc::ptsname(ours.as_raw_fd())).to_str().unwrap());
        assert_eq!(libc::ioctl(theirs.as_raw_fd(), libc::TIOCSWINSZ, &size), 0);
        command.pre_exec(|| {
            libc::setsid();
            libc::ioctl(libc::STDOUT_FILENO, libc::TIOCSCTTY as _, 0);
            Ok(())
        });
        theirs
    };
    command.stdout(theirs.try_clone().unwrap()).stderr(theirs);
    ours
}

fn printed(workspace: &Workspace, arguments: &str, columns: Option<usize>) -> String {
    let mut command = workspace.command(PROGRAM);
    command.args(arguments.split(' ')).envs(columns.map(|width| ("COLUMNS", width.to_string())));
    let output = command.output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

fn numbers(text: &str) -> BTreeSet<&str> {
    let words = text.split_whitespace().map(|word| word.trim_end_matches([',', ':']));
    words.filter(|word| word.parse::<f64>().is_ok()).collect()
}

fn widest(text: &str) -> usize {
    text.lines().map(|line| line.chars().count()).max().unwrap()
}

#[test]
fn every_command_fits_the_width_and_prints_the_same_numbers() {
    let workspace = Workspace::new(SMALL);
    workspace.write("bad.json", r#"{"t": 0.4, "b": 500, "h_b": 0.1, "lattice": {"width": 453}}"#);
    workspace.write("hot.json", r#"{"t": [0.48, 0.99], "b": 51, "h_b": 0.031234567}"#);
    workspace.expect(0, "scan s.json --out out");
    for arguments in [
        "report out",
        "status out",
        "scan hot.json --dry-run",
        "scan bad.json",
        "submit s.json --time 30M",
        "theory --h-b 0.032 --radius 20",
        "theory --t 0.6",
        "example",
        "example b51",
        "scan --help",
    ] {
        let wide = printed(&workspace, arguments, Some(300));
        for columns in [None, Some(60), Some(48)] {
            let text = printed(&workspace, arguments, columns);
            assert!(widest(&text) <= columns.unwrap_or(80), "{columns:?}\n{text}");
            assert_eq!(numbers(&text), numbers(&wide), "{arguments}");
        }
    }
}

#[test]
fn the_terminals_own_width_is_used() {
    let workspace = Workspace::new("");
    let widest_on = |columns| {
        let mut command = workspace.command(PROGRAM);
        let mut terminal = attach_terminal(&mut command, columns);
        let mut child = command.args(["theory", "--t", "0.6", "--b", "51"]).spawn().unwrap();
        drop(command);
        // The end of a terminal's text is an error, and what came before it is kept.
        let mut text = Vec::new();
        let _ = terminal.read_to_end(&mut text);
        assert!(child.wait().unwrap().success());
        widest(&String::from_utf8(text).unwrap())
    };
    assert!(widest_on(60) <= 60 && (81..=120).contains(&widest_on(120)));
}

#[test]
fn command_to_go_on_still_runs_when_it_is_broken_over_lines() {
    let workspace = Workspace::new(SMALL);
    let arguments = "scan s.json --out it's-a-long-name-for-a-folder --threads 1 --time-limit 0s";
    let text = printed(&workspace, arguments, Some(40));
    let command = text.split_once("again:\n").unwrap().1.replace("0s", "1h");
    assert!(command.lines().count() > 2);
    assert!(workspace.command("sh").args(["-c", &command]).output().unwrap().status.success());
    assert!(workspace.path("it's-a-long-name-for-a-folder/report.html").exists());
}
