// The C++ back end.
#include <gmock/gmock.h>

#include "cxx/cxx.hpp"
#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

TEST(CxxBackEnd, KeepsUsersTextAsText) {
  const std::string code = cxx::emit(
      Compiled(R"('"; oops(); //'(X) :- X = "\"; oops(); ??/".)", true, "a\"; oops();\n.kl1").unit());
  EXPECT_THAT(code, testing::Not(testing::HasSubstr("\"; oops")));
  EXPECT_THAT(code, testing::HasSubstr("\\042; oops"));
}

}  // namespace
}  // namespace kl1::test
