// What a Runtime has been given, and its current run.
#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include "core/image.hpp"
#include "embed/session.hpp"
#include "kl1/runtime.hpp"

namespace kl1 {

struct Runtime::State {
  /// For anything but the current run's own business. Throws Error on one of the runtime's nodes, which
  /// whoever holds the lock may be waiting for.
  std::unique_lock<std::mutex> lock();

  // The rest need the lock.

  /// `owner` keeps the unit's code in memory.
  void add_unit(abi::Unit& unit, std::shared_ptr<void> owner);
  void link();
  detail::Session& current_session();

  RunOptions options;
  std::size_t process_stack_bytes = 0;
  std::mutex mutex;

  std::set<image::Name> defined;  ///< By the host, or by what it has loaded.
  std::deque<std::string> texts;  ///< The names that the library refers to.
  std::vector<std::shared_ptr<void>> owners;
  Library library = Library::standard();
  std::vector<abi::Unit*> unlinked;
  bool needs_linking = true;
  std::unique_ptr<Program> program;
  std::shared_ptr<detail::Session> session;
};

}  // namespace kl1
