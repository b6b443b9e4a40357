"""Runs races.kl1 in simulation, with the seed choosing its layout, its options and its network.

RACE_SEEDS=1-10000 tries others. The simulator itself fails a run whose end was declared early.
"""

import json
import os
import random
import shlex

from system.cli.case import CommandLineTest
from system.nodes.programs import compiled


def options_for(seed):
    choose = random.Random(seed).choice
    latency = choose(["100ns", "2us", "40us", "30ms"])
    return [
        f"--simulate={seed}",
        f"--costs=latency={latency},jitter={choose([10, 100])}%,reduction={choose([1, 10, 3000])}ns",
        f"-p{choose([2, 3, 4, 5, 8, 16])}",
        *choose([[], [], ["--lazy"], ["-E2"], ["-e"]]),
        *choose([["-h4k"], ["-h256"], ["-h4k", "--collect-always"]]),
    ]


class Races(CommandLineTest):
    def test_every_seed_gives_the_right_answers_and_leaves_no_export(self):
        first, last = map(int, os.environ.get("RACE_SEEDS", "1-300").split("-"))
        for seed in range(first, last + 1):
            command = [compiled("races"), *options_for(seed), "--stats=json", str(seed)]
            result = self.box.run(command)
            self.assertEqual(
                (result.status, result.stdout),
                (0, "ok\n"),
                f"{shlex.join(map(str, command))}\n{result.stderr}",
            )
            exports = [node["exports"] for node in json.loads(result.stderr)["nodes"]]
            self.assertEqual(sum(exports), 0, shlex.join(map(str, command)))

    def test_a_seed_gives_one_run_and_another_seed_another(self):
        def run(seed):
            return self.box.run(
                [compiled("races"), "-p5", f"--simulate={seed}", "--stats", "7"]
            ).stderr.split("(seed")[0]

        self.assertEqual(run(1), run(1))
        self.assertNotEqual(run(1), run(2))

    def test_on_threads(self):
        for seed in range(1, 21):
            result = self.box.run([compiled("races"), *options_for(seed)[2:], str(seed)])
            self.assertEqual((result.status, result.stdout, result.stderr), (0, "ok\n", ""), f"seed {seed}")
