"""A real Grid Engine from Debian's packages, on hosts that the test has made."""

import os
import subprocess
from pathlib import Path

from real_slurm import wait_until

PROGRAMS, SHARED = Path("/usr/lib/gridengine"), Path("/usr/share/gridengine")


def obstacle():
    missing = [name for name in ("sge_qmaster", "sge_execd") if not (PROGRAMS / name).exists()]
    return f"Grid Engine's {missing[0]} is not installed" if missing else None


def start(folder, hosts):
    """`head` leads, and runs the queue head.q. The nodes run node.q. They end with their hosts."""
    head, nodes = hosts["head"], [host for name, host in hosts.items() if name.startswith("node")]
    for host in (head, *nodes):
        host.environment |= {
            "SGE_ROOT": str(folder),
            "SGE_CELL": "default",
            "SGE_QMASTER_PORT": "6444",
            "SGE_EXECD_PORT": "6445",
            "PATH": f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}",
        }
    _write_cell(folder)
    head.run("spoolinit", "classic", "libspoolc", _spool(folder), "init")
    head.run("spooldefaults", "configuration", folder / "global")
    head.run("spooldefaults", "complexes", SHARED / "util/resources/centry")
    head.run("spooldefaults", "usersets", SHARED / "util/resources/usersets")
    head.run("spooldefaults", "managers", "root")
    _daemon(head, "sge_qmaster", folder)
    wait_until(lambda: "head" in head.run("qconf", "-sh", status=None).split(), 120)
    for host in (head, *nodes):
        head.run("qconf", "-ah", host.name, status=None)
        head.run("qconf", "-as", host.name)
        _daemon(host, "sge_execd", folder)
    schedule = {"schedule_interval": "0:0:1", "job_load_adjustments": "NONE"}
    _change(head, folder, "-Msconf", head.run("qconf", "-ssconf"), schedule)
    template = head.run("qconf", "-sq")
    for name, members in {"head.q": [head], "node.q": nodes}.items():
        queue = {"qname": name, "hostlist": ",".join(host.name for host in members), "slots": 1}
        queue |= {"load_thresholds": "NONE", "pe_list": "NONE", "shell": "/bin/bash"}
        _change(head, folder, "-Aq", template, queue)
    wait_until(lambda: head.run("qstat", "-f").count(" lx-") == 1 + len(nodes), 120)


def _spool(folder):
    return f"{folder}/default/common;{folder}/qmaster"


def _write_cell(folder):
    common = folder / "default/common"
    for path in (common, folder / "qmaster/job_scripts", folder / "execd"):
        path.mkdir(parents=True)
    (common / "act_qmaster").write_text("head\n")
    cell = {"admin_user": "none", "spooling_method": "classic", "spooling_lib": "libspoolc"}
    cell |= {"spooling_params": _spool(folder), "qmaster_spool_dir": folder / "qmaster"}
    cell |= {"binary_path": PROGRAMS}
    (common / "bootstrap").write_text(_edited((SHARED / "default-bootstrap").read_text(), cell))
    settings = {"execd_spool_dir": folder / "execd", "min_uid": 0, "min_gid": 0}
    settings |= {"mailer": "/bin/true", "load_report_time": "0:0:2", "login_shells": "none"}
    text = _edited((SHARED / "default-configuration").read_text(), settings)
    (folder / "global").write_text(text)


def _edited(text, values):
    lines = dict(line.split(None, 1) for line in text.splitlines() if line[:1].isalpha())
    return "".join(f"{key} {value}\n" for key, value in (lines | values).items())


def _change(head, folder, option, text, values):
    (folder / "change").write_text(_edited(text.replace("\\\n", ""), values))
    head.run("qconf", option, folder / "change")


def _daemon(host, name, folder):
    with (folder / "daemons.log").open("a") as log:
        command = host.command("setsid", "--fork", name)
        subprocess.run(
            command, env=host.environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
