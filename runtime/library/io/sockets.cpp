// Stream sockets: connecting, listening and accepting.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <filesystem>
#include <memory>
#include <string>
#include <utility>

#include "library/io/addresses.hpp"
#include "library/io/events.hpp"
#include "library/io/requests.hpp"
#include "library/io/results.hpp"

namespace kl1::io {

/// Tries each of a host's addresses in turn.
class Connection {
 public:
  Connection(Heap& heap, Term specification) : lookup_(heap, specification) {}

  AddressLookup& lookup() { return lookup_; }

  /// Once done, `connected` is the socket, or nothing if no address took the connection.
  Progress connect(Node& node, Descriptor& connected) {
    for (; next_ < lookup_.addresses().size(); ++next_, socket_ = Descriptor()) {
      const Address& address = lookup_.addresses()[next_];
      if (!socket_) socket_ = make_socket(address);
      // Connecting again tells how the first attempt went.
      if (::connect(socket_.number(), address.get(), address.size) == 0 || errno == EISCONN) {
        connected = std::move(socket_);
        break;
      }
      if (errno == EINPROGRESS || errno == EALREADY)
        return node.service<Events>().await(socket_.number(), Readiness::Writable);
      if (errno == EAGAIN) return node.service<Events>().await_retry();
    }
    return Progress::done();
  }

  static Descriptor make_socket(const Address& address) {
    return Descriptor(socket(address.storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  }

 private:
  AddressLookup lookup_;
  std::size_t next_ = 0;
  Descriptor socket_;
};

namespace {

void enable(const Descriptor& socket, int level, int option) {
  const int on = 1;
  setsockopt(socket.number(), level, option, &on, sizeof on);
}

Term opened_socket(Node& node, Interface interface, std::string name, Descriptor socket) {
  // Output is gathered in a buffer already, so a further delay would gain nothing.
  enable(socket, IPPROTO_TCP, TCP_NODELAY);
  return opened(
      node, interface,
      Channel::on(node, std::move(name), std::move(socket), Channel::Access::Both, Medium::Conversation));
}

class Listener : public Consumer {
 public:
  /// `path` is the socket's file, if it has one.
  Listener(Heap& heap, Interface interface, std::string name, Descriptor socket, std::filesystem::path path)
      : Consumer(heap),
        interface_(interface),
        name_(std::move(name)),
        socket_(std::move(socket)),
        path_(std::move(path)) {}
  ~Listener() override { remove_file(); }

  [[nodiscard]] std::string_view name() const override { return name_; }

  Progress receive(Node& node, Term message) override {
    static const Operations messages{
        {"accept", "?", [](Call& call) { return call.receiver<Listener>().accept(call); }},
        {"port", "?",
         [](Call& call) { return call.answer(0, Term::integer(call.receiver<Listener>().port())); }},
    };
    return messages.dispatch(node, message, *this);
  }

  Progress close(Node& /*node*/) override {
    socket_ = Descriptor();
    remove_file();
    return Progress::done();
  }

 private:
  Progress accept(Call& call) {
    Descriptor accepted(accept4(socket_.number(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (accepted) return call.answer(0, opened_socket(call.node(), interface_, name_, std::move(accepted)));
    if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED) return call.answer(0, abnormal());
    return call.node().service<Events>().await(socket_.number(), Readiness::Readable);
  }

  [[nodiscard]] int port() const {
    // The port is at the same place in both versions of IP.
    sockaddr_in6 address{};
    socklen_t size = sizeof address;
    getsockname(socket_.number(), reinterpret_cast<sockaddr*>(&address), &size);
    return address.sin6_family == AF_UNIX ? 0 : ntohs(address.sin6_port);
  }

  /// A forked process leaves the file to the one that made it.
  void remove_file() {
    if (!path_.empty() && getpid() == maker_) unlink(path_.c_str());
    path_.clear();
  }

  Interface interface_;
  std::string name_;
  Descriptor socket_;
  std::filesystem::path path_;
  pid_t maker_ = getpid();
};

std::shared_ptr<Connection>& connection_of(Call& call) {
  std::shared_ptr<Connection>& connection = call.receiver<RequestStream>().connection();
  if (!connection) connection = std::make_shared<Connection>(call.heap(), call[0]);
  return connection;
}

Progress connect_socket(Call& call) {
  std::shared_ptr<Connection>& connection = connection_of(call);
  Descriptor socket;
  Progress progress = connection->lookup().await(call.node());
  if (progress.is_done()) progress = connection->connect(call.node(), socket);
  if (!progress.is_done()) return progress;
  std::string name = std::exchange(connection, nullptr)->lookup().name();
  if (!socket) return call.answer(1, abnormal());
  return call.answer(
      1, opened_socket(call.node(), RequestStream::interface_of(call), std::move(name), std::move(socket)));
}

Progress bind_socket(Call& call) {
  std::shared_ptr<Connection>& pending = connection_of(call);
  if (const Progress progress = pending->lookup().await(call.node()); !progress.is_done()) return progress;
  const AddressLookup lookup = std::exchange(pending, nullptr)->lookup();
  for (const Address& address : lookup.addresses()) {
    Descriptor socket = Connection::make_socket(address);
    enable(socket, SOL_SOCKET, SO_REUSEADDR);
    if (bind(socket.number(), address.get(), address.size) != 0 || listen(socket.number(), SOMAXCONN) != 0)
      continue;
    // The program may change directory before the file is removed.
    std::error_code ignored;
    std::filesystem::path path;
    if (address.storage.ss_family == AF_UNIX) path = std::filesystem::absolute(lookup.name(), ignored);

    auto made = std::make_unique<Listener>(call.heap(), RequestStream::interface_of(call), lookup.name(),
                                           std::move(socket), std::move(path));
    Listener& listener = *made;
    call.heap().adopt(std::move(made));
    const Term messages = call.heap().variable();
    listener.attach(call.node(), messages);
    return call.answer(1, normal(call.heap(), messages));
  }
  return call.answer(1, abnormal());
}

}  // namespace

Operations with_socket_requests(const Operations& base) {
  return {base, {{"connect", "g?", connect_socket}, {"bind", "g?", bind_socket}}};
}

}  // namespace kl1::io
