#include "data/store/table_reader.hpp"

#include <utility>

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"

namespace kl1::store {

Term TableReader::Query::answer(Heap& heap) const {
  if (!error.empty()) throw Fault(error);
  if (!found) return make_vector(heap, {});
  Term value = Term::atom("null");
  if (const auto* real = std::get_if<double>(&*found)) value = heap.real(*real);
  if (const auto* bytes = std::get_if<std::string>(&*found)) value = make_string(heap, *bytes);
  if (const auto* integer = std::get_if<std::int64_t>(&*found)) {
    value = Term::integer(*integer);
    // A KL1 integer has 60 bits. The digits of a wider one lose nothing, and serve as a key.
    if (value.as_integer() != *integer) value = make_string(heap, std::to_string(*integer));
  }
  return make_vector(heap, {value});
}

Cell TableReader::to_cell(Heap& heap, Term key) {
  if (key.is_integer()) return key.as_integer();
  if (key.is_float()) return key.as_float();
  if (key.is_atom()) return std::string(key.as_atom().name());
  if (is_string(key)) return std::string(string_bytes(heap, key));
  throw Fault("a key of a table must be a number, a string or an atom");
}

TableReader::~TableReader() {
  if (!thread_.joinable()) return;
  database_.cancel();
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  has_work_.notify_one();
  thread_.join();
}

void TableReader::ask(Query query) {
  ++untaken_;
  // A thread would make a simulation differ from run to run.
  if (node_.options().simulation_seed) return answer(std::move(query));
  if (!thread_.joinable()) thread_ = std::thread([this] { work(); });
  {
    const std::lock_guard lock(mutex_);
    asked_.push_back(std::move(query));
  }
  has_work_.notify_one();
}

void TableReader::work() {
  for (;;) {
    std::unique_lock lock(mutex_);
    has_work_.wait(lock, [this] { return is_stopping_ || !asked_.empty(); });
    if (is_stopping_) return;
    Query query = std::move(asked_.front());
    asked_.pop_front();
    lock.unlock();
    answer(std::move(query));
  }
}

void TableReader::answer(Query query) {
  try {
    database_.open();
    if (query.key) query.found = database_.find(query.sought);
  } catch (const std::exception& error) {
    query.error = error.what();
  }
  {
    const std::lock_guard lock(mutex_);
    answered_.push_back(std::move(query));
    has_answers_ = true;
  }
  node_.interrupt();
}

std::vector<TableReader::Query> TableReader::take_answered() {
  if (!has_answers_) return {};
  const std::lock_guard lock(mutex_);
  has_answers_ = false;
  untaken_ -= answered_.size();
  return std::exchange(answered_, {});
}

}  // namespace kl1::store
