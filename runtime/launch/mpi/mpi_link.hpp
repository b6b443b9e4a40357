// Ordered parcels of any size between the processes that a launcher started.
//
// Open MPI is loaded only then, so a program neither needs it nor pays for it otherwise. The link is not
// thread-safe, but different threads may use it in turn.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "kl1/term.hpp"

namespace kl1 {

class MpiLink {
 public:
  using Delivery = std::function<void(std::size_t from, std::span<const Word> parcel)>;

  /// Throws Fault if MPI cannot be used.
  static std::unique_ptr<MpiLink> open();
  virtual ~MpiLink() = default;

  [[nodiscard]] virtual std::size_t rank() const = 0;
  [[nodiscard]] virtual std::size_t size() const = 0;
  /// It never blocks.
  virtual void send(std::size_t to, std::span<const Word> parcel) = 0;
  /// Moves the sending on, and hands over some of what has arrived. False if nothing moved.
  virtual bool progress(const Delivery& deliver) = 0;
  [[nodiscard]] virtual bool is_sending() const = 0;
  /// Waits until every process has called it. What arrives meanwhile is dropped.
  virtual void close() = 0;
};

}  // namespace kl1
