// What is used of SQLite. The library is loaded on first use, so that other programs do not need it.
#pragma once

#include <dlfcn.h>
#include <sqlite3.h>

#include <string>

#include "kl1/error.hpp"

namespace kl1::store {

class Sqlite {
  void* library_ = dlopen("libsqlite3.so.0", RTLD_NOW);

  [[nodiscard]] void* find(const char* name) const {
    void* const address = library_ != nullptr ? dlsym(library_, name) : nullptr;
    if (address == nullptr) throw Fault(std::string("cannot load SQLite: ") + dlerror());
    return address;
  }

 public:
// NOLINTBEGIN(bugprone-macro-parentheses): the name is being declared
#define KL1_SQLITE(name) \
  decltype(&sqlite3_##name) name = reinterpret_cast<decltype(name)>(find("sqlite3_" #name))
  // NOLINTEND(bugprone-macro-parentheses)
  KL1_SQLITE(open_v2);
  KL1_SQLITE(close);
  KL1_SQLITE(errcode);
  KL1_SQLITE(errmsg);
  KL1_SQLITE(busy_handler);
  KL1_SQLITE(progress_handler);
  KL1_SQLITE(prepare_v2);
  KL1_SQLITE(finalize);
  KL1_SQLITE(reset);
  KL1_SQLITE(step);
  KL1_SQLITE(bind_null);
  KL1_SQLITE(bind_int64);
  KL1_SQLITE(bind_double);
  KL1_SQLITE(bind_text64);
  KL1_SQLITE(bind_blob64);
  KL1_SQLITE(column_type);
  KL1_SQLITE(column_int64);
  KL1_SQLITE(column_double);
  KL1_SQLITE(column_text);
  KL1_SQLITE(column_blob);
  KL1_SQLITE(column_bytes);
#undef KL1_SQLITE
};

/// Throws Fault if it cannot be loaded.
inline const Sqlite& sqlite() {
  static const Sqlite library;
  return library;
}

}  // namespace kl1::store
