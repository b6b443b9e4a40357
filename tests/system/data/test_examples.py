"""The pictures and the MT evaluator."""

import re
import unittest
from xml.etree import ElementTree

from harness.compiled import compiled
from harness.mpi import HAS_MPI, mpirun
from harness.paths import ROOT
from harness.sandbox import Result
from system.cli.case import CommandLineTest

EXAMPLES = ROOT / "examples"
COMMAND = EXAMPLES / "command.kl1"
PROGRAMS = EXAMPLES / "mt/programs"


def counts(line):
    return {name: int(count) for name, count in re.findall(r"(\w+)\((\d+)\)", line)}


class Pictures(CommandLineTest):
    def draw(self, name, *settings, nodes=("-p2",), launcher=()):
        result = self.box.run(
            [*launcher, compiled(EXAMPLES / f"{name}.kl1", COMMAND), *nodes, "--", *settings]
        )
        self.assertEqual(result.status, 0, result.stderr)
        return result

    def same_with_any_cache(self, name, *settings):
        plain = self.draw(name, *settings, "cache=none", nodes=()).stdout
        for policy in ("lru", "frq", "cwc", "rnd"):
            for others in (["size=64", "result=copy"], ["size=2000"]):
                cached = self.draw(name, *settings, f"policy={policy}", *others)
                self.assertTrue(cached.stdout == plain, (policy, others))
                self.assertRegex(cached.stderr, r"^[1-9]\d* hits")
        if HAS_MPI:
            self.assertTrue(self.draw(name, *settings, launcher=mpirun(2)).stdout == plain)
        return plain

    def test_the_lens(self):
        _, mesh, dots = ElementTree.fromstring(self.same_with_any_cache("fisheye", "side=40", "depth=3"))
        self.assertEqual(mesh.get("d").count("M"), 2 * 40)
        # The snowflake's area is 8% of the mesh's.
        self.assertAlmostEqual(dots.get("d").count("M") / 39**2, 0.08, delta=0.01)

    def test_the_ray_tracer(self):
        picture = self.same_with_any_cache("raytracer", "width=48").encode("utf-8", "surrogateescape")
        pixels = picture.removeprefix(b"P6\n48 36\n255\n")
        self.assertEqual(len(pixels), 3 * 48 * 36)
        self.assertGreater(len(set(pixels)), 100)

    def test_a_shared_cache_hits_more_often_than_private_ones(self):
        shared, private = (
            int(
                self.draw(
                    "fisheye", "side=40", "size=256", cache, nodes=["-p4", "--simulate=1"]
                ).stderr.split()[0]
            )
            for cache in ("cache=shared", "cache=private")
        )
        self.assertGreater(shared, private)

    def test_wrong_settings(self):
        program = compiled(EXAMPLES / "fisheye.kl1", COMMAND)
        for setting, mention in [("sise=1", "called sise"), ("size=x", "whole number"), ("side=1", "usage")]:
            self.assert_refused(self.box.run([program, "--", setting]), mention)


class Evaluator(CommandLineTest):
    def mt(self, *arguments, launcher=()):
        return self.box.run(
            [*launcher, compiled(*sorted(EXAMPLES.glob("mt/*.kl1")), COMMAND), "-p2", "--", *arguments]
        )

    def benchmark(self, name, *others, launcher=()):
        files = [PROGRAMS / f"{each}.lisp" for each in ("lists", "graph", name)]
        result = self.mt(
            "page=32", "frames=3", "heap_frames=2", "stats=yes", *files, *others, launcher=launcher
        )
        self.assertEqual((result.status, result.stderr), (0, ""))
        *values, stack, heap = result.stdout.splitlines()
        self.assertGreater(min(counts(stack)["pages_in"], counts(heap)["pages_out"]), 0)
        self.assertEqual(counts(stack)["size"], 0)
        return [re.findall(r"\w+", value) for value in values]

    def inputs(self, name, expression):
        again = self.write("again.lisp", f"(seed 1) {expression}")
        result, _, given = self.benchmark(name, again)
        return list(map(int, result)), list(map(int, given))

    def test_the_sorts(self):
        for name, size in [("ins", 300), ("qs", 1000)]:
            result, given = self.inputs(name, f"(random-list {size} 10000)")
            self.assertEqual((len(result), result), (size, sorted(given)))

    def test_the_matrix_product(self):
        result, both = self.inputs("mm", "(random-matrix 40 20)")
        cells = [(i, j) for i in range(20) for j in range(20)]
        self.assertEqual(
            result, [sum(both[20 * i + k] * both[400 + 20 * k + j] for k in range(20)) for i, j in cells]
        )

    def test_the_searches(self):
        graph = {
            a: b.split() for a, b in re.findall(r"\((\w) ([\w ]+)\)", (PROGRAMS / "graph.lisp").read_text())
        }
        self.assertEqual((len(graph), sum(map(len, graph.values()))), (26, 2 * 98))
        order, paths = ["a"], {"a": ["a"]}
        for node in order:
            for other in graph[node]:
                if other not in paths:
                    order.append(other)
                    paths[other] = [*paths[node], other]
        self.assertEqual(self.benchmark("fp"), [paths["b"]])
        self.assertEqual(self.benchmark("eval"), [order])

    @unittest.skipUnless(HAS_MPI, "needs MPI")
    def test_on_ranks(self):
        self.assertEqual(self.benchmark("fp", launcher=mpirun(2)), self.benchmark("fp"))

    def test_the_language_however_it_is_saved(self):
        text = "; note\n(cons -1 'b) (or nil 2) (and 1 nil) '(a (1) ())\n(list? 3) (/ 7 2) (cond (nil 1))\n"
        for encoding, end in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")]:
            (self.box.work / "p.lisp").write_bytes(text.replace("\n", end).encode(encoding))
            self.assertEqual(self.mt("p.lisp"), Result(0, "(-1 . b)\n2\nnil\n(a (1) nil)\nnil\n3\nnil\n"))

    def test_mistakes(self):
        for text, message in [
            ("(car 1)", "car cannot take 1"),
            ("(/ 1 0)", "/ cannot take 1 and 0"),
            ("(+ '(1) 1)", "+ cannot take a list and 1"),
            ("(f 1)", "f is not defined"),
            ("(cons 1)", "cons takes 2 argument(s), not 1"),
            ("(define (f x) y) (f 1)", "y is not a parameter"),
            ("(define (car x) x)", "car has a meaning already"),
            ("(if 1 2)", "write (if TEST THEN ELSE)"),
            ("(car '(1)", "this ( is never closed"),
            (")", "this ) closes nothing"),
            ("1x", "a number is up to seventeen digits, and nothing else"),
        ]:
            self.assertEqual(
                self.mt(self.write("p.lisp", f"\n{text}")), Result(1, "", f"p.lisp:2: {message}\n")
            )
        self.assertEqual(self.mt("absent"), Result(1, "", "mt: cannot read absent\n"))
