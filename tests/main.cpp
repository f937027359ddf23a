#include <gtest/gtest.h>

#include "devia/core/parallel.hpp"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const devia::Runtime runtime;
  return RUN_ALL_TESTS();
}
