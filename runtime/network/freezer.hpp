// Takes terms out of the heap, as words that any node of the process can turn back into them.
#pragma once

#include <span>
#include <vector>

#include "network/term_codec.hpp"

namespace kl1 {

class Freezer final : References {
 public:
  explicit Freezer(Heap& heap) : encoder_(heap, *this), decoder_(heap, *this) {}

  /// `left` gets the parts that words cannot stand for: unbound variables, and the handles of C++ objects.
  std::vector<Word> freeze(std::span<const Term> terms, std::vector<Term>& left) {
    std::vector<Word> words;
    words.reserve(terms.size());
    left_behind_ = &left;
    encoder_.encode(terms, {.mode = Transfer::Mode::Eager}, NodeId{}, words);
    return words;
  }

  /// There must be as many terms as were frozen.
  void thaw(std::span<const Word> words, std::span<Term> terms, std::span<const Term> left = {}) {
    wire::Reader reader(words);
    put_back_ = left;
    decoder_.decode(reader, terms);
  }

 private:
  RemoteReference export_term(Term term, NodeId /*to*/) override {
    left_behind_->push_back(term);
    return {.id = ExportId{left_behind_->size() - 1}, .weight = kFullWeight};
  }
  Term import_term(const RemoteReference& reference) override {
    const auto index = static_cast<std::size_t>(reference.id);
    if (index >= put_back_.size()) wire::malformed();
    return put_back_[index];
  }

  TermEncoder encoder_;
  TermDecoder decoder_;
  std::vector<Term>* left_behind_ = nullptr;
  std::span<const Term> put_back_;
};

}  // namespace kl1
