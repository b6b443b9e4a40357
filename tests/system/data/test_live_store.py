"""The running store on ten simulated nodes. The times are virtual, so every run gives the same."""

import math

from harness.compiled import compiled
from measure.papers import live_store
from measure.papers.lab import FOLDER
from system.cli.case import CommandLineTest

WEIGHTS = [math.exp(-0.0713 * rank) for rank in range(live_store.OBJECTS)]
SHARES = [weight / sum(WEIGHTS) for weight in WEIGHTS]


def optimum(local, remote, origin):
    """When all nodes read alike, the fifty copies that save most are the best."""
    further = [share * (remote - local) / 10 for share in SHARES]
    first = [share * (origin - remote) + saving for share, saving in zip(SHARES, further)]
    return origin - sum(sorted(first + 9 * further)[-50:])


class LiveStore(CommandLineTest):
    def replay(self, policy):
        command = [compiled(FOLDER / "live_store.kl1", FOLDER / "clock.kl1"), "-p10", "--simulate=1"]
        result = self.box.run(command, f"{live_store.plan(policy, [SHARES] * 10)}.\n".encode())
        self.assertEqual(result.status, 0, result.stderr)
        return live_store.read_replay(result.stdout)

    def test_it_nears_the_optimum_beats_lru_and_recovers(self):
        replay = self.replay("distributed_global")
        best = optimum(*replay.costs)
        self.assertLess(replay.settled(0), 1.1 * best)
        self.assertGreater(replay.times[live_store.WINDOWS], 2 * best)
        self.assertLess(replay.settled(1), 1.1 * best)
        self.assertGreater(self.replay("lru").settled(0), 2 * replay.settled(0))
