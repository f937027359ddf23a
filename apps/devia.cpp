#include "devia/run/program.hpp"
#include "run/own_allocator.hpp"

int main(int argc, char** argv) { return devia::run_program(argc, argv); }
