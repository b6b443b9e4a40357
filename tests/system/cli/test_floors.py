"""The check of the source's floors passes on the project, and refuses each kind of wrong include."""

from harness.paths import ROOT
from system.cli.case import CommandLineTest

CHECK = ROOT / "scripts/check-floors"


class Floors(CommandLineTest):
    def verdict(self, source, header):
        for folder in ("lib", "compiler", "kl1src"):
            (self.box.work / folder).mkdir(exist_ok=True)
        paths = {self.box.work / "runtime" / name: "" for name in (header, source)}
        paths[self.box.work / "runtime" / source] = f'// A comment.\n#include "{header}"\n'
        for path, text in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        result = self.box.run([CHECK, self.box.work])
        for path in paths:
            path.unlink()
        return result.status, result.stderr

    def test_the_project(self):
        result = self.box.run([CHECK])
        self.assertEqual((result.status, result.stderr), (0, ""))

    def test_an_include_may_point_down(self):
        self.assertEqual(self.verdict("debug/a.cpp", "core/heap/b.hpp"), (0, ""))

    def test_wrong_includes(self):
        for source, header, message in (
            ("core/heap/a.cpp", "debug/b.hpp", "a.cpp:2: error: runtime/core may not include debug/b.hpp"),
            ("data/memo/a.cpp", "data/pool/b.hpp", "runtime/data/memo may not include"),
            ("attic/a.cpp", "core/b.hpp", "this folder is on no floor"),
        ):
            status, text = self.verdict(source, header)
            self.assertEqual(status, 1)
            self.assertIn(message, text)
