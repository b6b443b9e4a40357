"""Separate compilation, and linking with C and C++."""

from harness.sandbox import Result
from system.cli.case import CommandLineTest

MAIN = ":- module main.\nmain :- shapes:area(square(7), A), builtin:print(A).\n"
SHAPES = ":- module shapes.\narea(square(Side), A) :- A := Side * Side.\n"
CALLS_C = """:- inline:"#include \\"numbers.h\\"".
:- module main.
main :- inline:"%0 = makeint(from_c() + from_cxx());":[X-int] | builtin:print(X).
"""
HEADER = """#ifdef __cplusplus
extern "C" {
#endif
long from_c(void);
long from_cxx(void);
#ifdef __cplusplus
}
#endif
"""


class Link(CommandLineTest):
    def test_objects_and_sources_in_any_order(self) -> None:
        self.build("-c", self.write("main.kl1", MAIN), self.write("shapes.kl1", SHAPES))
        self.assertEqual(self.box.files(), {"main.kl1", "shapes.kl1", "main.o", "shapes.o"})
        for inputs in (["shapes.o", "main.o"], ["main.kl1", "shapes.o"]):
            with self.subTest(inputs):
                self.build("-o", "program", *inputs)
                self.assertEqual(self.box.run(["./program"]), Result(0, "49\n"))
                (self.box.work / "program").unlink()

    def test_object_with_a_chosen_name(self) -> None:
        self.build("-c", "-o", "other.o", self.write("shapes.kl1", SHAPES))
        self.assertEqual(self.box.files(), {"shapes.kl1", "other.o"})

    def test_missing_module_is_named(self) -> None:
        self.assert_refused(self.kl1c("-o", "program", self.write("main.kl1", MAIN)), "shapes")
        self.assertEqual(self.box.files(), {"main.kl1"})

    def test_c_and_cxx_files(self) -> None:
        self.write("include/numbers.h", HEADER)
        # `class` is a name in C alone, so this file must not be compiled as C++.
        self.write("a.c", "long from_c(void) { long class = 40; return class; }\n")
        self.write("b.cpp", 'extern "C" long from_cxx() { return static_cast<long>(2); }\n')
        self.build("-I", "include", "-o", "program", "a.c", self.write("main.kl1", CALLS_C), "b.cpp")
        self.assertEqual(self.box.run(["./program"]), Result(0, "42\n"))

    def test_error_in_a_c_file_is_shown(self) -> None:
        self.write("main.kl1", MAIN + SHAPES)
        self.assert_refused(self.kl1c("main.kl1", self.write("broken.c", "this is not C\n")), "broken.c")
        self.assertEqual(self.box.files(), {"main.kl1", "broken.c"})
