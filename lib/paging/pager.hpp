// Page replacement: which page is in which frame. At first frame N holds page N.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace kl1::paging {

using Page = std::size_t;

enum class Policy : std::uint8_t {
  Mtsra,  ///< The MT stack's: the resident pages are one run, which slides.
  Lru,    ///< The page that was touched longest ago goes.
  Fifo,
};

struct Access {
  Page page = 0;  ///< If it is only on the way to the one that was touched, touch that again.
  std::size_t frame = 0;
  bool is_fault = false;  ///< The page has just taken the frame from whichever was there.
  std::size_t also_emptied =
      0;  ///< So many frames after that one, wrapping round, have lost their pages too.
};

class Pager {
 public:
  /// There must be a frame.
  static std::unique_ptr<Pager> make(Policy policy, std::size_t frames);
  virtual ~Pager() = default;

  virtual Access touch(Page page) = 0;
  /// In order.
  [[nodiscard]] virtual std::vector<Page> resident() const = 0;
};

}  // namespace kl1::paging
