// The compiler recurses over terms and over calls, to depths that the reader's limits allow.
#pragma once

#include <functional>

namespace kl1::front {

/// Does the work on a thread with room for that, and passes on what it throws.
void with_large_stack(const std::function<void()>& work);

}  // namespace kl1::front
