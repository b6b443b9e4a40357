// Requests about files and directories.
#include <sys/random.h>
#include <sys/stat.h>

#include <array>
#include <string>
#include <string_view>

#include "kl1/sequences.hpp"
#include "library/io/requests.hpp"
#include "library/io/results.hpp"

namespace kl1::io {
namespace {

std::string path_of(Call& call) { return c_string(call.string(0)); }

Progress change_directory(Call& call) { return call.answer(1, status(chdir(path_of(call).c_str()) == 0)); }

Progress remove_entry(Call& call) { return call.answer(1, status(unlink(path_of(call).c_str()) == 0)); }

Progress check_access(Call& call) {
  return call.answer(2, status(access(path_of(call).c_str(), static_cast<int>(call.integer(1))) == 0));
}

Progress change_mode(Call& call) {
  return call.answer(2, status(chmod(path_of(call).c_str(), static_cast<mode_t>(call.integer(1))) == 0));
}

Progress get_mask(Call& call) {
  // The mask can only be read by changing it. A file that another node makes meanwhile is at least private.
  const mode_t mask = umask(S_IRWXG | S_IRWXO);
  umask(mask);
  return call.answer(0, Term::integer(mask));
}

Progress set_mask(Call& call) {
  return call.answer(0, Term::integer(umask(static_cast<mode_t>(call.integer(1)))));
}

Progress make_unused_name(Call& call) {
  constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
  constexpr int kAttempts = 100;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    std::array<unsigned char, 6> noise{};
    if (getentropy(noise.data(), noise.size()) != 0) break;
    std::string name = path_of(call);
    for (const unsigned char byte : noise) name += kLetters[byte % kLetters.size()];
    struct stat existing{};
    if (lstat(name.c_str(), &existing) == 0) continue;
    if (errno != ENOENT) break;
    return call.answer(1, make_string(call.heap(), name));
  }
  return call.answer(1, make_string(call.heap(), ""));
}

}  // namespace

Operations with_file_requests(const Operations& base) {
  return {base,
          {
              {"cd", "s?", change_directory},
              {"unlink", "s?", remove_entry},
              {"mktemp", "s?", make_unused_name},
              {"access", "si?", check_access},
              {"chmod", "si?", change_mode},
              {"umask", "?", get_mask},
              {"umask", "?i", set_mask},
          }};
}

}  // namespace kl1::io
