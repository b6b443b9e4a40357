// Parses and resolves socket addresses.
#include "library/io/addresses.hpp"

#include <netdb.h>
#include <sys/eventfd.h>
#include <sys/un.h>

#include <atomic>
#include <cstring>
#include <thread>
#include <utility>

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/io/events.hpp"

namespace kl1::io {
namespace {

std::vector<Address> resolve(const std::string& host, const std::string& port, int flags) {
  addrinfo wanted{};
  wanted.ai_flags = flags | AI_NUMERICSERV;
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  std::vector<Address> addresses;
  if (getaddrinfo(host.c_str(), port.c_str(), &wanted, &found) != 0) return addresses;
  // IPv4 comes first, since KLIC's programs know nothing else.
  for (const int family : {AF_INET, AF_INET6}) {
    for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
      if (entry->ai_family != family) continue;
      Address& address = addresses.emplace_back();
      address.size = entry->ai_addrlen;
      std::memcpy(&address.storage, entry->ai_addr, entry->ai_addrlen);
    }
  }
  freeaddrinfo(found);
  return addresses;
}

bool is_integer_up_to(Term term, std::int64_t most) {
  return term.is_integer() && term.as_integer() >= 0 && term.as_integer() <= most;
}

std::string host_name(Heap& heap, Term host) {
  if (is_string(host)) return c_string(string_bytes(heap, host));
  std::string dotted;
  bool is_valid = is_vector(host) && vector_size(host) == 4;
  for (std::size_t index = 0; is_valid && index < 4; ++index) {
    const Term byte = vector_element(heap, host, index).deref();
    is_valid = is_integer_up_to(byte, 255);
    dotted += (index > 0 ? "." : "") + std::to_string(byte.as_integer());
  }
  if (!is_valid) throw Fault(describe(heap, host) + " is neither a host's name nor a vector of four bytes");
  return dotted;
}

}  // namespace

/// Shared with a thread that may outlive the run.
struct AddressLookup::Search {
  Descriptor finished{eventfd(0, EFD_CLOEXEC)};
  std::atomic<bool> is_finished = false;
  std::vector<Address> addresses;
};

AddressLookup::AddressLookup(Heap& heap, Term specification) {
  if (specification.is({"unix", 1}) && is_string(specification.argument(0).deref())) {
    find_local(c_string(string_bytes(heap, specification.argument(0).deref())));
    return;
  }
  const bool has_host = specification.is({"inet", 2});
  if (!has_host && !specification.is({"inet", 1})) {
    throw Fault(describe(heap, specification) + " is not unix(Path), inet(Host, Port) or inet(Port)");
  }
  const Term port = specification.arguments().back().deref();
  if (!is_integer_up_to(port, 65535)) throw Fault(describe(heap, port) + " is not a port from 0 to 65535");
  find_host(has_host ? host_name(heap, specification.argument(0).deref()) : "0.0.0.0", port.as_integer());
}

void AddressLookup::find_local(std::string path) {
  name_ = std::move(path);
  sockaddr_un local{};
  if (name_.size() >= sizeof local.sun_path) {
    throw Fault("a socket's path may have at most " + std::to_string(sizeof local.sun_path - 1) + " bytes");
  }
  if (name_.empty()) return;
  local.sun_family = AF_UNIX;
  name_.copy(local.sun_path, name_.size());
  Address& address = addresses_.emplace_back();
  address.size = sizeof local;
  std::memcpy(&address.storage, &local, sizeof local);
}

void AddressLookup::find_host(const std::string& host, std::int64_t port) {
  name_ = host + ':' + std::to_string(port);
  addresses_ = resolve(host, std::to_string(port), AI_NUMERICHOST);
  if (!addresses_.empty()) return;
  search_ = std::make_shared<Search>();
  if (!search_->finished) throw system_fault("look up", host);
  std::thread([search = search_, host, port] {
    search->addresses = resolve(host, std::to_string(port), 0);
    search->is_finished = true;
    eventfd_write(search->finished.number(), 1);
  }).detach();
}

Progress AddressLookup::await(Node& node) {
  if (!search_) return Progress::done();
  if (!search_->is_finished)
    return node.service<Events>().await(search_->finished.number(), Readiness::Readable);
  addresses_ = std::move(search_->addresses);
  search_.reset();
  return Progress::done();
}

}  // namespace kl1::io
