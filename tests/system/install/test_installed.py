"""An installed tree works after it has been moved: for CMake, for pkg-config and for the guide's examples."""

import os
import shlex
import shutil
import unittest

from harness.paths import ROOT
from harness.sandbox import HAS_JIT, Result, kl1c_under_test, sandbox
from system.cli.test_reference import examples


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.box = cls.enterClassContext(sandbox())
        cls.must("cmake", "--install", kl1c_under_test().parents[1], "--prefix", "first")
        cls.tree = (cls.box.work / "first").rename(cls.box.work / "moved tree")
        cls.examples = cls.tree / "share/doc/kl1/examples"

    @classmethod
    def must(cls, *command, **environment):
        result = cls.box.run(command, environment=environment, time_limit=600)
        assert result.status == 0, f"{command}\n{result.stdout}\n{result.stderr}"
        return result.stdout

    def test_the_example_project(self):
        self.must(
            "cmake",
            "-S",
            self.examples / "embed",
            "-B",
            "build",
            "-GNinja",
            f"-DCMAKE_PREFIX_PATH={self.tree}",
        )
        self.must("cmake", "--build", "build")
        self.assertIn(
            f"0 tests failed out of {4 if HAS_JIT else 3}", self.must("ctest", "--test-dir", "build")
        )

    def test_the_commands(self):
        sources = [self.examples / "embed" / name for name in ("paint.kl1", "colour.cpp")]
        self.must(self.tree / "bin/kl1c", "-o", "paint", *sources)
        self.assertEqual(self.must("./paint", "-p", "2"), "colour(128,0,128)\n")
        self.assertIn(
            "% models: 92", self.must(self.tree / "bin/mgtp", "--count", self.examples / "mgtp/queens8.mg")
        )
        for command in ("kl1c", "mgtp"):
            self.assertRegex(
                self.must(self.tree / "bin" / command, "--version"), rf"^{command} \d+\.\d+\.\d+\n$"
            )

    def test_the_man_pages_have_every_option(self):
        for command in ("kl1c", "mgtp"):
            page = (self.tree / f"share/man/man1/{command}.1").read_text().replace("\\-", "-")
            for word in (
                self.must(self.tree / "bin" / command, "--help").replace("[", " ").replace("=", " ").split()
            ):
                if word.startswith("--") and len(word) > 2:
                    self.assertIn(word.strip(",]"), page)

    @unittest.skipUnless(shutil.which("dpkg-query"), "other systems may need to be told where they are")
    def test_the_notices_of_the_code_that_is_compiled_in(self):
        notices = self.tree / "share/doc/kl1/notices"
        mentions = {"boost": "Boost Software", "fmt": "Zverovich", "lemon": "Egerv", "robin-map": "Tessil"}
        for name, mention in {**mentions, **({"llvm": "LLVM Exceptions"} if HAS_JIT else {})}.items():
            self.assertIn(mention, (notices / name / "copyright").read_text(errors="replace"))
        if HAS_JIT:
            self.assertIn("TERMS AND CONDITIONS", (notices / "llvm/Apache-2.0").read_text())

    def test_nothing_refers_to_the_checkout(self):
        for path in [*self.tree.rglob("*.cmake"), *self.tree.rglob("*.pc")]:
            self.assertNotIn(str(ROOT), path.read_text())

    @unittest.skipUnless(HAS_JIT, "they load their KL1")
    def test_the_guides_examples(self):
        folder = str(self.tree / "lib/pkgconfig")
        flags = shlex.split(self.must("pkg-config", "--cflags", "--libs", "kl1-jit", PKG_CONFIG_PATH=folder))
        found = examples("cpp")
        self.assertTrue(found)
        for source, output in found:
            with self.subTest(source):
                (self.box.work / "example.cpp").write_text(source)
                self.must(os.environ.get("CXX", "c++"), "-Wall", "-Werror", "example.cpp", *flags)
                self.assertEqual(self.box.run(["./a.out"]), Result(0, output))
