"""KL1 objects in static and shared libraries."""

import os

from harness.sandbox import Result
from system.cli.case import CommandLineTest

MAIN = ":- module main.\nmain :- shapes:area(square(7), A), builtin:print(A).\n"
MODULES = {
    "numbers_with_a_long_name": ":- module numbers.\nsquare(X, Y) :- Y := X * X.\n",
    "shapes": ":- module shapes.\narea(square(Side), A) :- numbers:square(Side, A).\n",
    "unfinished": ":- module unfinished.\np :- absent:q.\n",
    "demo": ":- module main.\nmain :- builtin:print(demo).\n",
}
OBJECTS = [name + ".o" for name in MODULES]
FINDS_BY_NAME = """:- module main.
main :- generic:new(module, Module, shapes), generic:new(predicate, Area, Module, area, 2),
    generic:call(Area, square(7), A), builtin:print(A).
"""


class Libraries(CommandLineTest):
    def setUp(self):
        super().setUp()
        self.write("main.kl1", MAIN)
        self.build("-c", "-n", *(self.write(name + ".kl1", text) for name, text in MODULES.items()))

    def must(self, *command):
        self.assertEqual(self.box.run(command), Result(0))

    def assert_program_prints(self, text, *inputs):
        self.build("-n", "-o", "program", *inputs)
        self.assertEqual(self.box.run(["./program"], environment={"LD_LIBRARY_PATH": "."}), Result(0, text))

    def test_only_the_members_that_are_needed_are_taken(self):
        self.must("ar", "rcs", "libshapes.a", *OBJECTS)
        self.assert_program_prints("49\n", "libshapes.a", "main.kl1")
        self.assert_program_prints("demo\n", "libshapes.a")
        self.assert_program_prints("49\n", self.write("finder.kl1", FINDS_BY_NAME), "libshapes.a")
        self.assertEqual(self.kl1c("run", "main.kl1", "-L.", "-lshapes"), Result(0, "49\n"))

    def test_an_object_comes_before_a_member(self):
        self.must("ar", "rcs", "libshapes.a", *OBJECTS)
        self.build("-c", "main.kl1", self.write("own.kl1", ":- module numbers.\nsquare(_, Y) :- Y = own.\n"))
        self.assert_program_prints("own\n", "main.o", "libshapes.a", "own.o")

    def test_a_thin_archive_and_members_that_call_another_archive(self):
        (self.box.work / "lib").mkdir()
        self.must("ar", "rcsT", "lib/numbers.a", OBJECTS[0])
        self.must("ar", "rcs", "shapes.a", "shapes.o")
        self.assert_program_prints("49\n", "main.kl1", "lib/numbers.a", "shapes.a")

    def test_a_shared_library(self):
        self.must(os.environ.get("CXX", "c++"), "-shared", "-o", "libshapes.so", *OBJECTS[:2])
        self.assert_program_prints("49\n", "main.kl1", "libshapes.so")

    def test_what_is_wrong_with_an_archive_is_named(self):
        self.must("ar", "rcs", "shapes.a", "shapes.o")
        self.assert_refused(self.kl1c("main.kl1", "shapes.a"), "shapes.kl1:2:", "numbers:square/2")
        os.truncate(self.box.work / "shapes.a", (self.box.work / "shapes.a").stat().st_size - 100)
        self.assert_refused(self.kl1c("main.kl1", "shapes.a"), "the archive 'shapes.a' is damaged")
