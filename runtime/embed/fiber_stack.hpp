// The memory of a fiber's stack, with a guard page at its low end.
#pragma once

#include <boost/context/stack_context.hpp>
#include <cstddef>

namespace kl1::detail {

/// Throws Fault if the process has all the mappings that it may, and std::bad_alloc if memory is short.
boost::context::stack_context allocate_fiber_stack(std::size_t bytes);
void free_fiber_stack(const boost::context::stack_context& stack);

}  // namespace kl1::detail
