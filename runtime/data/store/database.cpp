#include "data/store/database.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <memory>
#include <thread>
#include <vector>

#include "data/store/sqlite.hpp"
#include "kl1/term.hpp"
#include "syntax/spelling.hpp"

namespace kl1::store {
namespace {

std::string quoted_name(std::string_view name) {
  std::string text = "\"";
  for (const char byte : name) text.append(byte == '"' ? 2 : 1, byte);
  return text + '"';
}

/// SQLite takes options only in a URI, where these three characters of a path have meanings.
std::string file_uri(const std::filesystem::path& file) {
  std::string uri = "file://";
  for (const char byte : file.native())
    uri += byte == '%' ? "%25" : byte == '?' ? "%3F" : byte == '#' ? "%23" : std::string(1, byte);
  return uri;
}

bool is_in_wal_mode(const std::filesystem::path& file) {
  constexpr int kReadVersionOffset = 19;
  constexpr int kWalVersion = 2;
  return std::ifstream(file, std::ios::binary).seekg(kReadVersionOffset).get() == kWalVersion;
}

Cell cell_at(sqlite3_stmt* row, int column) {
  const int type = sqlite().column_type(row, column);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER) return std::int64_t{sqlite().column_int64(row, column)};
  if (type == SQLITE_FLOAT) return sqlite().column_double(row, column);
  // Asking for text converts that of a UTF-16 database.
  const void* const bytes =
      type == SQLITE_TEXT ? sqlite().column_text(row, column) : sqlite().column_blob(row, column);
  if (bytes == nullptr) return std::string();
  return std::string(static_cast<const char*>(bytes),
                     static_cast<std::size_t>(sqlite().column_bytes(row, column)));
}

/// The integer that a key spells, if it is too wide for a KL1 program to give in any other way.
std::optional<std::int64_t> wide_integer_in(const std::string& key) {
  std::int64_t integer = 0;
  std::from_chars(key.data(), key.data() + key.size(), integer);
  return Term::integer(integer).as_integer() != integer ? std::optional(integer) : std::nullopt;
}

/// A string may be a text, a blob or a wide integer, so the query has a parameter for each.
int bind_key(sqlite3_stmt* query, int parameter, const Cell& key) {
  if (const auto* integer = std::get_if<std::int64_t>(&key))
    return sqlite().bind_int64(query, parameter, *integer);
  if (const auto* real = std::get_if<double>(&key)) return sqlite().bind_double(query, parameter, *real);
  const auto& text = std::get<std::string>(key);
  if (parameter == 1)
    return sqlite().bind_text64(query, 1, text.data(), text.size(), SQLITE_STATIC, SQLITE_UTF8);
  if (parameter == 2) return sqlite().bind_blob64(query, 2, text.data(), text.size(), SQLITE_STATIC);
  const std::optional<std::int64_t> wide = wide_integer_in(text);
  return wide ? sqlite().bind_int64(query, parameter, *wide) : sqlite().bind_null(query, parameter);
}

/// In a column of numbers, SQLite matches "007", " 7" and "7e0" with 7. Only "7" is that number's own text.
bool is_true_match(const Cell& key, const Cell& found) {
  const auto* const text = std::get_if<std::string>(&key);
  if (text == nullptr) return true;
  if (const auto* integer = std::get_if<std::int64_t>(&found)) return *text == std::to_string(*integer);
  const auto* const real = std::get_if<double>(&found);
  if (real == nullptr) return true;
  constexpr std::size_t kLongestFloat = 400;
  std::array<char, kLongestFloat> buffer{};
  const std::string digits(buffer.data(),
                           std::to_chars(buffer.begin(), buffer.end(), *real, std::chars_format::fixed).ptr);
  return *text == digits || *text == digits + ".0";
}

std::string hint(std::string_view name, const std::vector<std::string>& known) {
  constexpr std::size_t kMostListed = 20;
  const std::vector<std::string_view> names(known.begin(), known.end());
  if (const auto meant = syntax::nearest(name, names)) return "; did you mean " + quoted_name(*meant) + '?';
  if (names.size() > kMostListed) return "";
  std::string text;
  for (const std::string_view each : names) text += (text.empty() ? "; it has " : ", ") + quoted_name(each);
  return text;
}

}  // namespace

Database::~Database() { disconnect(); }

void Database::disconnect() {
  is_open_ = false;
  unlocked_state_.reset();
  if (connection_ == nullptr) return;
  sqlite().finalize(std::exchange(statement_, nullptr));
  sqlite().close(std::exchange(connection_, nullptr));
}

void Database::fail() const {
  throw Fault("cannot read " + table_.path + ": " + sqlite().errmsg(connection_));
}

Database::FileState Database::file_state() const {
  std::error_code ignored;
  return {std::filesystem::last_write_time(file_, ignored), std::filesystem::file_size(file_, ignored),
          std::filesystem::exists(file_.native() + "-shm", ignored)};
}

bool Database::has_changed_unlocked() const { return unlocked_state_ && *unlocked_state_ != file_state(); }

void Database::connect() {
  std::error_code error;
  if (file_.empty()) file_ = std::filesystem::canonical(table_.path, error);
  // Opening a pipe would block for good.
  if (error || !std::filesystem::is_regular_file(file_, error))
    throw Fault("cannot read " + table_.path + ": " + (error ? error.message() : "it is not a file"));
  const FileState state = file_state();
  if (try_connect("")) return;

  // Even a reader of a file in WAL mode makes two files beside it. If it may not, and there is no log, then
  // nobody is writing and the file itself has all the data.
  const int code = sqlite().errcode(connection_);
  if ((code != SQLITE_READONLY && code != SQLITE_CANTOPEN) || !is_in_wal_mode(file_)) fail();
  if (std::filesystem::file_size(file_.native() + "-wal", error) > 0 && !error) {
    throw Fault("cannot read " + table_.path + ": some of its data is in " + file_.filename().native() +
                "-wal, which SQLite can read only with a -shm file beside it; copy both to a folder that you "
                "may write to, or have their owner run PRAGMA wal_checkpoint(TRUNCATE)");
  }
  if (!try_connect("?immutable=1")) fail();
  unlocked_state_ = state;
}

/// If this gives false, the connection has the reason.
bool Database::try_connect(const char* parameters) {
  disconnect();
  if (sqlite().open_v2((file_uri(file_) + parameters).c_str(), &connection_,
                       SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr) != SQLITE_OK)
    return false;

  const auto wait_for_writer = [](void* self, int tries) {
    constexpr int kMostTries = 1000;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    return tries < kMostTries && !static_cast<Database*>(self)->is_cancelled_ ? 1 : 0;
  };
  const auto must_stop = [](void* self) { return static_cast<Database*>(self)->is_cancelled_ ? 1 : 0; };
  constexpr int kStepsBetweenLooks = 10'000;
  sqlite().busy_handler(connection_, wait_for_writer, this);
  sqlite().progress_handler(connection_, kStepsBetweenLooks, must_stop, this);
  // SQLite reads the file only when a query first needs it.
  return sqlite().prepare_v2(connection_, "SELECT 1 FROM sqlite_master", -1, &statement_, nullptr) ==
         SQLITE_OK;
}

void Database::prepare(const std::string& query) {
  sqlite().finalize(std::exchange(statement_, nullptr));
  if (sqlite().prepare_v2(connection_, query.c_str(), -1, &statement_, nullptr) != SQLITE_OK) fail();
}

/// Finds out which name is wrong, if one is.
void Database::check_names() {
  const auto names = [this](const std::string& query, const std::string& parameter) {
    prepare(query);
    const Cell text = parameter;
    bind_key(statement_, 1, text);
    std::vector<std::string> found;
    int status = 0;
    while ((status = sqlite().step(statement_)) == SQLITE_ROW)
      found.push_back(std::get<std::string>(cell_at(statement_, 0)));
    if (status != SQLITE_DONE) fail();
    return found;
  };
  const std::vector<std::string> columns = names("SELECT name FROM pragma_table_xinfo(?1)", table_.name);
  if (columns.empty()) {
    throw Fault(
        table_.path + " has no table " + quoted_name(table_.name) +
        hint(table_.name, names("SELECT name FROM sqlite_master WHERE type IN (?1, 'view')", "table")));
  }
  for (const std::string& column : {table_.key_column, table_.value_column}) {
    try {
      prepare("SELECT t." + quoted_name(column) + " FROM " + quoted_name(table_.name) + " AS t");
    } catch (const Fault&) {
      throw Fault("the table " + quoted_name(table_.name) + " of " + table_.path + " has no column " +
                  quoted_name(column) + hint(column, columns));
    }
  }
}

void Database::open() {
  if (is_open_) return;
  connect();
  check_names();
  // Without the "t.", SQLite would take the quoted name of a missing column for a string.
  const std::string key = "t." + quoted_name(table_.key_column);
  prepare("SELECT " + key + ", t." + quoted_name(table_.value_column) + " FROM " + quoted_name(table_.name) +
          " AS t WHERE " + key + " IN (?1, ?2, ?3)");
  is_open_ = true;
}

std::optional<Cell> Database::find(const Cell& key) {
  // Without locks, what was read while the file changed may be torn, and is read again.
  for (;; disconnect()) {
    try {
      std::optional<Cell> found = look_up(key);
      if (!has_changed_unlocked()) return found;
    } catch (const Fault&) {
      if (is_cancelled_ || !has_changed_unlocked()) throw;
    }
  }
}

std::optional<Cell> Database::look_up(const Cell& key) {
  open();
  // Until it is reset, the query keeps writers out.
  const std::unique_ptr<sqlite3_stmt, decltype(sqlite().reset)> query(statement_, sqlite().reset);
  for (const int parameter : {1, 2, 3}) {
    if (bind_key(statement_, parameter, key) != SQLITE_OK) fail();
  }
  int status = 0;
  while ((status = sqlite().step(statement_)) == SQLITE_ROW) {
    if (is_true_match(key, cell_at(statement_, 0))) return cell_at(statement_, 1);
  }
  if (status != SQLITE_DONE) fail();
  return std::nullopt;
}

}  // namespace kl1::store
