"""Random programs give on several nodes what they give on one, under every transfer mode, and leave nothing.

NODE_SEEDS=1-5000 tries others.
"""

import json
import os
import random
import shlex

from harness.sandbox import Result, kl1c_under_test
from system.cli.case import CommandLineTest
from system.nodes.generator import generate
from system.nodes.programs import FOLDER

SEEDS_IN_A_PROGRAM = 50
TRANSFER_MODES = [[], ["-e"], ["-E3"], ["--lazy"]]


def simulated_network(chance):
    latency = chance.choice(["100ns", "2us", "40us"])
    return [
        f"--simulate={chance.randrange(1 << 30)}",
        f"--costs=latency={latency},jitter={chance.choice([10, 100])}%",
        "--stats=json",
    ]


def machine(chance):
    """A small limit brings on rounds of reclaiming early."""
    heaps = [[], ["-h4k", "-H2m"], ["-h1k", "--collect-always"]]
    return [f"-p{chance.choice([2, 3, 4, 6])}", *chance.choice(heaps)]


class RandomPrograms(CommandLineTest):
    def test_every_seed(self):
        first, last = map(int, os.environ.get("NODE_SEEDS", "1-50").split("-"))
        self.assertLessEqual(first, last)
        self.box.copy(FOLDER / "spread.kl1")
        for start in range(first, last + 1, SEEDS_IN_A_PROGRAM):
            seeds = range(start, min(start + SEEDS_IN_A_PROGRAM, last + 1))
            sources = [self.write("random.kl1", generate(seeds)), "spread.kl1"]
            command = [kl1c_under_test(), "-O0", "-w", "-n", "-o", "random", *sources]
            self.assertEqual(self.box.run(command, time_limit=600), Result(0))
            for seed in seeds:
                with self.subTest(seed=seed):
                    self.check(seed)

    def run_seed(self, seed, options):
        command = ["./random", *options, str(seed)]
        result = self.box.run(command)
        origin = f"in tests/, `python3 -m system.nodes.generator {seed}` prints random.kl1"
        context = f"{origin}\n$ {shlex.join(command)}\n{result.stderr}"
        self.assertEqual(result.status, 0, context)
        return result, context

    def check(self, seed):
        alone, context = self.run_seed(seed, ["--simulate=1"])
        self.assertRegex(alone.stdout, r"^\[.+\]\n$", context)
        chance = random.Random(seed)
        for mode in TRANSFER_MODES:
            result, context = self.run_seed(seed, [*mode, *machine(chance), *simulated_network(chance)])
            self.assertEqual(result.stdout, alone.stdout, context)
            left = [node["exports"] + node["pools"] for node in json.loads(result.stderr)["nodes"]]
            self.assertEqual(sum(left), 0, context)
        result, context = self.run_seed(seed, [*chance.choice(TRANSFER_MODES), *machine(chance)])
        self.assertEqual(result.stdout, alone.stdout, context)
