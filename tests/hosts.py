"""Hosts for tests: each has its own network, name and processes, and all share the disk.

No link leads to the real machine's network, so nothing in them can be reached from outside.
"""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil

NETWORKS = {"eth0": "10.16.0", "ib0": "10.16.1"}  # for the batch system, and for jobs
_UNSHARE = ["unshare", "--net", "--uts", "--mount", "--pid", "--fork", "--mount-proc"]
# Each host's first process. Its end, even if the test is killed, ends all the others.
_INIT = "import signal as s; s.signal(s.SIGCHLD, s.SIG_IGN); print(flush=True); open(0).read()"


def obstacle():
    if missing := [name for name in ("unshare", "nsenter", "ip", "ss") if not shutil.which(name)]:
        return f"{missing[0]} is not installed"
    if os.geteuid() != 0:
        return "namespaces need root"
    links = "ip link add name one type veth peer name two && ip link add name both type bridge"
    tried = subprocess.run([*_UNSHARE, "sh", "-c", links], capture_output=True, text=True)
    return f"no namespaces here: {tried.stderr.strip()}" if tried.returncode else None


class Host:
    def __init__(self, name, pid):
        self.name, self.pid, self.environment = name, pid, dict(os.environ)

    def command(self, *words):
        spaces = ["--net", "--uts", "--mount", "--pid", f"--wd={os.getcwd()}"]
        return ["nsenter", f"--target={self.pid}", *spaces, *map(str, words)]

    def run(self, *words, status=0):
        done = subprocess.run(
            self.command(*words), capture_output=True, text=True, env=self.environment, timeout=300
        )
        assert status in (None, done.returncode), (words, done.stdout, done.stderr)
        return done.stdout + done.stderr


@contextmanager
def running(folder, names):
    """The hosts by name, and `switch`, where the cable of `ib0` on `node1` is `node1-ib0`."""
    lines = [f"{NETWORKS['eth0']}.{number} {name}" for number, name in enumerate(names, 1)]
    (folder / "hosts").write_text("\n".join(["127.0.0.1 localhost", *lines, ""]))
    (folder / "nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
    with ExitStack() as stack:
        hosts = {name: _boot(stack, name, folder) for name in ("switch", *names)}
        for network, prefix in NETWORKS.items():
            hosts["switch"].run("ip", "link", "add", "name", network, "up", "type", "bridge")
            for number, name in enumerate(names, 1):
                _plug(hosts[name], hosts["switch"], network, f"{prefix}.{number}/24")
        yield hosts


def _boot(stack, name, folder):
    command = [*_UNSHARE, sys.executable, "-I", "-c", _INIT]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    outer = stack.enter_context(subprocess.Popen(command, **pipes))
    outer.stdout.readline()
    host = Host(name, psutil.Process(outer.pid).children()[0].pid)
    host.run("hostname", name)
    host.run("ip", "link", "set", "lo", "up")
    for file in ("hosts", "nsswitch.conf"):
        host.run("mount", "--bind", folder / file, f"/etc/{file}")
    return host


def _plug(host, switch, network, address):
    cable = f"{host.name}-{network}"
    ends = ["name", network, "netns", host.pid, "type", "veth", "peer", "name", cable]
    subprocess.run(["ip", "link", "add", *map(str, ends), "netns", str(switch.pid)], check=True)
    switch.run("ip", "link", "set", cable, "master", network, "up")
    host.run("ip", "address", "add", address, "dev", network)
    host.run("ip", "link", "set", network, "up")
