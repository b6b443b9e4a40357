"""Bad command lines get exit status 2 and a message that names the cause."""

from system.cli.case import HELLO, CommandLineTest

COMMANDS: list[list[str]] = [[], ["run"], ["check"]]


class Usage(CommandLineTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("hello.kl1", HELLO)

    def test_help(self) -> None:
        result = self.kl1c("--help")
        self.assertEqual((result.status, result.stderr), (0, ""))
        for word in ("run", "check", "-o"):
            self.assertIn(word, result.stdout)

    def test_no_source(self) -> None:
        for command in COMMANDS:
            with self.subTest(command):
                self.assert_refused(self.kl1c(*command), "kl1c")

    def test_unknown_flag(self) -> None:
        for command in COMMANDS:
            with self.subTest(command):
                self.assert_refused(self.kl1c(*command, "--frobnicate", "hello.kl1"), "--frobnicate")

    def test_flag_without_its_value(self) -> None:
        self.assert_refused(self.kl1c("hello.kl1", "-o"), "-o")

    def test_missing_file(self) -> None:
        for command in COMMANDS:
            with self.subTest(command):
                self.assert_refused(self.kl1c(*command, "absent.kl1"), "absent.kl1")

    def test_folder_for_a_file(self) -> None:
        (self.box.work / "folder.kl1").mkdir()
        self.assert_refused(self.kl1c("run", "folder.kl1"), "folder.kl1")

    def test_unknown_kind_of_file(self) -> None:
        self.assert_refused(self.kl1c(self.write("notes.txt", HELLO)), "notes.txt")

    def test_output_in_a_missing_folder(self) -> None:
        self.assert_refused(self.kl1c("-o", "absent/hello", "hello.kl1"), "absent/hello")

    def test_output_never_overwrites_a_source(self) -> None:
        self.assert_refused(self.kl1c("-o", "hello.kl1", "hello.kl1"), "hello.kl1")
        self.assertEqual((self.box.work / "hello.kl1").read_text(), HELLO)

    def test_program_without_main(self) -> None:
        for text in ("", ":- module other.\np.\n"):
            with self.subTest(text):
                self.assert_refused(self.kl1c("run", self.write("other.kl1", text)), "main")

    def test_check_reports_a_position(self) -> None:
        source = self.write("bad.kl1", ":- module main.\nmain :- absent.\n")
        self.assert_refused(self.kl1c("check", source), "bad.kl1:2:9: error:", "absent/0")

    def test_bad_run_options(self) -> None:
        self.build("-o", "hello", "hello.kl1")
        for options in (["-p", "0"], ["-p", "many"], ["-p", "9999"], ["-E", "-1"], ["-h", "12x"], ["--nope"]):
            with self.subTest(options):
                self.assert_refused(self.kl1c("run", *options, "hello.kl1"), options[0])
                self.assert_refused(self.box.run(["./hello", *options]), options[0])
