"""Starts MPI jobs that stay on this machine."""

import os
import shlex

HAS_MPI = "KL1_WITHOUT_MPI" not in os.environ


def mpirun(ranks: int) -> list[str]:
    """The start of a command. The launcher adds no messages, and does not linger over a failed job."""
    if "LAUNCHER" in os.environ:
        return [*shlex.split(os.environ["LAUNCHER"]), "-n", str(ranks)]
    settings = {
        "pml": "ob1",
        "btl": "self,vader",
        "btl_vader_single_copy_mechanism": "none",
        "oob_tcp_if_include": "lo",
        "odls_base_sigkill_timeout": "0",
    }
    command = ["mpirun", "--quiet", "--oversubscribe", "--bind-to", "none"]
    if os.geteuid() == 0:
        command.append("--allow-run-as-root")
    for name, value in settings.items():
        command += ["--mca", name, value]
    return [*command, "-np", str(ranks)]
