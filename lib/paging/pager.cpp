#include "paging/pager.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace kl1::paging {
namespace {

std::vector<Page> run_of(Page first, std::size_t count) {
  std::vector<Page> pages(count);
  std::iota(pages.begin(), pages.end(), first);
  return pages;
}

/// Four variables and no page table. Only the frames' numbers wrap round.
class SlidingRun final : public Pager {
 public:
  explicit SlidingRun(std::size_t frames)
      : frames_(frames), high_page_(frames - 1), high_frame_(frames - 1) {}

  Access touch(Page page) override {
    const Access access = step_towards(page);
    if (access.page == page) last_page_ = page;
    return access;
  }

  [[nodiscard]] std::vector<Page> resident() const override {
    return run_of(low_page_, high_page_ - low_page_ + 1);
  }

 private:
  Access step_towards(Page page) {
    if (low_page_ <= page && page <= high_page_) return {page, wrapped(low_frame_ + (page - low_page_))};
    // Pushing and popping never jump, but a deep look can. If no run could span it, a new one starts there.
    const bool is_beside = page == high_page_ + 1 || page + 1 == low_page_;
    if (!is_beside && std::max(page, last_page_) - std::min(page, last_page_) >= frames_) {
      low_page_ = high_page_ = page;
      low_frame_ = high_frame_ = 0;
      return {page, 0, true, true};
    }
    const bool is_full = high_page_ - low_page_ + 1 == frames_;
    if (page > high_page_) {
      if (is_full) step_up(low_page_, low_frame_);
      step_up(high_page_, high_frame_);
      return {high_page_, high_frame_, true};
    }
    if (is_full) step_down(high_page_, high_frame_);
    step_down(low_page_, low_frame_);
    return {low_page_, low_frame_, true};
  }

  [[nodiscard]] std::size_t wrapped(std::size_t frame) const {
    return frame < frames_ ? frame : frame - frames_;
  }
  void step_up(Page& page, std::size_t& frame) const {
    ++page;
    frame = wrapped(frame + 1);
  }
  void step_down(Page& page, std::size_t& frame) const {
    --page;
    frame = wrapped(frame + frames_ - 1);
  }

  std::size_t frames_;
  Page low_page_ = 0;
  Page high_page_;
  std::size_t low_frame_ = 0;
  std::size_t high_frame_;
  Page last_page_ = 0;  ///< Only to measure a jump.
};

/// Replaces the page with the oldest stamp.
class PageTable final : public Pager {
 public:
  PageTable(std::size_t frames, bool stamps_every_access)
      : pages_(run_of(0, frames)), stamps_(frames), stamps_every_access_(stamps_every_access) {
    for (const Page page : pages_) frame_of_.emplace(page, page);
  }

  Access touch(Page page) override {
    if (const auto found = frame_of_.find(page); found != frame_of_.end()) {
      if (stamps_every_access_) stamps_[found->second] = ++time_;
      return {page, found->second};
    }
    const auto frame = static_cast<std::size_t>(std::ranges::min_element(stamps_) - stamps_.begin());
    frame_of_.erase(pages_[frame]);
    frame_of_.emplace(page, frame);
    pages_[frame] = page;
    stamps_[frame] = ++time_;
    return {page, frame, true};
  }

  [[nodiscard]] std::vector<Page> resident() const override {
    std::vector<Page> pages = pages_;
    std::ranges::sort(pages);
    return pages;
  }

 private:
  std::vector<Page> pages_;
  std::vector<std::uint64_t> stamps_;
  std::unordered_map<Page, std::size_t> frame_of_;
  std::uint64_t time_ = 0;
  bool stamps_every_access_;
};

}  // namespace

std::unique_ptr<Pager> Pager::make(Policy policy, std::size_t frames) {
  if (policy == Policy::Mtsra) return std::make_unique<SlidingRun>(frames);
  return std::make_unique<PageTable>(frames, policy == Policy::Lru);
}

}  // namespace kl1::paging
