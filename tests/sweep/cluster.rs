//! A real Slurm of one node, on loopback, with its own keys, state and ports.

use std::fs::{self, File, Permissions};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Only a broken cluster takes so long, however loaded the machine.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Cluster {
    folder: TempDir,
    daemons: Vec<Child>,
}

impl Cluster {
    pub fn start() -> Self {
        // A socket's path must be short, and munged wants it open to all.
        let folder = tempfile::Builder::new().prefix("slurm").tempdir_in("/tmp").unwrap();
        fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
        let mut cluster = Self { folder, daemons: Vec::new() };
        let ports = cluster.configure();
        let files = ["key", "pid", "log", "seed"].map(|it| format!("--{it}-file=munge.{it}"));
        let socket = cluster.path("munge.socket");
        cluster.daemon(&format!(
            "munged --foreground --socket={} {}",
            socket.display(),
            files.join(" ")
        ));
        wait_for("munged", || socket.exists());
        for (daemon, port) in ["slurmctld -D", "slurmd -D -N localhost"].into_iter().zip(ports) {
            cluster.daemon(daemon);
            wait_for(daemon, || !listening_addresses(port).is_empty());
            assert_eq!(
                listening_addresses(port),
                ["0100007F"],
                "{daemon} is not on loopback alone"
            );
        }
        wait_for("the node", || cluster.run("sinfo --noheader --format=%T") == "idle");
        cluster
    }

    /// Gives the ports of the controller and the node.
    fn configure(&self) -> [u16; 2] {
        let free = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let ports = free.each_ref().map(|it| it.local_addr().unwrap().port());
        let configuration = include_str!("slurm.conf")
            .replace("{controller_port}", &ports[0].to_string())
            .replace("{node_port}", &ports[1].to_string())
            .replace("{user}", &self.run("id -un"))
            .replace("{folder}", self.folder.path().to_str().unwrap());
        fs::write(self.configuration(), configuration).unwrap();
        fs::write(self.path("localhost.c"), include_str!("localhost.c")).unwrap();
        self.run("cc -Wall -Wextra -Werror -shared -fPIC localhost.c -o localhost.so");
        self.run("mkdir state spool");
        self.run("/usr/sbin/mungekey --create --keyfile=munge.key");
        ports
    }

    /// The value of `SLURM_CONF` that leads here.
    pub fn configuration(&self) -> PathBuf {
        self.path("slurm.conf")
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(&self.folder).stdin(Stdio::null());
        command.env_clear().env("PATH", "/usr/bin:/bin").env("SLURM_CONF", self.configuration());
        command
    }

    /// It dies with this thread, even if the test is killed.
    fn daemon(&mut self, line: &str) {
        let log = File::options().create(true).append(true).open(self.path("log")).unwrap();
        let mut command = self.command(&format!("setpriv --pdeathsig KILL /usr/sbin/{line}"));
        command.env("LD_PRELOAD", self.path("localhost.so"));
        self.daemons.push(command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap());
    }

    /// Runs words that need no quoting, which must succeed, and gives what they print.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.command(line).output();
        let output =
            output.unwrap_or_else(|error| panic!("{line}: {error}; install slurm-wlm and munge"));
        assert!(output.status.success(), "{line}: {output:?}");
        String::from_utf8(output.stdout).unwrap().trim().into()
    }

    /// One field of `squeue` for each task of a job, in order.
    pub fn tasks(&self, job: u32, format: &str) -> Vec<String> {
        let line = format!(
            "squeue --noheader --array --states=all --sort=i --jobs={job} --format={format}"
        );
        self.run(&line).lines().map(String::from).collect()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("{}", fs::read_to_string(self.path("log")).unwrap_or_default());
            // Tasks are no children of the daemons, and would outlive them.
            _ = self.command("timeout 5 scancel --partition=all --full --signal=KILL").output();
        }
        for daemon in self.daemons.iter_mut().rev() {
            _ = daemon.kill();
            _ = daemon.wait();
        }
    }
}

/// In the kernel's hexadecimal.
fn listening_addresses(port: u16) -> Vec<String> {
    let tables =
        ["tcp", "tcp6"].map(|it| fs::read_to_string(format!("/proc/net/{it}")).unwrap_or_default());
    let address = |line: &str| {
        let fields: Vec<_> = line.split_whitespace().collect();
        let address = fields[1].strip_suffix(&format!(":{port:04X}"))?;
        (fields[3] == "0A").then(|| address.to_owned())
    };
    tables.concat().lines().filter_map(address).collect()
}

#[track_caller]
pub fn wait_for(what: &str, mut has_happened: impl FnMut() -> bool) {
    let began = Instant::now();
    while !has_happened() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(100));
    }
}
