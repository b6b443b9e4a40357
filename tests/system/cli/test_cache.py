"""The cache of `kl1c run` is used when it is right, and harmless when it is not."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness.sandbox import Result, kl1c_under_test
from system.cli.case import CommandLineTest


class Cache(CommandLineTest):
    def setUp(self) -> None:
        super().setUp()
        self.write_program("first")
        self.assertEqual(self.kl1c("run", "p.kl1"), Result(0, "first\n"))
        if not self.entries():
            self.skipTest("this build has no JIT")

    def write_program(self, word: str) -> None:
        self.write("p.kl1", f":- module main.\nmain :- builtin:print({word}).\n")

    def entries(self) -> list[Path]:
        return sorted(path for path in self.box.cache.rglob("*") if path.is_file())

    def test_a_second_run_uses_the_entry(self) -> None:
        before = [(path, path.stat().st_ino) for path in self.entries()]
        self.assertEqual(self.kl1c("run", "-p", "2", "p.kl1"), Result(0, "first\n"))
        self.assertEqual([(path, path.stat().st_ino) for path in self.entries()], before)

    def test_other_sources_and_options_get_their_own(self) -> None:
        self.write_program("other")
        self.assertEqual(self.kl1c("run", "p.kl1"), Result(0, "other\n"))
        self.assertEqual(self.kl1c("run", "-O0", "p.kl1"), Result(0, "other\n"))
        self.assertEqual(len(self.entries()), 3)

    def test_a_damaged_entry_is_replaced(self) -> None:
        (entry,) = self.entries()
        good = entry.read_bytes()
        for damaged in (b"", good[:70], good[:-1], good.replace(b"first", b"wrong"), bytes(len(good))):
            entry.write_bytes(damaged)
            self.assertEqual(self.kl1c("run", "p.kl1"), Result(0, "first\n"))
            self.assertEqual(entry.read_bytes(), good)

    def test_a_cache_that_cannot_be_written_is_done_without(self) -> None:
        for place in ("/proc/nowhere", str(self.box.work / "p.kl1")):
            result = self.box.run([kl1c_under_test(), "run", "p.kl1"], environment={"XDG_CACHE_HOME": place})
            self.assertEqual(result, Result(0, "first\n"))

    def test_runs_may_race_to_write_an_entry(self) -> None:
        self.write_program("raced")
        with ThreadPoolExecutor(6) as pool:
            results = list(pool.map(lambda _: self.kl1c("run", "p.kl1"), range(12)))
        self.assertEqual(results, [Result(0, "raced\n")] * 12)
        self.assertEqual(len(self.entries()), 2)
