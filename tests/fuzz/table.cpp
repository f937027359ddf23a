// The entry point for libFuzzer. docs/install.md has the commands.
#include <cstdint>
#include <stdexcept>

#include "../deck/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string fault = devia::fault_with_table({data, data + size});
  if (!fault.empty()) throw std::logic_error(fault);
  return 0;
}
