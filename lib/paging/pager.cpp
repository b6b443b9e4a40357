#include "paging/pager.hpp"

#include <algorithm>
#include <list>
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
      const std::size_t others = high_page_ - low_page_;
      low_page_ = high_page_ = page;
      high_frame_ = low_frame_;
      return {page, low_frame_, true, others};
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

/// Keeps the resident pages in a queue, and replaces the one at its front.
class PageTable final : public Pager {
 public:
  PageTable(std::size_t frames, bool requeues_on_access) : requeues_on_access_(requeues_on_access) {
    for (Page page = 0; page < frames; ++page)
      places_.emplace(page, queue_.insert(queue_.end(), {page, page}));
  }

  Access touch(Page page) override {
    if (const auto found = places_.find(page); found != places_.end()) {
      if (requeues_on_access_) queue_.splice(queue_.end(), queue_, found->second);
      return {page, found->second->frame};
    }
    const auto victim = queue_.begin();
    places_.erase(victim->page);
    places_.emplace(page, victim);
    victim->page = page;
    queue_.splice(queue_.end(), queue_, victim);
    return {page, victim->frame, true};
  }

  [[nodiscard]] std::vector<Page> resident() const override {
    std::vector<Page> pages(queue_.size());
    std::ranges::transform(queue_, pages.begin(), &Resident::page);
    std::ranges::sort(pages);
    return pages;
  }

 private:
  struct Resident {
    Page page;
    std::size_t frame;
  };

  std::list<Resident> queue_;
  std::unordered_map<Page, std::list<Resident>::iterator> places_;
  bool requeues_on_access_;
};

}  // namespace

std::unique_ptr<Pager> Pager::make(Policy policy, std::size_t frames) {
  if (policy == Policy::Mtsra) return std::make_unique<SlidingRun>(frames);
  return std::make_unique<PageTable>(frames, policy == Policy::Lru);
}

}  // namespace kl1::paging
