#pragma once

#include <string>

#include "deck/tables/table.hpp"

namespace devia::deck {

/// Whether the file is one of HDF5.
bool is_hdf5(const std::string& file);

/// A mesh of an openPMD file as a function, with its `unitSI` and `gridUnitSI` applied. The arguments are its
/// axes in the order x, y, z. `mesh` is a name such as "velocity/x", or a path from the file's root. Needs no
/// MPI. Throws InputError, which begins with "FILE:".
Table read_mesh(const std::string& file, const std::string& mesh);

}  // namespace devia::deck
