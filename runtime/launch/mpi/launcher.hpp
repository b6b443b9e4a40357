// What the environment says about the launcher, such as `mpirun` or `srun`, that started this process.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace kl1 {

struct Launcher {
  /// Null unless this process is, or may be, one of several. The first call reads the environment.
  static const Launcher* of_this_process();
  /// Once MPI has read the environment, keeps the programs that this one starts from taking its rank.
  static void hide_from_children();

  /// The error for a launch that cannot be used, as whole lines.
  [[nodiscard]] std::string refusal(const std::string& reason) const;

  std::string name;
  std::size_t rank = 0;
  std::optional<std::size_t> size;  ///< Some launchers tell only the MPI library.
  std::string obstacle;             ///< Why Open MPI cannot connect the processes, if it cannot.
  bool copies_input = false;        ///< Whether every process is sent the standard input.
};

}  // namespace kl1
