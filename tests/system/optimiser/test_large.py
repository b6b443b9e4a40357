"""Large programs: those of the compiling benchmark at a smaller size, split functions, and limits."""

from harness.sandbox import HAS_JIT, Result
from measure.compiling.cases import CASES
from system.cli.case import CommandLineTest

STEPS = 400


def machine() -> str:
    """A loop that is too long for one function. It carries a float and a result, and waits half way."""
    clauses = [
        f"run([s{step}(N)|Steps], Sum, R) :- N > 0 | Sum1 $:= Sum + {step}.0, run(Steps, Sum1, R)."
        for step in range(STEPS)
    ]
    first, second = (", ".join(f"s{step}(1)" for step in range(start, STEPS, 2)) for start in (0, 1))
    return "\n".join(
        [
            ":- module main.",
            f"main :- run([{first}|Late], 0.0, R), builtin:print(waiting), finish(Late), builtin:print(R).",
            f"finish(Late) :- Late = [{second}].",
            *clauses,
            "run([], Sum, R) :- R := int(Sum).\n",
        ]
    )


def facts(count: int, form: str) -> str:
    return "".join(form.format(index) + "\n" for index in range(count))


class Large(CommandLineTest):
    def test_the_benchmarks_programs_are_right(self) -> None:
        for case in CASES:
            program = case.make(min(case.size, 600 if HAS_JIT else 130))
            with self.subTest(case.name):
                result = self.kl1c("run", self.write("case.kl1", program.source))
                if program.error:
                    self.assert_refused(result, program.error)
                else:
                    self.assertEqual(result, Result(0, program.output))

    def test_a_split_function_loops_waits_and_returns(self) -> None:
        source = self.write("machine.kl1", machine())
        self.assertIn("special (term, float, result), piece 1", self.kl1c("--dump=ir", source).stdout)
        wanted = Result(0, f"waiting\n{sum(range(STEPS))}\n")
        for options in ([], ["--collect-always"], ["-O0"]):
            self.assertEqual(self.kl1c("run", *options, source), wanted)
        self.build("--backend=c++", "-O0", "-n", "-o", "machine", source)
        self.assertEqual(self.box.run(["./machine"]), wanted)

    def test_a_long_chain_of_floats_in_a_guard(self) -> None:
        sums = ", ".join(f"X{index + 1} $:= X{index} + 0.5" for index in range(200))
        text = ":- module main.\nmain :- p(1.0, R), builtin:print(R).\n"
        text += f"p(X0, R) :- {sums}, X200 $> X100 | R = [X65, X200].\n"
        self.assertEqual(self.kl1c("run", self.write("a.kl1", text)), Result(0, "[33.500000,101.000000]\n"))

    def test_a_failure_in_a_table_names_its_own_clause(self) -> None:
        text = ":- module main.\nmain :- p(150, 0).\n" + facts(200, "p({0}, X) :- _ := {0} / X.")
        result = self.kl1c("run", self.write("a.kl1", text))
        self.assertEqual(result.status, 1)
        self.assertRegex(result.stderr, r"^a\.kl1:153:14: error: \w+ := 150 / 0 failed")

    def test_a_table_holds_predicate_objects(self) -> None:
        text = ":- module main.\nmain :- p(150, [P]), generic:call(P, hello).\n"
        text += facts(200, "p({0}, R) :- R = [predicate#(builtin:print/1)].")
        self.assertEqual(self.kl1c("run", self.write("a.kl1", text)), Result(0, "hello\n"))

    def test_a_mistake_in_a_table_is_reported_for_each_clause(self) -> None:
        text = ":- module main.\nmain.\n" + facts(200, "p({0}, X) :- X > _ | true.")
        self.assert_refused(self.kl1c("check", self.write("a.kl1", text)), "a.kl1:4:16", "180 more errors")

    def test_constants_that_double_are_refused_once(self) -> None:
        names = "".join(f":- with((A{index + 1} = f(A{index}, A{index}))).\n" for index in range(40))
        text = f":- module main.\n:- with((A0 = a)).\n{names}main :- builtin:print(A40).\n"
        result = self.kl1c("check", self.write("a.kl1", text))
        self.assert_refused(result, "a.kl1:22:23: error: A19 stands for 1048575 parts", "may have at most")
        self.assertEqual(result.stderr.count("error:"), 1)

    def test_a_long_string_counts_by_its_length(self) -> None:
        text = f':- module main.\n:- with((S = "{"x" * 1_000_000}")).\nmain :- _ = [{"S, " * 600}S].\n'
        self.assert_refused(self.kl1c("check", self.write("a.kl1", text)), "S stands for 10001 parts")
