"""The syntax files for Vim and TextMate tell the same parts of a program apart."""

import json
import re

from harness.paths import ROOT
from system.cli.case import CommandLineTest

EDITORS = ROOT / "editors"
LINE = """go(X) :- X > 1.5e3 | io:put("a\\"%", 'b c', 0'", 16'FF)@node(1), otherwise. /* c */ % d"""
# Where to look, and what each editor should find there.
PARTS = [
    ("go", "kl1Head", "entity.name.function"),
    ("X", "kl1Variable", "variable"),
    ("|", "kl1Neck", "keyword.control"),
    ("e3", "kl1Number", "constant.numeric"),
    ("io", "kl1Module", "entity.name.namespace"),
    ('%"', "kl1String", "string.quoted.double"),
    ("b c", "kl1Atom", "string.quoted.single"),
    ("0'", "kl1Character", "constant.character"),
    ("FF", "kl1Number", "constant.numeric"),
    ("node", "kl1Pragma", "keyword.other.pragma"),
    ("otherwise", "kl1Keyword", "keyword.control"),
    ("c */", "kl1Comment", "comment.block"),
    ("% d", "kl1Comment", "comment.line"),
]


class Editors(CommandLineTest):
    def test_vim(self):
        columns = [LINE.index(text) + 1 for text, _, _ in PARTS]
        script = f"""set runtimepath^={EDITORS}/vim
            syntax on
            edit {self.write("a.kl1", LINE)}
            call writefile(map({columns}, 'synIDattr(synID(1, v:val, 1), "name")'), 'groups')
            quit
            """
        self.box.run(["vim", "-N", "-u", "NONE", "-i", "NONE", "-es", "-S", self.write("script.vim", script)])
        self.assertEqual((self.box.work / "groups").read_text().split(), [group for _, group, _ in PARTS])

    def test_textmate(self):
        rules = json.loads((EDITORS / "kl1.tmLanguage.json").read_text())["patterns"]

        def expression(rule):
            inner = "".join(each["match"] + "|" for each in rule.get("patterns", []))
            return rule.get("match") or f"{rule['begin']}(?:{inner}.)*?{rule['end']}"

        scanner = "|".join(f"(?P<r{number}>{expression(rule)})" for number, rule in enumerate(rules))
        scopes = {
            column: rules[int(found.lastgroup[1:])]["name"]
            for found in re.finditer(scanner, LINE)
            for column in range(*found.span())
        }
        for text, _, scope in PARTS:
            self.assertTrue(scopes[LINE.index(text)].startswith(scope), text)
