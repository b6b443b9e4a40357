#include "repl/line_reader.hpp"

#include <fcntl.h>
#include <histedit.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <csignal>
#include <cstdio>
#include <filesystem>

#include "syntax/diagnostics.hpp"

namespace kl1::repl {
namespace {

namespace fs = std::filesystem;

constexpr int kHistoryLines = 1000;

volatile std::sig_atomic_t was_interrupted = 0;
volatile std::sig_atomic_t no_input = -1;

/// libedit misses a signal that comes just before it reads, so this also ends its input.
void note_interrupt(int /*signal*/) {
  was_interrupted = 1;
  dup2(no_input, STDIN_FILENO);
}

/// Null at the end of the input, or after Ctrl-C.
const char* edit_line(EditLine* line, int& length) {
  const int terminal = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
  no_input = terminal < 0 ? -1 : open("/dev/null", O_RDONLY | O_CLOEXEC);
  was_interrupted = 0;
  struct sigaction action{};
  struct sigaction earlier{};
  action.sa_handler = note_interrupt;
  sigaction(SIGINT, &action, &earlier);
  const char* const text = el_gets(line, &length);
  sigaction(SIGINT, &earlier, nullptr);
  if (no_input >= 0) close(no_input);
  if (terminal >= 0) {
    dup2(terminal, STDIN_FILENO);
    close(terminal);
  }
  return text;
}

fs::path history_path() {
  const char* const state = std::getenv("XDG_STATE_HOME");
  const char* const home = std::getenv("HOME");
  if (state != nullptr && *state == '/') return fs::path(state) / "kl1" / "history";
  return home != nullptr && *home == '/' ? fs::path(home) / ".local/state/kl1/history" : fs::path();
}

std::vector<std::string> files_like(const std::string& start) {
  std::vector<std::string> found;
  const std::string folder = start.substr(0, start.rfind('/') + 1);
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error);
       !error && entry != fs::directory_iterator(); entry.increment(error)) {
    std::error_code ignored;
    const bool is_folder = entry->is_directory(ignored);
    if (is_folder || entry->path().extension() == ".kl1")
      found.push_back(folder + entry->path().filename().string() + (is_folder ? "/" : ""));
  }
  return found;
}

}  // namespace

struct LineReader::Editor {
  static Editor& of(EditLine* line) {
    void* editor = nullptr;
    el_get(line, EL_CLIENTDATA, &editor);
    return *static_cast<Editor*>(editor);
  }

  static unsigned char complete(EditLine* line, int /*key*/) {
    const std::string before(el_line(line)->buffer, el_line(line)->cursor);
    const bool is_file = before.starts_with(":load ");
    const std::string word = before.substr(before.find_last_of(is_file ? " " : " ,()[]{}|;") + 1);
    std::vector<std::string> matches = is_file ? files_like(word) : of(line).words();
    std::erase_if(matches, [&word](const std::string& each) { return !each.starts_with(word); });
    std::ranges::sort(matches);
    matches.erase(std::unique(matches.begin(), matches.end()), matches.end());
    if (matches.empty()) return CC_REFRESH_BEEP;
    const std::string common(matches.front().begin(),
                             std::ranges::mismatch(matches.front(), matches.back()).in1);
    if (common.size() > word.size()) return el_insertstr(line, common.c_str() + word.size()), CC_REFRESH;
    std::fputs("\n", stdout);
    for (const std::string& match : matches) std::printf("%s  ", syntax::made_safe(match).c_str());
    std::fputs("\n", stdout);
    return CC_REDISPLAY;
  }

  std::function<std::vector<std::string>()> words;
  std::unique_ptr<History, decltype(&history_end)> lines{history_init(), history_end};
  std::unique_ptr<EditLine, decltype(&el_end)> line{el_init("kl1c", stdin, stdout, stderr), el_end};
  const char* prompt = "";
  HistEvent event{};
};

LineReader::LineReader(std::function<std::vector<std::string>()> words) {
  if (isatty(STDIN_FILENO) == 0) return;
  std::setlocale(LC_CTYPE, "");
  editor_ = std::make_unique<Editor>(Editor{std::move(words)});
  EditLine* const line = editor_->line.get();
  history(editor_->lines.get(), &editor_->event, H_SETSIZE, kHistoryLines);
  history(editor_->lines.get(), &editor_->event, H_LOAD, history_path().c_str());
  el_set(line, EL_CLIENTDATA, editor_.get());
  el_set(line, EL_PROMPT, +[](EditLine* self) { return Editor::of(self).prompt; });
  el_set(line, EL_EDITOR, "emacs");
  el_set(line, EL_SIGNAL, 1);
  el_set(line, EL_HIST, history, editor_->lines.get());
  el_set(line, EL_ADDFN, "complete", "Complete a name", Editor::complete);
  el_set(line, EL_BIND, "^I", "complete", nullptr);
  el_source(line, nullptr);
}

LineReader::~LineReader() {
  if (!editor_) return;
  std::error_code ignored;
  fs::create_directories(history_path().parent_path(), ignored);
  history(editor_->lines.get(), &editor_->event, H_SAVE, history_path().c_str());
}

std::optional<std::string> LineReader::read(const char* prompt) {
  if (!editor_) {
    // A byte at a time, so that a goal or the tracer can read what follows.
    std::string text;
    for (char byte = 0; byte != '\n' && ::read(STDIN_FILENO, &byte, 1) == 1;) text += byte;
    return text.empty() ? std::nullopt : std::optional(text);
  }
  editor_->prompt = prompt;
  int length = 0;
  const char* const text = edit_line(editor_->line.get(), length);
  if (text == nullptr) std::fputs("\n", stdout);
  if (was_interrupted != 0) throw Interrupted();
  if (text == nullptr) return std::nullopt;
  if (length > 1) history(editor_->lines.get(), &editor_->event, H_ENTER, text);
  return text;
}

}  // namespace kl1::repl
