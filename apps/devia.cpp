#include "devia/run/program.hpp"

int main(int argc, char** argv) { return devia::run_program(argc, argv); }
