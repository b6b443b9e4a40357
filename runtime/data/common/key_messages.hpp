// A key in a message to another node.
#pragma once

#include "data/common/key.hpp"
#include "network/message.hpp"

namespace kl1 {

inline OutgoingMessage& write_key(OutgoingMessage& message, const KeyView& key) {
  message.bytes(key.bytes());
  return key.is_atomic() ? message.term(key.atomic(), {}) : message;
}

/// Valid as long as the message is.
inline KeyView read_key(IncomingMessage& message) {
  if (const std::string_view bytes = message.bytes(); !bytes.empty()) return KeyView(bytes);
  const Term atomic = message.term();
  if (!atomic.is_atomic()) wire::malformed();
  return KeyView(atomic);
}

}  // namespace kl1
