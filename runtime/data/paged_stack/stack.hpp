// A paged stack on the node that owns it: its frames, and moving pages in and out of them.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "data/paged_stack/backing.hpp"
#include "network/freezer.hpp"
#include "paging/pager.hpp"

namespace kl1::paging {

struct StackOptions {
  std::size_t page = 512;  ///< Elements.
  std::size_t frames = 64;
  Policy policy = Policy::Mtsra;
  std::vector<NodeId> backing;
};

/// An operation that gives a wait has done nothing yet, and must be the next to be tried.
class Stack final : public Part {
 public:
  Stack(Node& node, PartId id, const StackOptions& options);

  [[nodiscard]] std::size_t size() const { return size_; }
  Progress push(Term element);
  /// There must be such an element.
  Progress pop(Term& element);
  Progress peek(std::size_t depth, Term& element);
  Term stats();

  Backing& backing() { return backing_; }
  void receive_page(Page page, std::span<const Word> words);
  Wait poll() override;

 private:
  struct Frame {
    Page page = 0;
    std::vector<Held> elements;  ///< Those that are on the stack.
    bool is_dirty = false;       ///< It has elements that the backing lacks.
  };
  /// What the owner knows of a page that has been written.
  struct Copy {
    std::size_t elements = 0;
    std::vector<Held> left;  ///< The parts that could not be frozen.
  };

  Progress reach(std::size_t position);
  Progress replace(const Access& access);
  void evict(Frame& frame);
  void fill(Frame& frame, std::span<const Word> words);
  void release(std::vector<Held>& terms);
  void hold_node();

  Node& node_;
  std::size_t page_size_;
  std::unique_ptr<Pager> pager_;
  Backing backing_;
  Freezer freezer_;
  TermStore terms_;
  std::vector<Frame> frames_;
  std::vector<Copy> copies_;  ///< By page, as far as any has been written.
  std::size_t size_ = 0;
  Frame* reached_ = nullptr;
  bool is_retrying_ = false;  ///< The access that comes next has been counted, and has begun.
  std::optional<Held> gate_;  ///< A variable to bind when the page that was asked for comes.

  std::size_t peak_ = 0;
  std::uint64_t accesses_ = 0;
  std::uint64_t faults_ = 0;
  std::uint64_t pages_in_ = 0;
  std::uint64_t pages_out_ = 0;
};

}  // namespace kl1::paging
