#include <gmock/gmock.h>

#include "core/simd_targets.hpp"
#include "devia/core/error.hpp"

namespace devia {
namespace {

using testing::HasSubstr;

TEST(Simd, EachTargetIsDispatchedToAndTheChoiceComesBack) {
  const std::string_view before = simd_name();
  std::vector<std::string> dispatched;
  for_each_simd_target([&](const std::string& /*name*/) { dispatched.emplace_back(simd_name()); });
  EXPECT_THAT(dispatched, testing::Contains(before));
  EXPECT_EQ(dispatched, simd_targets());
  EXPECT_EQ(simd_name(), before);
}

TEST(Simd, AnUnknownNameIsRefusedWithTheChoices) {
  const std::string_view before = simd_name();
  EXPECT_THAT([] { use_simd_target("MMX"); },
              testing::ThrowsMessage<InputError>(testing::AllOf(HasSubstr("'MMX'"), HasSubstr("one of"))));
  EXPECT_EQ(simd_name(), before);
}

}  // namespace
}  // namespace devia
