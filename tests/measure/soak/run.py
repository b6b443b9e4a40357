"""Runs server.kl1 on two nodes, and says whether its memory is flat after the first minute."""

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

from harness.sandbox import Result, sandbox

SOURCE = Path(__file__).with_name("server.kl1")
SECONDS_BETWEEN_SAMPLES = 0.2
# Memory goes up and down with the collections, so the later minutes may be this far above the earlier ones.
TOLERANCE = 1.1


def resident_megabytes(process: int) -> float:
    for line in Path(f"/proc/{process}/status").read_text().splitlines():
        if line.startswith("VmRSS:"):
            return int(line.split()[1]) / 1024
    return 0


def soak(executable: Path, minutes: int) -> tuple[int, list[list[float]]]:
    """The number of requests, and each minute's samples of the memory."""
    samples: list[list[float]] = [[] for _ in range(minutes)]
    with subprocess.Popen([executable, "-p2", str(60 * minutes)], stdout=subprocess.PIPE) as server:
        start = time.monotonic()
        while server.poll() is None and (minute := int(time.monotonic() - start) // 60) < minutes:
            samples[minute].append(resident_megabytes(server.pid))
            time.sleep(SECONDS_BETWEEN_SAMPLES)
        try:
            output = server.communicate(timeout=60)[0]
        except subprocess.TimeoutExpired:
            server.kill()
            sys.exit("the server did not stop")
    if server.returncode != 0:
        sys.exit(f"the server ended with status {server.returncode}")
    return int(output), samples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kl1c", type=Path, required=True)
    parser.add_argument("--minutes", type=int, default=10)
    options = parser.parse_args()
    if options.minutes < 3:
        parser.error("a soak takes three minutes at least")
    with sandbox() as box:
        built = box.run([options.kl1c.absolute(), "-n", "-o", "server", box.copy(SOURCE)])
        if built != Result(0):
            sys.exit(built.stderr)
        requests, samples = soak(box.work / "server", options.minutes)

    print("| Minute | Mean | Peak |\n|---|---|---|")
    for minute, megabytes in enumerate(samples, 1):
        print(f"| {minute} | {statistics.mean(megabytes):.1f} MB | {max(megabytes):.1f} MB |")
    means = [statistics.mean(megabytes) for megabytes in samples[1:]]
    third = max(len(means) // 3, 1)
    growth = statistics.mean(means[-third:]) / statistics.mean(means[:third])
    print(f"\n{requests:,} requests. After the first minute, memory grew {growth:.2f} times.")
    if growth > TOLERANCE:
        sys.exit("the memory is not flat")


if __name__ == "__main__":
    main()
