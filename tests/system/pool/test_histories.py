"""The histories of whole programs are linearizable under every option. HISTORY_SEEDS=1-1000 tries others."""

import os
import random
import unittest
from pathlib import Path

from harness.compiled import compiled
from harness.mpi import HAS_MPI, mpirun
from system.cli.case import CommandLineTest
from system.pool.linearizability import is_linearizable, parse, sizes_are_possible

SOURCE = Path(__file__).with_name("history.kl1")
DESIGNS = [
    "[]",
    "[directory_cache(off),capacity(1)]",
    "[ownership(move),capacity(2)]",
    "[small_writes(writer)]",
    "[ownership(move),directory_cache(off),directories([1])]",
    "[protocol(full)]",
    "[protocol(full),capacity(0),directories([0,2])]",
    "[layout(hashed)]",
    "[layout(centralized)]",
]


class Histories(CommandLineTest):
    def check(self, command, design, clients, rounds, seed):
        result = self.box.run(command, f"history({design},{clients},{rounds},{seed}).\n".encode())
        self.assertEqual(result.status, 0, result.stderr)
        self.assertGreater(result.stdout.count("\n"), clients * rounds)
        for key, operations in parse(result.stdout).items():
            self.assertTrue(is_linearizable(operations), f"key {key} of {design}, seed {seed}: {command}")
        if clients * rounds <= 100:
            self.assertTrue(sizes_are_possible(result.stdout), f"{design}, seed {seed}: {command}")

    def test_in_simulation(self):
        first, last = map(int, os.environ.get("HISTORY_SEEDS", "1-96").split("-"))
        for seed in range(first, last + 1):
            choose = random.Random(seed).choice
            nodes = choose([2, 3, 5, 16])
            # Slow enough that times in microseconds tell the steps apart.
            costs = f"--costs=reduction=2us,latency={choose([20, 300])}us,jitter=100%"
            options = [f"-p{nodes}", f"--simulate={seed}", costs, choose(["--lazy", "-e", "-h256"])]
            self.check([compiled(SOURCE), *options], DESIGNS[seed % len(DESIGNS)], max(nodes, 4), 20, seed)

    def test_on_threads(self):
        for seed, design in enumerate(DESIGNS):
            self.check([compiled(SOURCE), "-p4"], design, 4, 100, seed)

    @unittest.skipUnless(HAS_MPI, "this build does not run under MPI")
    def test_on_mpi(self):
        for seed, design in enumerate(DESIGNS):
            self.check([*mpirun(2), compiled(SOURCE), "-p2"], design, 4, 100, seed)

    def test_the_checker_can_fail(self):
        def verdict(*events):
            text = "".join(f"event({event})\n" for event in events)
            return all(map(is_linearizable, parse(text).values())) and sizes_are_possible(text)

        stored = "1,0,10,put(a,7,added)"
        self.assertTrue(verdict(stored, "2,5,20,carbon_copy(a,[])", "3,5,6,carbon_copy([{a,7}])"))
        self.assertFalse(verdict(stored, "2,11,20,carbon_copy(a,[])"), "a stale read")
        self.assertFalse(verdict(stored, "2,11,20,get_all([])"), "a whole-pool request that misses a key")
        self.assertFalse(verdict(stored, "2,0,10,put(a,8,added)"), "a lost update")
        self.assertFalse(
            verdict(stored, "2,0,20,get_if_any(a,{7})", "3,0,20,remove(a,removed)"), "taken twice"
        )
        self.assertFalse(verdict(stored, "1,0,10,empty(a,yes)"), "one stream's requests out of order")
        added = "2,11,20,add(a,3)"
        self.assertTrue(verdict(stored, added, "3,21,30,put_if_absent(a,1,present(10))", "3,31,40,size(1)"))
        self.assertFalse(verdict(stored, added, "3,21,30,carbon_copy(a,[7])"), "a lost addition")
        self.assertFalse(verdict(stored, added, "3,21,30,local_entries([{a,13}])"), "added twice")
        self.assertFalse(verdict(stored, "2,11,20,min(a,9)", "2,21,30,get_all(a,[9])"), "a wrong minimum")
        self.assertFalse(verdict(stored, "2,11,20,put_if_absent(a,8,added)"), "stored over a value")
        self.assertFalse(verdict(stored, "2,11,20,size(0)"), "too small a size")
        self.assertFalse(verdict(stored, "2,11,20,size(2)"), "too large a size")
