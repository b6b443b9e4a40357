#include "data/paged_stack/stack.hpp"

#include <algorithm>
#include <utility>

#include "library/builtins/counts.hpp"

namespace kl1::paging {

Stack::Stack(Node& node, PartId id, const StackOptions& options)
    : node_(node),
      page_size_(options.page),
      pager_(Pager::make(options.policy, options.frames)),
      backing_(node, id, options.backing),
      freezer_(node.heap()),
      terms_(node.heap()),
      frames_(options.frames) {
  for (Page page = 0; page < frames_.size(); ++page) frames_[page].page = page;
}

Progress Stack::push(Term element) {
  if (const Progress progress = reach(size_); !progress.is_done()) return progress;
  reached_->elements.push_back(terms_.hold(element));
  reached_->is_dirty = true;
  peak_ = std::max(peak_, ++size_);
  return Progress::done();
}

Progress Stack::pop(Term& element) {
  if (const Progress progress = reach(size_ - 1); !progress.is_done()) return progress;
  element = terms_.take(reached_->elements.back());
  reached_->elements.pop_back();
  --size_;
  if (reached_->elements.empty() && reached_->page < copies_.size()) {
    if (copies_.back().elements > 0) backing_.forget(reached_->page);
    release(copies_.back().left);
    copies_.pop_back();
  }
  return Progress::done();
}

Progress Stack::peek(std::size_t depth, Term& element) {
  const std::size_t position = size_ - 1 - depth;
  if (const Progress progress = reach(position); !progress.is_done()) return progress;
  element = terms_.get(reached_->elements[position % page_size_]);
  return Progress::done();
}

/// Makes `reached_` the frame with that position.
Progress Stack::reach(std::size_t position) {
  const Page page = position / page_size_;
  if (!std::exchange(is_retrying_, false)) {
    ++accesses_;
    reached_ = nullptr;
  }
  while (reached_ == nullptr || reached_->page != page) {
    const Access access = pager_->touch(page);
    reached_ = &frames_[access.frame];
    if (!access.is_fault) break;
    if (const Progress progress = replace(access); !progress.is_done()) return progress;
  }
  return Progress::done();
}

Progress Stack::replace(const Access& access) {
  const Page page = access.page;
  ++faults_;
  for (std::size_t step = 0; step <= access.also_emptied; ++step)
    evict(frames_[(access.frame + step) % frames_.size()]);
  reached_->page = page;
  // A page above the top has nothing to fetch.
  if (page * page_size_ >= size_) return Progress::done();
  ++pages_in_;
  if (const std::vector<Word>* words = backing_.read(page)) {
    fill(*reached_, *words);
    return Progress::done();
  }
  const Term gate = node_.heap().variable();
  gate_ = terms_.hold(gate);
  is_retrying_ = true;
  hold_node();
  return Progress::wait(gate);
}

void Stack::evict(Frame& frame) {
  if (std::exchange(frame.is_dirty, false) && !frame.elements.empty()) {
    std::vector<Term> elements(frame.elements.size());
    std::ranges::transform(frame.elements, elements.begin(), [this](Held held) { return terms_.get(held); });
    std::vector<Term> left;
    backing_.write(frame.page, freezer_.freeze(elements, left));
    if (backing_.is_congested()) hold_node();
    ++pages_out_;

    copies_.resize(std::max(copies_.size(), frame.page + 1));
    Copy& copy = copies_[frame.page];
    copy.elements = elements.size();
    release(copy.left);
    for (const Term term : left) copy.left.push_back(terms_.hold(term));
  }
  release(frame.elements);
}

void Stack::fill(Frame& frame, std::span<const Word> words) {
  const Copy& copy = copies_[frame.page];
  std::vector<Term> left(copy.left.size());
  std::ranges::transform(copy.left, left.begin(), [this](Held held) { return terms_.get(held); });
  std::vector<Term> elements(copy.elements);
  freezer_.thaw(words, elements, left);
  // Some may have been popped since the page was written.
  elements.resize(std::min(elements.size(), size_ - frame.page * page_size_));
  for (const Term element : elements) frame.elements.push_back(terms_.hold(element));
}

void Stack::receive_page(Page page, std::span<const Word> words) {
  if (!gate_ || page != reached_->page) wire::malformed();
  fill(*reached_, words);
  node_.bind(terms_.take(*gate_), Term::nil());
  gate_.reset();
}

void Stack::release(std::vector<Held>& terms) {
  for (Held& held : terms) terms_.take(held);
  terms.clear();
}

/// Otherwise whoever writes the stream could fill the heap with requests while the stack waits.
void Stack::hold_node() {
  node_.service<Lifetimes>().watch(*this);
  node_.end_turn_within(0);
}

Part::Wait Stack::poll() { return gate_ || backing_.is_congested() ? Wait::Node : Wait::Nothing; }

Term Stack::stats() {
  Heap& heap = node_.heap();
  std::vector<Term> resident;
  for (const Page page : pager_->resident())
    resident.push_back(Term::integer(static_cast<std::int64_t>(page)));
  return list_counts(heap, {{"size", size_},
                            {"peak", peak_},
                            {"accesses", accesses_},
                            {"faults", faults_},
                            {"pages_in", pages_in_},
                            {"pages_out", pages_out_},
                            {"resident", heap.list(resident)}});
}

}  // namespace kl1::paging
