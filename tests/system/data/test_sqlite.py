"""A store whose origin is a table in an SQLite file."""

import contextlib
import os
import sqlite3
import subprocess

from harness.compiled import compiled
from harness.sandbox import Result
from system.data.scenario import LAUNCHES, SOURCE, ScenarioTest

ORIGIN = 'sqlite("d.db", t, k, v)'
WAL_TABLE = "PRAGMA journal_mode=WAL; CREATE TABLE t (k, v); INSERT INTO t VALUES (1, 7)"
# Root may write to any folder, unless it gives up that right.
OBEYING_PERMISSIONS = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
ASKS_TWICE = f""":- module main.
main :- store:new([], {ORIGIN}, Store), store:get(Store, 1, First), ask_again(First, Store).
ask_again(First, Store) :- wait(First) |
    io:outstream([print(First), nl, fflush(_)]), unix:unix([stdin(normal([getc(Key)]))]),
    ( wait(Key) -> store:get(Store, 2, Second), builtin:print(Second) ).
"""


class Tables(ScenarioTest):
    def database(self, script, name="d.db"):
        connection = self.enterContext(contextlib.closing(sqlite3.connect(self.box.work / name)))
        connection.executescript(script)
        return connection

    def replace_table(self, key_type, rows):
        table = f"DROP TABLE IF EXISTS t; CREATE TABLE t (k {key_type}, v)"
        self.database(f"{table}; INSERT INTO t VALUES {rows}")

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

    def test_integers_of_64_bits_are_strings_of_digits(self):
        rows = f"(1, {2**59 - 1}), (2, {2**59}), (3, {-(2**63)}), ({2**63 - 1}, 4)"
        for key_type in ("INTEGER PRIMARY KEY", ""):
            self.replace_table(key_type, rows)
            self.assertEqual(
                self.play(f'read([], {ORIGIN}, [1, 2, 3, "{2**63 - 1}", "0{2**63 - 1}", "{2**63}"])'),
                Result(0, f'{{{2**59 - 1}}}\n{{"{2**59}"}}\n{{"{-(2**63)}"}}\n{{4}}\n{{}}\n{{}}\n'),
            )

    def test_a_string_matches_a_number_only_as_that_is_written(self):
        keys = '"007", " 7", "+7", "7e0", "2.50", \'07\', "7", 7, "2.5"'
        for key_type in ("INTEGER", "REAL", "NUMERIC"):
            self.replace_table(key_type, "(7, 1), (2.5, 2)")
            result = self.play(f"read([], {ORIGIN}, [{keys}])")
            self.assertEqual(result, Result(0, "{}\n" * 6 + "{1}\n{1}\n{2}\n"))

    @contextlib.contextmanager
    def read_only_folder(self):
        self.box.work.chmod(0o555)
        try:
            yield (OBEYING_PERMISSIONS, ["-p2"])
        finally:
            self.box.work.chmod(0o755)

    def test_wal_mode_in_a_read_only_folder(self):
        self.database(WAL_TABLE, "50%?#.db").close()
        with self.read_only_folder() as launch:
            result = self.play('read([], sqlite("50%?#.db", t, k, v), [1, 2])', launch=launch)
        self.assertEqual((result, self.box.files()), (Result(0, "{7}\n{}\n"), {"50%?#.db"}))

    def test_a_log_that_cannot_be_read_is_not_ignored(self):
        self.database(WAL_TABLE)
        with self.read_only_folder() as launch:
            self.assertEqual(self.play(f"read([], {ORIGIN}, [1])", launch=launch), Result(0, "{7}\n"))
        (self.box.work / "d.db-shm").unlink()
        with self.read_only_folder() as launch:
            result = self.play(f"read([], {ORIGIN}, [1])", launch=launch)
        self.assertEqual((result.status, result.stdout), (1, ""))
        self.assertIn("some of its data is in d.db-wal", result.stderr)

    def test_a_writer_that_comes_to_a_read_only_folder_is_noticed(self):
        self.database(WAL_TABLE).close()
        command = [*OBEYING_PERMISSIONS, compiled(self.box.work / self.write("asker.kl1", ASKS_TWICE))]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with contextlib.ExitStack() as stack:
            with self.read_only_folder():
                program = stack.enter_context(subprocess.Popen(command, cwd=self.box.work, **pipes))
                self.assertEqual(program.stdout.readline(), "{7}\n")
            self.database("INSERT INTO t VALUES (2, 8)")
            self.assertEqual(program.communicate("\n")[0], "{8}\n")

    def test_what_is_missing_is_named(self):
        self.database("CREATE TABLE towns (name, people)")
        self.write("text.db", "This is no database, but it is long enough to be read as one. " * 4)
        for origin, key, message in [
            ('"e.db", towns, name, people', 1, "e.db: No such file or directory"),
            ('".", towns, name, people', 1, "it is not a file"),
            ('"text.db", towns, name, people', 1, "text.db: file is not a database"),
            ('"d.db", town, name, people', 1, 'has no table "town"; did you mean "towns"?'),
            ('"d.db", towns, id, people', 1, 'has no column "id"; it has "name", "people"'),
            ('"d.db", towns, name, peeple', 1, 'has no column "peeple"; did you mean "people"?'),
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
