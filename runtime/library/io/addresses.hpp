// Socket addresses from their terms: unix(Path), inet(Host, Port), inet({A, B, C, D}, Port) and inet(Port).
#pragma once

#include <sys/socket.h>

#include <memory>
#include <string>
#include <vector>

#include "kl1/node.hpp"

namespace kl1::io {

struct Address {
  sockaddr_storage storage{};
  socklen_t size = 0;

  [[nodiscard]] const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
};

/// Finds the addresses that a term names. A host's name is looked up on another thread, as that can be slow.
class AddressLookup {
 public:
  /// `specification` must be ground. Throws Fault if it has none of the forms.
  AddressLookup(Heap& heap, Term specification);

  /// Done once addresses() has them all. There are none for an unknown host.
  Progress await(Node& node);
  [[nodiscard]] const std::vector<Address>& addresses() const { return addresses_; }
  /// For messages: the path, or "host:port".
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  struct Search;

  void find_local(std::string path);
  void find_host(const std::string& host, std::int64_t port);

  std::string name_;
  std::vector<Address> addresses_;
  std::shared_ptr<Search> search_;
};

}  // namespace kl1::io
