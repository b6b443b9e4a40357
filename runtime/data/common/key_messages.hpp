// Keys in messages. A short key is its word, and a long one is a marker, its length and its spelling. Another
// process numbers atoms differently, so a functor always goes to one as a spelling.
#pragma once

#include <span>
#include <vector>

#include "data/common/key.hpp"
#include "network/message.hpp"

namespace kl1 {

/// In both, `names` is null between nodes of one process.
void append_key(std::vector<Word>& words, const KeyView& key, Names* names);
/// Takes a key off the front of `words`, in which it renumbers the atoms. Throws Fault if it is malformed.
KeyView take_key(std::span<Word>& words, const Names* names);

OutgoingMessage& write_key(OutgoingMessage& message, const KeyView& key);
Key read_key(IncomingMessage& message);

}  // namespace kl1
