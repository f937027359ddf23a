#include <gtest/gtest.h>

#include <exception>
#include <iostream>

#include "devia/core/parallel.hpp"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  try {
    const devia::Runtime runtime;
    return RUN_ALL_TESTS();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
