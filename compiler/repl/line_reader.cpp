#include "repl/line_reader.hpp"

#include <histedit.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cstdio>
#include <filesystem>

#include "repl/keyboard.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::repl {
namespace {

namespace fs = std::filesystem;

constexpr int kHistoryLines = 1000;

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

  void save_history() {
    std::error_code ignored;
    fs::create_directories(history_path().parent_path(), ignored);
    history(lines.get(), &event, H_SAVE, history_path().c_str());
  }

  std::function<std::vector<std::string>()> words;
  std::unique_ptr<History, decltype(&history_end)> lines{history_init(), history_end};
  std::unique_ptr<EditLine, decltype(&el_end)> line{el_init("kl1c", stdin, stdout, stderr), el_end};
  const char* prompt = "";
  Keyboard* keyboard = nullptr;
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
  el_set(
      line, EL_GETCFN,
      +[](EditLine* self, wchar_t* key) { return Editor::of(self).keyboard->read_key(*key); });
  el_set(line, EL_HIST, history, editor_->lines.get());
  el_set(line, EL_ADDFN, "complete", "Complete a name", Editor::complete);
  el_set(line, EL_BIND, "^I", "complete", nullptr);
  el_source(line, nullptr);
}

LineReader::~LineReader() {
  if (editor_) editor_->save_history();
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
  Keyboard keyboard(editor_->line.get());
  editor_->keyboard = &keyboard;
  const char* const text = el_gets(editor_->line.get(), &length);
  editor_->keyboard = nullptr;
  if (text == nullptr) std::fputs("\n", stdout);
  if (StopSignals::caught() == SIGINT) throw Interrupted();
  if (StopSignals::caught() != 0) {
    editor_->save_history();
    std::fflush(stdout);
    StopSignals::pass_on();
  }
  if (text == nullptr) return std::nullopt;
  if (length > 1) history(editor_->lines.get(), &editor_->event, H_ENTER, text);
  return text;
}

}  // namespace kl1::repl
