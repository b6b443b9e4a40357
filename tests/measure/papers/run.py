"""Redraws the experiments of the papers as CSV and SVG, and prints the main figures."""

import argparse
from pathlib import Path

from harness.sandbox import executable, sandbox
from measure.papers import access, live_store, memo, placement, prover, scale, stack
from measure.papers.lab import Lab

EXPERIMENTS = {
    "hit-time": access.hit_time,
    "hit-ratio": access.hit_ratio,
    "messages": access.messages,
    "readers": access.readers,
    "consumer-object": scale.consumer_object,
    "data-held": scale.data_held,
    "throughput": scale.throughput,
    "patterns": scale.patterns,
    "mgtp": prover.models,
    "memo-gain": memo.gains,
    "memo-sharing": memo.sharing,
    "memo-template": memo.template,
    "store-tables": placement.tables,
    "store-live": live_store.live,
    "stack-tables": stack.tables,
    "stack-traces": stack.straddling,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kl1c", type=executable, required=True)
    parser.add_argument("--klic", type=executable, help="KLIC's compiler driver")
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("experiments", nargs="*", help=f"some of: {' '.join(EXPERIMENTS)}")
    arguments = parser.parse_args()
    if unknown := sorted(set(arguments.experiments) - set(EXPERIMENTS)):
        parser.error(f"no such experiment: {' '.join(unknown)}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    with sandbox() as box:
        lab = Lab(box, arguments.kl1c, arguments.klic, arguments.output)
        for name in arguments.experiments or EXPERIMENTS:
            EXPERIMENTS[name](lab)
    print(f"The tables and plots are in {arguments.output}")


if __name__ == "__main__":
    main()
