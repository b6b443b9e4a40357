"""Limits on address space and data: programs start, use a fair part, and name the limit that they meet."""

from harness.sandbox import HAS_JIT, Result, kl1c_under_test, mgtp_under_test
from system.limits.case import DONE, SOURCE, LimitTest, program, ulimit
from system.mgtp.case import EXAMPLES, status_of

GIGABYTE = ulimit("-v", 1024)
SMALL = ulimit("-v", 400)
SMALL_NAME = "the 400 MB that ulimit -v allows"
NESTED = "f(" * 9990 + "a" + ")" * 9990


def back_ends():
    return [[program()], *([[kl1c_under_test(), "run", SOURCE]] if HAS_JIT else [])]


class Starting(LimitTest):
    def test_eight_nodes_in_a_gigabyte(self):
        for command in back_ends():
            for option in ("-v", "-d"):
                result = self.play("hello", "-p8", under=ulimit(option, 1024), command=command)
                self.assertEqual(result, Result(0, "hello\n"), (command, option))

    def test_too_many_nodes_are_refused(self):
        for nodes in ("-p64", "-p256"):
            self.assert_full(self.play("hello", nodes, under=SMALL), SMALL_NAME)

    def test_the_smaller_stacks_take_the_deepest_terms(self):
        self.write("deep.txt", f"{NESTED}.\n")
        self.assertEqual(self.play('parse("deep.txt")', "-p16", under=SMALL), DONE)
        clause = f"p(A, X) :- X = {NESTED.replace('a', 'A')}."
        source = self.write("deep.kl1", f":- module main.\nmain :- p(_, _).\n{clause}\n")
        self.assertEqual(self.box.run([*GIGABYTE, kl1c_under_test(), "check", source]).status, 0)


class Working(LimitTest):
    def test_one_of_eight_nodes_may_have_a_fifth_of_the_limit(self):
        self.assertEqual(self.play("hold(200)", "-p8", under=GIGABYTE), DONE)

    def test_all_nodes_may_work(self):
        self.assertEqual(self.play("hold_everywhere(20)", "-p8", under=GIGABYTE), DONE)

    def test_a_deep_recursion_allocates_past_the_nursery(self):
        for command in back_ends():
            self.assertEqual(
                self.play("ascend(100000)", under=GIGABYTE, command=command), Result(0, "100000\n")
            )

    def test_data_may_grow_as_it_is_collected(self):
        self.assertEqual(self.play("shared_floats(16)", under=SMALL), Result(0, "16.000000\n"))

    def test_collecting_at_every_chance(self):
        self.assertEqual(
            self.play("pool(2000)", "-p2", "--collect-always", under=SMALL), Result(0, "{1000}\n")
        )


class Ending(LimitTest):
    def test_whatever_grows_meets_the_limit_by_name(self):
        endless = 10**15
        for goal in (
            "hoard",
            "hoard_everywhere",
            "vectors(30)",
            "string(400)",
            "atoms",
            "long_keys",
            "pages",
            f"table({endless})",
            f"pool({endless})",
            "print_shared",
            'fread("/dev/zero", 100000)',
            "memo(16000000)",
        ):
            with self.subTest(goal):
                self.assert_full(self.play(goal, "-p4", under=SMALL), SMALL_NAME)

    def test_a_limit_on_data(self):
        self.assert_full(self.play("hoard", under=ulimit("-d", 200)), "the 200 MB that ulimit -d allows")

    def test_the_option_cannot_lift_the_limit(self):
        self.assert_full(self.play("hoard", "-H1000m", under=SMALL), SMALL_NAME)

    def test_a_deep_recursion_meets_the_limit(self):
        for command in back_ends():
            self.assert_full(
                self.play("ascend_for_ever", "-H1000m", under=SMALL, command=command), SMALL_NAME
            )

    def test_compiling_meets_the_limit(self):
        """The limits start near kl1c's own size, and some of them are met inside LLVM."""
        least = (kl1c_under_test().stat().st_size >> 20) + 12
        for megabytes in range(least, least + 36, 3) if HAS_JIT else ():
            result = self.play(
                "hello",
                under=ulimit("-v", megabytes),
                command=[kl1c_under_test(), "run", SOURCE],
                environment={"XDG_CACHE_HOME": str(self.box.cache / str(megabytes))},
            )
            if result.status != 0 and "error while loading shared libraries" not in result.stderr:
                self.assert_full(result, f"the {megabytes} MB that ulimit -v allows")


class Prover(LimitTest):
    def test_it_solves_problems_in_a_gigabyte(self):
        for options in ([], ["-p8"], *([["--jit=always"]] if HAS_JIT else [])):
            result = self.box.run(
                [*GIGABYTE, mgtp_under_test(), *options, "--count", EXAMPLES / "queens8.mg"]
            )
            self.assertIn("% models: 92\n", result.stdout, result.stderr)

    def test_it_says_when_memory_is_out(self):
        problem = self.write("endless.mg", "true --> p(a).\np(X), p(Y) --> p(f(X, Y)).\n")
        result = self.box.run([*SMALL, mgtp_under_test(), problem])
        self.assertEqual((result.status, status_of(result)), (1, "MemoryOut"), result.stderr)
        self.assertIn(SMALL_NAME, result.stdout + result.stderr)
