// pool:new/2 and pool:open/2.
#include "data/common/predicates.hpp"

#include "data/pool/stream.hpp"

namespace kl1::pool {
namespace {

Progress make_pool(Call& call) {
  Node& node = call.node();
  if (const Progress ground = await_ground(node, call[0]); !ground.is_done()) return ground;
  PoolOptions options = parse_options(node, call.list(0));
  const auto [id, anchor] = node.service<Lifetimes>().make_anchor();
  return call.answer(1, Handle{id, std::move(options), anchor}.to_term(call.heap()));
}

Progress open_pool(Call& call) {
  Node& node = call.node();
  const Handle handle = Handle::from_term(node, call[0]);
  Site& site = Site::obtain(node, handle.id, handle.options.design);
  site.open(handle.options);
  auto stream = std::make_unique<Stream>(site, handle.anchor);
  Stream& opened = *stream;
  node.heap().adopt(std::move(stream));
  opened.start(call[1]);
  return Progress::done();
}

}  // namespace
}  // namespace kl1::pool

namespace kl1 {

void add_pool_predicates(Library& library) {
  library.add("pool", {{"new", "l?", pool::make_pool}, {"open", "g?", pool::open_pool}});
  library.add(pool::Directory::kProtocol);
  pool::Handle::object_class().make_known();
}

}  // namespace kl1
