#pragma once
#include <cstdlib>
namespace devia {
inline double knob(const char* name, double value) { const char* s = std::getenv(name); return s ? std::atof(s) : value; }
}
