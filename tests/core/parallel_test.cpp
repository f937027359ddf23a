#include "devia/core/parallel.hpp"

#include <gmock/gmock.h>
#include <petscvec.h>

#include <csignal>

#include "core/petsc_handle.hpp"
#include "devia/core/error.hpp"

namespace devia {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(ParallelTogether, EveryRankThrowsTheInputErrorOfOne) {
  const auto work = [] {
    if (rank_in(MPI_COMM_WORLD) == size_of(MPI_COMM_WORLD) - 1) throw InputError("the last rank");
  };
  EXPECT_THAT([&] { together(MPI_COMM_WORLD, work); }, ThrowsMessage<InputError>("the last rank"));
}

TEST(ParallelTogether, TheLowestFailingRankSpeaksAndOtherFailuresAreRunErrors) {
  const auto work = [] { throw std::length_error(std::to_string(rank_in(MPI_COMM_WORLD))); };
  EXPECT_THAT([&] { together(MPI_COMM_WORLD, work); }, ThrowsMessage<RunError>("0"));
  EXPECT_NO_THROW(together(MPI_COMM_WORLD, [] {}));
}

TEST(Runtime, PetscReturnsItsErrorsAndPrintsNothing) {
  PetscHandle<Vec, VecDestroy> vector;
  check_petsc(VecCreate(PETSC_COMM_SELF, vector.out()));
  testing::internal::CaptureStderr();
  EXPECT_THAT([&] { check_petsc(VecSetType(vector, "no-such-type")); },
              ThrowsMessage<std::runtime_error>(HasSubstr("no-such-type")));
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST(Runtime, LeavesTheStopSignalsToTheProgram) {
  struct sigaction action {};
  ASSERT_EQ(sigaction(SIGTERM, nullptr, &action), 0);
  EXPECT_EQ(action.sa_handler, SIG_DFL);
}

}  // namespace
}  // namespace devia
