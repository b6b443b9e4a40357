#include "data/store/database.hpp"

#include <dlfcn.h>
#include <sqlite3.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <memory>
#include <thread>
#include <vector>

#include "syntax/spelling.hpp"

namespace kl1::store {
namespace {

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
  KL1_SQLITE(errmsg);
  KL1_SQLITE(busy_handler);
  KL1_SQLITE(progress_handler);
  KL1_SQLITE(prepare_v2);
  KL1_SQLITE(finalize);
  KL1_SQLITE(reset);
  KL1_SQLITE(step);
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

const Sqlite& sqlite() {
  static const Sqlite library;
  return library;
}

std::string quoted_name(std::string_view name) {
  std::string text = "\"";
  for (const char byte : name) text.append(byte == '"' ? 2 : 1, byte);
  return text + '"';
}

Cell first_column(sqlite3_stmt* row) {
  const int type = sqlite().column_type(row, 0);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER) return std::int64_t{sqlite().column_int64(row, 0)};
  if (type == SQLITE_FLOAT) return sqlite().column_double(row, 0);
  // Asking for text converts that of a UTF-16 database.
  const void* const bytes = type == SQLITE_TEXT ? sqlite().column_text(row, 0) : sqlite().column_blob(row, 0);
  if (bytes == nullptr) return std::string();
  return std::string(static_cast<const char*>(bytes),
                     static_cast<std::size_t>(sqlite().column_bytes(row, 0)));
}

/// A string may be a text or a blob, so the query has a parameter for each.
int bind_key(sqlite3_stmt* query, int parameter, const Cell& key) {
  if (const auto* integer = std::get_if<std::int64_t>(&key))
    return sqlite().bind_int64(query, parameter, *integer);
  if (const auto* real = std::get_if<double>(&key)) return sqlite().bind_double(query, parameter, *real);
  const auto& text = std::get<std::string>(key);
  if (parameter == 1)
    return sqlite().bind_text64(query, 1, text.data(), text.size(), SQLITE_STATIC, SQLITE_UTF8);
  return sqlite().bind_blob64(query, parameter, text.data(), text.size(), SQLITE_STATIC);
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

Database::~Database() {
  if (connection_ == nullptr) return;
  sqlite().finalize(statement_);
  sqlite().close(connection_);
}

void Database::fail() const {
  throw Fault("cannot read " + table_.path + ": " + sqlite().errmsg(connection_));
}

void Database::connect() {
  // Opening a pipe would block for good.
  std::error_code error;
  if (!std::filesystem::is_regular_file(table_.path, error))
    throw Fault("cannot read " + table_.path + ": " + (error ? error.message() : "it is not a file"));
  if (sqlite().open_v2(table_.path.c_str(), &connection_, SQLITE_OPEN_READONLY, nullptr) != SQLITE_OK) fail();

  const auto wait_for_writer = [](void* self, int tries) {
    constexpr int kMostTries = 1000;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    return tries < kMostTries && !static_cast<Database*>(self)->is_cancelled_ ? 1 : 0;
  };
  const auto must_stop = [](void* self) { return static_cast<Database*>(self)->is_cancelled_ ? 1 : 0; };
  constexpr int kStepsBetweenLooks = 10'000;
  sqlite().busy_handler(connection_, wait_for_writer, this);
  sqlite().progress_handler(connection_, kStepsBetweenLooks, must_stop, this);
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
      found.push_back(std::get<std::string>(first_column(statement_)));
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
  if (connection_ == nullptr) connect();
  check_names();
  // Without the "t.", SQLite would take the quoted name of a missing column for a string.
  prepare("SELECT t." + quoted_name(table_.value_column) + " FROM " + quoted_name(table_.name) +
          " AS t WHERE t." + quoted_name(table_.key_column) + " IN (?1, ?2) LIMIT 1");
  is_open_ = true;
}

std::optional<Cell> Database::find(const Cell& key) {
  open();
  // Until it is reset, the query keeps writers out.
  const std::unique_ptr<sqlite3_stmt, decltype(sqlite().reset)> query(statement_, sqlite().reset);
  if (bind_key(statement_, 1, key) != SQLITE_OK || bind_key(statement_, 2, key) != SQLITE_OK) fail();
  const int status = sqlite().step(statement_);
  if (status == SQLITE_ROW) return first_column(statement_);
  if (status != SQLITE_DONE) fail();
  return std::nullopt;
}

}  // namespace kl1::store
