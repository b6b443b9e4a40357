// Reads the static libraries that `ar` makes.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace kl1::driver {

/// Calls `visit` with the name and the bytes of each member, also of a thin archive. A file that is no
/// archive has none, since it may be a linker's script. Throws Fault if it is damaged.
void for_each_member(const std::string& path,
                     const std::function<void(const std::string& name, std::string_view bytes)>& visit);

}  // namespace kl1::driver
