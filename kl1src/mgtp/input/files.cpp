#include "input/files.hpp"

#include "core/wire.hpp"
#include "input/problem.hpp"
#include "syntax/diagnostics.hpp"

namespace mgtp {

const kl1::syntax::SourceFile& Files::next(const std::function<std::string()>& locate) {
  if (taken_ == files_.size()) {
    kl1::syntax::Diagnostics diagnostics;
    std::optional<kl1::syntax::SourceFile> file = kl1::syntax::load_source(locate(), diagnostics);
    if (!file) throw Refusal{"InputError", diagnostics.render()};
    files_.push_back(std::move(*file));
  }
  return files_[taken_++];
}

std::vector<kl1::Word> Files::to_words() const {
  std::vector<kl1::Word> words;
  for (const kl1::syntax::SourceFile& file : files_) {
    kl1::wire::append_bytes(words, file.path());
    kl1::wire::append_bytes(words, file.text());
  }
  return words;
}

Files Files::from_words(std::span<const kl1::Word> words) {
  Files files;
  for (kl1::wire::Reader reader(words); reader.remaining() > 0;) {
    std::string path(reader.bytes());
    files.files_.emplace_back(std::move(path), std::string(reader.bytes()));
  }
  return files;
}

}  // namespace mgtp
