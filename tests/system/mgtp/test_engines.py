"""What the two engines must do, one small problem at a time."""

import json

from harness.sandbox import HAS_JIT
from system.mgtp import checker
from system.mgtp.case import EXAMPLES, ProverTest, models_of

TIERS = ["--jit=never", *(["--jit=always"] if HAS_JIT else [])]
ENDLESS = "true --> n(0).\nn(X) --> n(s(X)).\n"
COUNTER = "true --> n(0).\nn(X), {{Y := X + 1}} --> n(Y).\n"


class Ground(ProverTest):
    def test_guards_mean_the_same_interpreted_and_compiled(self):
        text = """
            true --> v(7), v(f(a)), v(2.5), v({x, y}), v("s"), v([1]), v(b).
            v(X), {{Y := (X * 3 - 1) / 2 mod 7 + (X >> 1 xor 1), Y > 0}} --> sum(Y).
            v(X), {{1 / (X - 7) > 0}} --> wrong(division).
            v(X) --> {{Y $:= sqrt(X + 1.5), N := int(Y)}} -> root(N) ; root(N).
            v(X), {{functor(X, f, 1), arg(1, X, A)}} --> part(A).
            v(X), {{vector(X, 2), vector_element(X, 1, E)}} --> part(E).
            v(X), {{[H|_] = X}} --> part(H).
            v({A, _}) --> part(A).
            v(X), {{(atom(X) ; string(X))}} --> simple(X).
            v(X), {{X \\= f(b), X @> b, X @< {}}} --> differs(X).
            v(X), {{X \\== f(b), functor(X, f, _)}} --> unequal(X).
            v(X), {{add(X, 1, 8)}} --> seven(X).
        """
        model = (
            'v(7) v(f(a)) v(2.5) v({x,y}) v("s") v([1]) v(b) sum(12) root(2) part(a) part(y) part(1) part(x)'
        )
        for tier in TIERS:
            self.assert_model(
                text, model + ' simple(b) simple("s") differs([1]) unequal(f(a)) seven(7)', tier
            )

    def test_names_that_mean_something_in_kl1_stay_data(self):
        text = """
            true --> p(~(1 + 2)), p('a\\'b'), p(key#lf), otherwise.
            p(~(X)) --> q(``(X)), q(~(X)).
            p(key#lf), p('a\\'b'), otherwise --> r(predicate#(m:p/1)).
        """
        models = [models_of(self.solve(text, tier)) for tier in TIERS]
        self.assertEqual(len(models[0][0]), 7)
        self.assertIn("r(predicate#(m:p/1))", models[0][0])
        self.assertEqual(models[0], models[-1])

    def test_negative_atoms_clash_and_strike(self):
        self.assert_status("true --> p.\np --> not(p).", "Unsatisfiable")
        self.assert_model("true --> a ; b.\ntrue --> not(a).", "b not(a)")
        self.assert_model("true --> not(a) ; b.\ntrue --> a.", "a b")

    def test_a_consequent_may_nest(self):
        result = self.solve("true --> a, (b ; c, (d ; e)).", "--all")
        self.assertCountEqual(models_of(result), map(frozenset, ["ab", "acd", "ace"]))

    def test_the_smallest_disjunction_is_split_first(self):
        self.assert_model("true --> a ; b ; c.\ntrue --> c ; d.", "c")

    def test_the_domain_has_what_guards_compute(self):
        text = (
            "true --> p(X).\ntrue --> n(1).\nn(1), {{Y := 2 + 2}} --> n(Y).\nn(X), p(X), {{X > 3}} --> false."
        )
        self.assert_status(text, "Unsatisfiable")

    def test_a_guard_on_any_term_gives_no_model(self):
        self.assert_status("true --> p(X).\np(X), {{X == a}} --> false.", "Unsatisfiable")
        self.assert_status("true --> p(X), q(a).\np(X), {{X \\== a}} --> false.", "GaveUp")

    def test_an_endless_rule_starves_neither_splits_nor_other_branches(self):
        for endless in (ENDLESS, COUNTER):
            self.assert_status(endless + "true --> a ; b.\na --> false.\nb --> false.", "Unsatisfiable")
            self.assert_model(endless.replace("true", "a") + "true --> a ; b.", "b")
        text = (
            ENDLESS + "n(X) --> l(X) ; r(X).\ntrue --> a ; b ; c.\na --> false.\nb --> false.\nc --> false."
        )
        self.assert_status(text, "Unsatisfiable", "--engine=ground")

    def test_splits_that_a_conflict_does_not_need_are_not_repeated(self):
        needless = "".join(f"true --> x({n}) ; y({n}).\n" for n in range(200))
        core = "true --> a ; b ; c.\n" + "".join(f"{atom} --> false.\n" for atom in "abc")
        for place in ([], ["-p", "4"], ["-p", "16", "--simulate=1"]):
            checker.check(self.assert_status(needless + core, "Unsatisfiable", "--proof", *place).stdout)

    def test_the_first_model_ends_the_search(self):
        text = "".join(f"true --> x({n}) ; y({n}).\n" for n in range(100))
        self.assertEqual(len(models_of(self.solve(text, "-p", "4"))), 1)


class NonGround(ProverTest):
    def test_unification_has_the_occurs_check(self):
        self.assert_model("true --> p(X, f(X)).\np(Y, Y) --> false.", "p(X0,f(X0))")

    def test_subsumption_ends_an_endless_search(self):
        self.assert_model("true --> p(a).\np(X) --> p(f(X)).\np(f(f(a))) --> p(f(Y)).", "p(a) p(f(X0))")

    def test_the_oldest_atom_has_its_turn(self):
        heavy = "f(" * 200 + "Z" + ")" * 200
        light = "true --> n(0), n(1).\nn(X), n(Y) --> n(g(X, Y)).\n"
        text = light + f"true --> p({heavy}).\np(X) --> q.\nq --> false."
        self.assert_status(text, "Unsatisfiable", "--engine=nonground")

    def test_dropped_atoms_forbid_a_model(self):
        result = self.assert_status(
            "true --> p(g(X)).\np(g(X)) --> p(h(a)).\np(h(X)) --> p(h(f(X, X))).", "GaveUp"
        )
        self.assertEqual(result.status, 1)

    def test_a_proof_checks_wherever_the_model_is(self):
        problem = EXAMPLES / "syllogism.p"
        for options in ([], ["-p", "3"], ["-p", "3", "--model=copy"], ["-p", "64", "--simulate=2"]):
            result = self.mgtp("--proof", "--engine=nonground", *options, problem)
            self.assertGreater(checker.check(result.stdout, problem.read_text()), 5)

    def test_no_node_holds_the_whole_model(self):
        text = (
            "".join(f"true --> p({n}, {(n + 1) % 40}).\n" for n in range(40))
            + "p(X, Y), p(Y, Z) --> p(X, Z)."
        )
        for layout, total in (("pool", 1600), ("copy", 6400)):
            result = self.solve(
                text, "--engine=nonground", f"--model={layout}", "-p4", "--count", "--stats=json"
            )
            held = [node["pool_entries"] for node in json.loads(result.stderr)["nodes"]]
            self.assertEqual(sum(held), total)
            self.assertLess(max(held), total / 3)

    def test_general_atoms_that_only_one_node_knows_still_subsume(self):
        facts = "".join(f"true --> p({n}, X), start({n}).\n" for n in range(3000))
        text = (
            facts
            + "start(N) --> p(N, a).\np(N, a) --> q(N, a).\nq(N, X) --> p(N, f(X)).\np(N, f(X)) --> r(N, X)."
        )
        for nodes in "13":
            (model,) = models_of(self.solve(text, "--engine=nonground", "-p", nodes))
            self.assertEqual(len(model), 12000)


class Checker(ProverTest):
    def test_it_refuses_damaged_proofs(self):
        problem = EXAMPLES / "syllogism.p"
        proof = self.mgtp("--proof", problem).stdout
        lines = proof.splitlines()
        step = next(line for line in lines if ", plain, " in line)
        damaged = [
            proof.replace(
                step, step.replace("theorem(", "theorem(not(").replace(", inference", "), inference")
            ),
            proof.replace(step, ""),
            "\n".join(line for line in lines if "$false" not in line),
            proof.replace("implies(a,b)", "implies(a,a)"),
        ]
        for text in damaged:
            self.assertRaises(checker.BadProof, checker.check, text, problem.read_text())
