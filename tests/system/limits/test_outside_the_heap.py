"""Memory that a program takes outside the heap obeys -H. Moving pages is safe."""

from harness.sandbox import Result
from system.limits.case import DONE, LimitTest


class OutsideTheHeap(LimitTest):
    def test_text_that_would_not_fit_in_the_heap(self):
        for goal in (
            'fread("/dev/zero", 1000000)',
            "ungetc",
            "string_output",
            "print_shared",
            "unparse_shared",
            "string(400)",
            "vectors(400)",
        ):
            with self.subTest(goal):
                self.assert_full(self.play(goal, "-H128k"), "the limit of 131072 words")

    def test_asking_for_much_is_not_an_error(self):
        self.write("short.txt", "abc")
        self.assertEqual(self.play('fread("short.txt", 1000000)', "-H128k"), Result(0, "3\n"))
        self.assertEqual(self.play('fread("/dev/zero", 20)', "-H3m"), Result(0, f"{20 << 20}\n"))

    def test_a_term_with_no_end(self):
        result = self.play('gett("/dev/zero")')
        self.assertEqual(result.status, 1)
        self.assertIn("longer than the limit", result.stderr)

    def test_a_hook_that_breaks_mremap(self):
        """surroundings.cpp has the hook. Both of these move pages."""
        self.assertEqual(self.play("pool(600000)"), Result(0, "{1000}\n"))
        self.assertEqual(self.play("hold(40)"), DONE)
