"""Deleted keys and dropped pools leave nothing behind on any node."""

import json
from pathlib import Path

from harness.compiled import compiled
from system.cli.case import CommandLineTest
from system.pool.test_histories import DESIGNS

SOURCE = Path(__file__).with_name("lifetimes.kl1")


class Lifetimes(CommandLineTest):
    def left_by(self, goal, *options):
        result = self.box.run(
            [compiled(SOURCE), "-p4", "--simulate=1", "--stats=json", *options], f"{goal}.\n".encode()
        )
        self.assertEqual(result.status, 0, result.stderr)
        nodes = json.loads(result.stderr)["nodes"]
        return result.stdout, *(
            sum(node[count] for node in nodes) for count in ("pools", "pool_entries", "exports")
        )

    def test_deleted_keys(self):
        for design in DESIGNS:
            output, _, entries, _ = self.left_by(f"deleted({design})")
            # The handle is left: in its one table, or in a cache and a directory.
            self.assertEqual((output, entries), ("done\n", 1 if "layout" in design else 2), design)

    def test_a_dropped_pool(self):
        for design in DESIGNS:
            for mode in ("--lazy", "--collect-always"):
                self.assertEqual(self.left_by(f"dropped({design})", mode), ("done\n", 0, 0, 0), design)

    def test_a_pool_that_only_a_key_refers_to_is_kept(self):
        self.assertEqual(self.left_by("as_key")[0], "[v]\n")

    def test_pools_are_reclaimed_although_the_heaps_need_no_collection(self):
        _, _, entries, _ = self.left_by("many(2000)", "-h16m")
        self.assertLess(entries, 2000 * 400 // 3)

    def test_long_keys_count_for_more(self):
        self.assertLess(self.left_by("long_keys(500)", "-h16m")[2], 500 // 3)
