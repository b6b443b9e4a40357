// Gives libedit its keys, and deals with signals meanwhile. libedit's own handlers (EL_SIGNAL) send each
// signal on to the whole process group, and so would end a script that started the REPL.
#pragma once

#include <histedit.h>

#include "launch/run/stop_signals.hpp"

namespace kl1::repl {

/// Lasts while one line is edited. After a signal other than Ctrl-C, its destructor ends the process.
class Keyboard {
 public:
  explicit Keyboard(EditLine* line);

  /// As libedit's EL_GETCFN: 1 for a key, 0 at the end of the input, and -1 after an error or a stop signal.
  int read_key(wchar_t& key);

 private:
  bool await_byte();
  void follow_terminal();

  EditLine* line_;
  StopSignals stop_signals_{StopSignals::CtrlC::EndsRun};
  io::Descriptor terminal_changed_;
  SignalHandlers terminal_handlers_;
};

}  // namespace kl1::repl
