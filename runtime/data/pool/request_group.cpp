#include "data/pool/request_group.hpp"

#include "data/pool/site.hpp"

namespace kl1::pool {

/// False if there is no room.
bool RequestGroup::keep_last_key() {
  KeyView& key = requests_[size_ - 1].key;
  const std::size_t words = 1 + key.spelling().size();
  if (words > spellings_.size() - spelt_words_) return false;
  key = key.copied_to(&spellings_[spelt_words_]);
  spelt_words_ += words;
  return true;
}

void RequestGroup::serve() {
  if (size_ == 0) return;
  const std::span<Request> requests(requests_.data(), std::exchange(size_, 0));
  spelt_words_ = 0;
  Site& site = requests.front().client->site();
  site.counts().requests += std::ssize(requests);
  if ((std::exchange(has_updates_, false) && combines_) || combiner_.has_updates())
    return combiner_.serve(site, requests);
  site.serve(requests);
}

}  // namespace kl1::pool
