"""A store whose origin is a table in an SQLite file."""

import contextlib
import sqlite3
import subprocess

from harness.compiled import compiled
from harness.sandbox import Result
from system.data.scenario import LAUNCHES, SOURCE, ScenarioTest

ORIGIN = 'sqlite("d.db", t, k, v)'


class Tables(ScenarioTest):
    def database(self, script, name="d.db"):
        connection = self.enterContext(contextlib.closing(sqlite3.connect(self.box.work / name)))
        connection.executescript(script)
        return connection

    def test_keys_and_values_of_every_kind(self):
        rows = "(1, 'one'), ('two', 2), (2.5, 0.5), (x'62', x'6869'), (4, NULL), ('é', '')"
        self.database(f"CREATE TABLE t (k PRIMARY KEY, v); INSERT INTO t VALUES {rows}")
        before = (self.box.work / "d.db").read_bytes()
        for launch in LAUNCHES:
            result = self.play(
                f'read([capacity(2)], {ORIGIN}, [1, two, "two", 2.5, "b", 4, "é", 9])', launch=launch
            )
            self.assertEqual(result, Result(0, '{"one"}\n{2}\n{2}\n{0.500000}\n{"hi"}\n{null}\n{""}\n{}\n'))
        self.assertEqual((self.box.files(), (self.box.work / "d.db").read_bytes()), ({"d.db"}, before))

    def test_names_and_keys_stay_text(self):
        script = (
            """CREATE TABLE "a""; --" ("k?1", "select"); INSERT INTO "a""; --" VALUES ('x'' OR 1 --', 1)"""
        )
        self.database(script, "file:a?b.db")
        origin = """sqlite("file:a?b.db", 'a"; --', 'k?1', select)"""
        self.assertEqual(
            self.play(f"""read([], {origin}, ["x' OR 1 --", "y' OR 1 --"])"""), Result(0, "{1}\n{}\n")
        )

    def test_a_view_in_utf16_with_a_write_ahead_log(self):
        self.database(
            "PRAGMA encoding='UTF-16'; PRAGMA journal_mode=WAL; CREATE VIEW T AS SELECT 'a' K, 'b' V"
        )
        self.assertEqual(self.play(f"read([], {ORIGIN}, [a])"), Result(0, '{"b"}\n'))

    def test_what_is_missing_is_named(self):
        self.database(f"CREATE TABLE towns (name, people); INSERT INTO towns VALUES (1, {2**62})")
        self.write("text.db", "This is no database, but it is long enough to be read as one. " * 4)
        for origin, key, message in [
            ('"e.db", towns, name, people', 1, "e.db: No such file or directory"),
            ('".", towns, name, people', 1, "it is not a file"),
            ('"text.db", towns, name, people', 1, "text.db: file is not a database"),
            ('"d.db", town, name, people', 1, 'has no table "town"; did you mean "towns"?'),
            ('"d.db", towns, id, people', 1, 'has no column "id"; it has "name", "people"'),
            ('"d.db", towns, name, peeple', 1, 'has no column "peeple"; did you mean "people"?'),
            ('"d.db", towns, name, people', 1, "does not fit an integer of 60 bits"),
            ('"d.db", towns, name, people', "f(x)", "must be a number, a string or an atom"),
        ]:
            self.assert_fails(f"read([], sqlite({origin}), [{key}])", message)
        self.assertEqual(self.box.files(), {"d.db", "text.db"})

    def test_a_locked_file_does_not_stall_the_node(self):
        writer = self.database("CREATE TABLE t (k, v); BEGIN EXCLUSIVE; INSERT INTO t VALUES (1, 7)")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([compiled(SOURCE)], cwd=self.box.work, text=True, **pipes) as program:
            program.stdin.write(f"stalled({ORIGIN}).\n")
            program.stdin.close()
            self.assertEqual(program.stdout.readline(), "tick\n")
            writer.commit()
            self.assertEqual(program.stdout.read(), "{7}\n")
