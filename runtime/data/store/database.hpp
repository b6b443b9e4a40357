// One table of an SQLite file, opened read-only.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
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
  /// Changes when another program writes to the file, or opens it with a write-ahead log.
  struct FileState {
    std::filesystem::file_time_type modified;
    std::uintmax_t size = 0;
    bool has_shm_file = false;

    bool operator==(const FileState&) const = default;
  };

  void connect();
  bool try_connect(const char* parameters);
  void disconnect();
  [[nodiscard]] FileState file_state() const;
  [[nodiscard]] bool has_changed_unlocked() const;
  void check_names();
  std::optional<Cell> look_up(const Cell& key);
  void prepare(const std::string& query);
  [[noreturn]] void fail() const;

  Table table_;
  std::filesystem::path file_;  ///< With no links in it, since SQLite keeps its log beside the real file.
  std::optional<FileState> unlocked_state_;  ///< Set while the file is read without SQLite's locks.
  sqlite3* connection_ = nullptr;
  sqlite3_stmt* statement_ = nullptr;
  bool is_open_ = false;
  std::atomic<bool> is_cancelled_ = false;
};

}  // namespace kl1::store
