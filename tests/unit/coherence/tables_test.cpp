// Single cells of the protocol's tables, where the exploration would accept a slower but correct choice.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>

#include "coherence/cache_line.hpp"
#include "coherence/directory_entry.hpp"

namespace kl1::coherence {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

struct Request {
  Effect effect;
  int value = 0;
};

/// Records what either machine does, as text.
struct Recorder {
  Options chosen;
  std::vector<std::string> actions;

  static std::string spell(const Message<int>& message) {
    return std::string(name(message.kind)) + (message.value ? " " + std::to_string(*message.value) : "") +
           (message.handover ? " handover" : "");
  }
  [[nodiscard]] Options options() const { return chosen; }
  void send(const Message<int>& message) { actions.push_back(spell(message)); }
  void send(CacheId to, const Message<int>& message) {
    actions.push_back(std::to_string(static_cast<int>(to)) + ": " + spell(message));
  }
  void answer(const Request& /*request*/, const std::optional<int>& old) {
    actions.push_back(old ? "answer " + std::to_string(*old) : "answer absent");
  }
  static int value_to_store(const Request& request, const std::optional<int>& /*old*/) {
    return request.value;
  }
  std::vector<std::string> take() { return std::exchange(actions, {}); }
};

class Directory : public ::testing::Test {
 protected:
  std::vector<std::string> receive(int from, Kind kind, std::optional<int> value = {}) {
    entry_.receive(static_cast<CacheId>(from), {kind, value}, host_);
    return host_.take();
  }

  Recorder host_;
  DirectoryEntry<int> entry_;
};

TEST_F(Directory, AnswersASecondReaderItself) {
  EXPECT_THAT(receive(0, Kind::GetExclusiveData), ElementsAre("0: no_data_found"));
  EXPECT_THAT(receive(1, Kind::GetSharedData), ElementsAre("0: send_data"));
  EXPECT_THAT(receive(0, Kind::Data, 7), ElementsAre("1: data_found 7"));
  EXPECT_THAT(receive(2, Kind::GetSharedData), ElementsAre("2: data_found 7"));
}

TEST_F(Directory, WithoutItsCacheAsksWhoeverWasHandedTheKey) {
  host_.chosen = {.directory_cache = false, .move_ownership = true};
  receive(0, Kind::GetExclusiveData);
  EXPECT_THAT(receive(1, Kind::GetSharedData), ElementsAre("0: send_data handover"));
  EXPECT_THAT(receive(0, Kind::Data, 7), ElementsAre("1: data_found 7 handover"));
  EXPECT_THAT(receive(2, Kind::GetSharedData), ElementsAre("1: send_data handover"));
}

TEST_F(Directory, LetsAnOwnerWriteWithoutMovingTheValue) {
  receive(0, Kind::GetExclusiveData);
  receive(1, Kind::GetSharedData);
  receive(0, Kind::Data, 7);
  EXPECT_THAT(receive(0, Kind::GetExclusiveData), ElementsAre("1: invalidate"));
  EXPECT_THAT(receive(2, Kind::GetSharedData), IsEmpty());
  EXPECT_THAT(receive(1, Kind::NoData), ElementsAre("0: exclusion_made", "0: send_data"));
}

TEST_F(Directory, RefusesAnAnswerThatItDidNotAskFor) {
  EXPECT_THROW(receive(0, Kind::Data, 7), std::logic_error);
}

TEST(CacheLine, ServesItsQueueInOrderOnOneReply) {
  Recorder host;
  CacheLine<int, Request> line;
  line.submit({Effect::Put, 1}, host);
  line.submit({Effect::Read}, host);
  line.submit({Effect::Take}, host);
  line.submit({Effect::Read}, host);
  EXPECT_THAT(host.take(), ElementsAre("get_exclusive_data"));
  line.receive({Kind::NoDataFound}, host);
  EXPECT_THAT(host.take(),
              ElementsAre("answer absent", "answer 1", "answer 1", "release", "get_shared_data"));
}

TEST(CacheLine, NeverEvictsACopyThatMayBeTheOnlyOne) {
  Recorder host;
  CacheLine<int, Request> line;
  line.submit({Effect::Put, 1}, host);
  line.receive({Kind::NoDataFound}, host);
  EXPECT_FALSE(line.evict(host));
  line.receive({Kind::SendData}, host);
  EXPECT_FALSE(line.evict(host));
  line.submit({Effect::Put, 2}, host);
  EXPECT_FALSE(line.evict(host));
  EXPECT_EQ(line.copy(), 1);
}

}  // namespace
}  // namespace kl1::coherence
