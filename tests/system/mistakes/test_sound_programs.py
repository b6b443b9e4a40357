"""Sound programs that look like mistakes, which `kl1c check` must pass in silence."""

from harness.paths import ROOT
from harness.sandbox import Result
from system.cli.case import CommandLineTest

PAIRS = """pairs(0, Ps) :- Ps = [].
pairs(N, Ps) :- N > 0 | Ps = [p(N, N)|Rest], pairs(~(N - 1), Rest).
"""
HALVE = """halve(N, Half, Status) :- N mod 2 =:= 0 | Half := N / 2, Status = even.
halve(N, _, Status) :- N mod 2 =:= 1 | Status = odd.
show(odd, _).
show(even, Half) :- builtin:print(Half).
"""
PROGRAMS = {
    "a body takes elements apart": PAIRS + """main :- pairs(3, Ps), sum(3, Ps, 0).
sum(0, _, Sum) :- builtin:print(Sum).
sum(N, Ps, Sum) :- N > 0 | Ps = [p(A, B)|Rest], sum(~(N - 1), Rest, ~(Sum + A * B)).
""",
    "a body skips elements": PAIRS + """main :- pairs(3, Ps), skip(3, Ps).
skip(0, Ps) :- Ps = [].
skip(N, Ps) :- N > 0 | Ps = [_|Rest], skip(~(N - 1), Rest).
""",
    "a body hands on a part": PAIRS + """main :- pairs(3, Ps), split(Ps, P, Rest), builtin:print(P-Rest).
split(Ps, P, Rest) :- Ps = [P|Rest].
""",
    "a status guards a result that is passed on": HALVE + """main :- outer(7, H, S), report(S, H).
outer(N, Half, Status) :- halve(N, Half, Status).
report(Status, Half) :- show(Status, Half).
""",
    "a conditional reads the status": HALVE + """main :- halve(7, H, S),
    ( S = odd -> true ; S = even -> builtin:print(H) ).
""",
}


class SoundPrograms(CommandLineTest):
    def test_programs_from_klic(self) -> None:
        paths = sorted((ROOT / "tests/programs/klic").glob("warn_*.kl1"))
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path.name):
                self.assertEqual(self.kl1c("check", str(path)), Result(0))

    def test_their_kin(self) -> None:
        for title, text in PROGRAMS.items():
            with self.subTest(title):
                source = self.write("a.kl1", ":- module main.\n" + text)
                self.assertEqual(self.kl1c("check", source), Result(0))

    def test_result_that_one_caller_needs_is_still_reported(self) -> None:
        text = HALVE + "main :- halve(7, A, S), show(S, A), halve(9, B, _), builtin:print(B).\n"
        result = self.kl1c("check", self.write("a.kl1", ":- module main.\n" + text))
        self.assertIn("a.kl1:3:10: warning: this result is never bound here", result.stderr)
