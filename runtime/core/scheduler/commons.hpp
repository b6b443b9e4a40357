// What the nodes of one process share: objects with locks of their own, each kept while a node holds it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "kl1/node.hpp"

namespace kl1 {

/// Gives the notes that follow an error, as whole lines. Whoever launches the nodes supplies it.
struct Explainer {
  std::string (*explain_rejection)(Node&, const Predicate&, std::span<const Term>) =
      [](Node&, const Predicate&, std::span<const Term>) { return std::string(); };
  std::string (*advice_for)(std::string_view why) = [](std::string_view) { return std::string(); };
};

class Commons {
 public:
  Explainer explainer;

  /// The object with this number, which the first node to ask makes from the arguments.
  template <class T, class... Arguments>
  std::shared_ptr<T> share(std::uint64_t number, const Arguments&... arguments) {
    const std::lock_guard lock(mutex_);
    std::weak_ptr<void>& known = objects_[number];
    if (const std::shared_ptr<void> object = known.lock()) return std::static_pointer_cast<T>(object);
    auto made = std::make_shared<T>(arguments...);
    known = made;
    if (objects_.size() > next_sweep_) {
      std::erase_if(objects_, [](const auto& entry) { return entry.second.expired(); });
      next_sweep_ = 2 * objects_.size();
    }
    return made;
  }

 private:
  std::mutex mutex_;
  std::map<std::uint64_t, std::weak_ptr<void>> objects_;
  std::size_t next_sweep_ = 0;
};

}  // namespace kl1
