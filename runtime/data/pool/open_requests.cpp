#include "data/pool/open_requests.hpp"

namespace kl1::pool {

void OpenRequests::add_slot() {
  free_.push_back(static_cast<std::uint32_t>(slots_.size()));
  slots_.emplace_back();
}

void OpenRequests::trace(Tracer& tracer) {
  const auto keep_alive = [&tracer](OpenRequest& request) {
    if (request.client == nullptr) return;
    tracer.trace(request.term);
    request.client->keep_alive(tracer);
  };
  // A burst of requests must not slow every later collection.
  if (free_.size() == slots_.size()) {
    slots_.clear();
    free_.clear();
  }
  std::ranges::for_each(slots_, keep_alive);
  for (Queue& queue : in_order_) std::ranges::for_each(queue, keep_alive);
}

}  // namespace kl1::pool
