"""`make outside-tests` judges a folder of programs."""

import sys

from harness.paths import TESTS
from harness.sandbox import kl1c_under_test
from system.cli.case import HELLO, CommandLineTest

# Plays another compiler, under which `rejected.kl1` does not compile and every other program prints `hello`.
ORACLE = """#!/bin/sh
test "$3" != rejected.kl1 && printf '#!/bin/sh\\necho hello\\n' > "$2" && chmod +x "$2"
"""

# Copies a term from stdin to stdout, and one from a file.
READER = """:- module main.
main :- klicio:klicio([stdin(normal([gett(Typed)])), read_open("data.txt", normal([gett(Stored)]))]),
    show(Typed, Stored).
show(Typed, Stored) :- wait(Typed), wait(Stored) | builtin:print([Typed, Stored]).
"""

CALLER = ":- module main.\nmain :- greeter:greet.\n"
GREETER = ":- module greeter.\ngreet :- builtin:print(hello).\n"


class Folder(CommandLineTest):
    def run_folder(self, files, *options):
        for name, text in files.items():
            self.write(f"folder/{name}", text)
        command = [sys.executable, "-B", TESTS / "run_folder.py", *options, "folder"]
        return self.box.run(command, environment={"KL1C": str(kl1c_under_test())})

    def assert_ends(self, result, status, last_line):
        self.assertEqual((result.status, result.stdout.splitlines()[-1:]), (status, [last_line]), result)

    def test_counts_passes_and_failures(self):
        files = {"good.kl1": HELLO, "good.out": "hello\n", "bad.kl1": HELLO, "bad.out": "goodbye\n"}
        result = self.run_folder({**files, "unknown.kl1": HELLO, "misspelt.kl1": "%! option: -e\n" + HELLO})
        self.assert_ends(result, 1, "1 passed, 2 failed")
        for line in ["ok      good", "FAILED  bad", "FAILED  misspelt", "skipped unknown"]:
            self.assertIn(line, result.stdout)
        self.assertEqual(result.stdout.count("-goodbye\n+hello"), 2, "once for each back end")

    def test_takes_programs_of_several_files(self):
        files = {"whole/main.kl1": CALLER, "whole/greeter.kl1": GREETER, "whole.res": "hello\n"}
        files |= {"p.kl1": "%! with: greeter.kl1\n" + CALLER, "greeter.kl1": GREETER, "p.out": "hello\n"}
        self.assertEqual(self.run_folder(files).stdout, "ok      p\nok      whole\n2 passed, 0 failed\n")

    def test_supplies_input_and_neighbouring_files(self):
        files = {"p.kl1": READER, "p.in": "typed.\n", "data.txt": "stored.\n", "p.out": "[typed,stored]\n"}
        self.assert_ends(self.run_folder(files), 0, "1 passed, 0 failed")

    def test_sets_the_number_of_nodes(self):
        source = ":- module main.\nmain :- current_node(_, N), show(N).\n"
        source += "show(N) :- wait(N) | builtin:print(N).\n"
        result = self.run_folder({"p.kl1": source, "p.out": "3\n"}, "--nodes", "3")
        self.assert_ends(result, 0, "1 passed, 0 failed")

    def test_asks_the_oracle_where_no_output_is_expected(self):
        (self.box.work / self.write("oracle", ORACLE)).chmod(0o755)
        files = {"same.kl1": HELLO, "other.kl1": HELLO.replace("hello", "bye"), "rejected.kl1": HELLO}
        result = self.run_folder(files, "--klic", "./oracle")
        self.assert_ends(result, 1, "1 passed, 1 failed")
        self.assertIn("ok      same", result.stdout)
        self.assertIn("skipped rejected: the oracle cannot compile it", result.stdout)

    def test_refuses_a_folder_with_nothing_to_check(self):
        self.assert_refused(self.run_folder({}), "there is no folder 'folder'")
        self.assert_refused(self.run_folder({"notes.txt": ""}), "holds no program")
        result = self.run_folder({"p.kl1": HELLO})
        self.assert_ends(result, 1, "0 passed, 0 failed")
        self.assertIn("Nothing was checked", result.stderr)
