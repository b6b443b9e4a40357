// One table of an SQLite file, opened read-only. The library is loaded on first use, so that programs without
// such a store do not need it.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "data/store/settings.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace kl1::store {

/// A key or a value: NULL, an integer, a float, or the bytes of a text or a blob.
using Cell = std::variant<std::monostate, std::int64_t, double, std::string>;

/// One thread at a time may use it. Each call may block, and throws Fault with the file's name.
class Database {
 public:
  explicit Database(Table table) : table_(std::move(table)) {}
  ~Database();
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;

  /// Checks that the table and its columns are there.
  void open();
  std::optional<Cell> find(const Cell& key);
  /// Makes the call that is running, and all later ones, fail soon. Any thread may call it.
  void cancel() { is_cancelled_ = true; }

 private:
  void connect();
  void check_names();
  void prepare(const std::string& query);
  [[noreturn]] void fail() const;

  Table table_;
  sqlite3* connection_ = nullptr;
  sqlite3_stmt* statement_ = nullptr;
  bool is_open_ = false;
  std::atomic<bool> is_cancelled_ = false;
};

}  // namespace kl1::store
