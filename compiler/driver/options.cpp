#include "driver/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include "launch/program/command_line.hpp"
#include "syntax/spelling.hpp"

namespace kl1::driver {
namespace {

constexpr std::array<std::string_view, 3> kCommands{"run", "check", "repl"};

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

Stage stage_named_in(std::string_view option) {
  constexpr std::array<std::string_view, 4> kStages{"normal", "tree", "ir", "llvm"};
  const std::size_t equals = option.find('=');
  const std::string_view name = equals == std::string_view::npos ? "" : option.substr(equals + 1);
  const auto stage = std::ranges::find(kStages, name);
  if (stage != kStages.end()) return static_cast<Stage>(stage - kStages.begin());
  throw Fault(fmt::format("{}the option --dump takes =normal, =tree, =ir or =llvm",
                          name.empty() ? "" : fmt::format("unknown stage '{}'; ", name)));
}

class Parser {
 public:
  explicit Parser(std::span<const std::string> words) : words_(words) {}

  Options parse() {
    if (!words_.empty() && std::ranges::count(kCommands, words_[0]) > 0) {
      const std::string& command = take();
      options_.action = command == "run" ? Action::Run : command == "check" ? Action::Check : Action::Repl;
    }
    while (!words_.empty()) {
      if (words_[0] == "--help") return {Action::Help};
      if (words_[0] == "--version") return {Action::Version};
      if (runs() && words_[0] != "-g" && take_for_program()) continue;
      const std::string& word = take();
      if (word.size() > 1 && word[0] == '-') {
        add_option(word);
      } else {
        add_file(word);
      }
    }
    check();
    if (runs()) options_.keeps_traced_code = options_.run.code() == Program::Code::Traced;
    if (options_.action == Action::Check) options_.optimise = options_.keeps_traced_code = false;
    return std::move(options_);
  }

 private:
  const std::string& take() { return std::exchange(words_, words_.subspan(1)).front(); }

  [[nodiscard]] bool runs() const {
    return options_.action == Action::Run || options_.action == Action::Repl;
  }

  bool take_for_program() {
    if (words_[0] == "--") {
      options_.run.arguments.assign(words_.begin() + 1, words_.end());
      words_ = {};
      return true;
    }
    const std::size_t count = take_run_option(words_, options_.run);
    for (std::size_t index = 0; index < count; ++index) options_.run_words.push_back(take());
    return count > 0;
  }

  std::string value_of(const std::string& option) {
    if (option.size() > 2) return option.substr(2);
    if (words_.empty() || words_[0].empty()) throw Fault(fmt::format("the option {} needs a value", option));
    return take();
  }

  void stop_at(Action action, const std::string& option) {
    if (runs() || options_.action == Action::Check) {
      throw Fault(fmt::format("the option {} does not go with run, check or repl", option));
    }
    options_.action = std::max(options_.action, action);
  }

  void add_option(const std::string& word) {
    const char letter = word[1];
    if (is_among(word, {"-c", "-S", "-C"})) {
      stop_at(letter == 'c' ? Action::Compile : letter == 'S' ? Action::Assemble : Action::Translate, word);
    } else if (letter == 'o') {
      stop_at(Action::Link, "-o");
      options_.output = value_of(word);
    } else if (letter == 'O' && word.size() <= 3 &&
               word.find_first_not_of("0123456789s", 2) == std::string::npos) {
      options_.optimise = word != "-O0";
    } else if (word == "-v" || word == "-d") {
      options_.is_verbose = true;
      options_.is_dry_run |= letter == 'd';
    } else if (word == "-g" || (word == "--perf" && options_.action == Action::Run)) {
      options_.has_lines = true;
      options_.tells_perf |= word == "--perf";
      options_.compiler_flags.emplace_back("-g");
    } else if (word == "-w" || word == "-n") {
      (word == "-w" ? options_.warns : options_.keeps_traced_code) = false;
    } else if (word.starts_with("--diagnostics")) {
      if (!is_among(word, {"--diagnostics=json", "--diagnostics=text"}))
        throw Fault("the option --diagnostics takes =json or =text");
      options_.wants_json = word.ends_with("json");
    } else if (word.starts_with("--backend")) {
      if (!is_among(word, {"--backend=llvm", "--backend=c++"}))
        throw Fault("the option --backend takes =llvm or =c++");
      options_.prefers_cxx = word.ends_with("c++");
    } else if (word == "--dump" || word.starts_with("--dump=")) {
      options_.dump = stage_named_in(word);
    } else if (letter == 'I') {
      options_.compiler_flags.push_back("-I" + value_of(word));
    } else if (letter == 'L' || letter == 'l') {
      options_.linker_flags.push_back(word.substr(0, 2) + value_of(word));
    } else if (letter == 'P' || letter == 'D' || letter == 'K') {
      value_of(word);  // Like the options below, these direct parts of KLIC that kl1c does without.
    } else if (!is_among(word, {"-dp", "-shm", "-R"}) && letter != 'x' && letter != 'X') {
      const bool is_run_option = std::string_view("pEehHts").find(letter) != std::string_view::npos ||
                                 word == "--lazy" || word.starts_with("--stats") ||
                                 word.starts_with("--simulate") || word.starts_with("--costs") ||
                                 word == "--profile" || word.starts_with("--timeline");
      throw Fault(fmt::format("unknown option {}; {}", word,
                              is_run_option && !runs()
                                  ? "run options go to kl1c run or to the compiled program"
                                  : "see kl1c --help"));
    }
  }

  void add_file(const std::string& path) {
    const std::string extension = std::filesystem::path(path).extension();
    if (is_among(extension, {".c", ".cpp", ".cc", ".cxx", ".o", ".a", ".so"})) {
      options_.foreign.push_back(path);
    } else if (extension == ".kl1" || extension == ".KL1") {
      options_.sources.push_back(path);
    } else if (const auto command = syntax::nearest(path, kCommands);
               command && options_.action == Action::Link) {
      throw Fault(fmt::format("unknown command '{}'; did you mean 'kl1c {}'?", path, *command));
    } else {
      throw Fault(fmt::format("'{}' is not a .kl1, .c, .cpp or .o file{}", path,
                              options_.action == Action::Run ? "; the program's arguments follow --" : ""));
    }
  }

  void check_dump() const {
    if (options_.action == Action::Check || options_.action == Action::Repl)
      throw Fault("the option --dump does not go with check or repl");
    if (!options_.output.empty())
      throw Fault("the option --dump prints on standard output, so it takes no -o");
    if (options_.sources.empty()) throw Fault("the option --dump needs a KL1 file");
  }

  void check() const {
    if (options_.dump) check_dump();
    const std::size_t inputs = options_.sources.size() + options_.foreign.size();
    if (options_.action == Action::Repl && !options_.foreign.empty())
      throw Fault("kl1c repl loads only KL1 files");
    if (inputs == 0 && options_.action != Action::Repl) throw Fault("no input files; see kl1c --help");
    if (inputs > 1 && !options_.foreign.empty() && !options_.output.empty() &&
        options_.action != Action::Link) {
      throw Fault("with -c, -C or -S, the option -o needs a single input file, or only KL1 files");
    }
    if (options_.output.ends_with(".kl1"))
      throw Fault(
          fmt::format("the output '{}' would be taken for, or replace, a source file", options_.output));
    for (const std::string& input : options_.foreign) {
      std::error_code ignored;
      if (std::filesystem::equivalent(input, options_.output, ignored))
        throw Fault(fmt::format("the output would replace the input '{}'", input));
    }
  }

  std::span<const std::string> words_;
  Options options_;
};

}  // namespace

Options parse_options(std::span<const std::string> words) { return Parser(words).parse(); }

std::string help_text() {
  return fmt::format(R"(usage: kl1c [options] FILE...                          compile to an executable
       kl1c run [run options] FILE... [-- ARGUMENTS]   compile in memory and run
       kl1c check FILE...                              only report mistakes, with mode analysis
       kl1c repl [run options] [FILE...]               run goals as they are typed

A FILE is KL1 (.kl1), C (.c), C++ (.cpp) or compiled (.o, .a, .so).

Options:
  -o FILE           the output (default a.out)
  -c, -S, -C        stop at an object, assembly or C++ file for each input
  -O0               do not optimise
  --backend=c++     compile through the C++ compiler, not LLVM
  -g                keep information for a debugger; with run, --perf does so for perf too
  -n                leave out the code that -t and --profile need
  -w                show no warnings
  --diagnostics=json
  --dump=STAGE      print a stage of the compiler and stop: normal, tree, ir or llvm
  -I DIR            where C and C++ find their headers
  -L DIR, -l NAME   link with a library
  -v, -d            show the commands that are run; -d runs none
  --help, --version

Run options, which a compiled program takes too:
{})",
                     run_options_help());
}

}  // namespace kl1::driver
