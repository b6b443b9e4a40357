// The text of a problem's files, in the order in which the readers ask for them. Reading the same problem
// from a copy touches no file, so ranks cannot differ in what they have or where they find it.
#pragma once

#include <deque>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "kl1/term.hpp"
#include "syntax/source.hpp"

namespace mgtp {

class Files {
 public:
  /// `locate` gives the file's path, unless its text is here already. Throws Refusal.
  const kl1::syntax::SourceFile& next(const std::function<std::string()>& locate);

  [[nodiscard]] std::vector<kl1::Word> to_words() const;
  static Files from_words(std::span<const kl1::Word> words);

 private:
  std::deque<kl1::syntax::SourceFile> files_;
  std::size_t taken_ = 0;
};

}  // namespace mgtp
