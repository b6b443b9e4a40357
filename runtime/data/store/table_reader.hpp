// Reads a Database on a thread of its own, so that the node goes on meanwhile.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "data/common/key.hpp"
#include "data/store/database.hpp"

namespace kl1::store {

class TableReader {
 public:
  struct Query {
    std::optional<Key> key;  ///< Without one, the table is only opened.
    Cell sought;
    std::optional<Cell> found;
    std::string error;

    /// `{Value}` or `{}`. Throws Fault if there was an error.
    [[nodiscard]] Term answer(Heap& heap) const;
  };

  TableReader(Node& node, Table table) : node_(node), database_(std::move(table)) {}
  ~TableReader();

  /// Throws Fault if no column could hold the key.
  static Cell to_cell(Heap& heap, Term key);

  void ask(Query query);
  std::vector<Query> take_answered();
  [[nodiscard]] bool has_answers() const { return has_answers_; }
  [[nodiscard]] bool is_busy() const { return untaken_ > 0; }

 private:
  void work();
  void answer(Query query);

  Node& node_;
  Database database_;
  std::size_t untaken_ = 0;

  std::mutex mutex_;
  std::condition_variable has_work_;
  std::deque<Query> asked_;
  std::vector<Query> answered_;
  std::atomic<bool> has_answers_ = false;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace kl1::store
