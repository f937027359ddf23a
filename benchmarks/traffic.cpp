// What a rank sends in one step, counted through MPI's profiling interface, so PETSc and FFTW count too:
//   mpirun -n 27 benchmark_traffic DECK [--section.key=value ...] [-- PETSc options]
// It runs the deck to time.end and counts over the second half, when the particles have built up.

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <map>
#include <numeric>
#include <string_view>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "devia/deck/command_line.hpp"
#include "devia/deck/deck.hpp"
#include "devia/scheme/simulation.hpp"

namespace {

using namespace devia;

enum Kind : std::size_t { messages, reductions, broadcasts, gathers, transposes, barriers, kinds };
constexpr std::array<std::string_view, kinds> kind_names{"messages", "reductions", "broadcasts",
                                                         "gathers",  "all-to-all", "barriers"};

struct Ledger {
  std::array<double, kinds> calls{};
  std::array<double, kinds> bytes{};
  std::map<MPI_Request, double> persistent;  // the bytes of each persistent send
};

/// MPI's signatures leave no way to pass it.
Ledger& ledger() {
  static Ledger instance;
  return instance;
}

double bytes_of(Count count, MPI_Datatype type) {
  MPI_Count size = 0;
  if (count > 0 && PMPI_Type_size_x(type, &size) != MPI_SUCCESS) PMPI_Abort(MPI_COMM_WORLD, 1);
  return static_cast<double>(count) * static_cast<double>(size);
}

Count sum_of(const int* counts, MPI_Comm comm) {
  return std::accumulate(counts, counts + size_of(comm), Count{0});
}

/// A call on a communicator of one rank sends nothing.
void note(Kind kind, double bytes, MPI_Comm comm) {
  if (size_of(comm) == 1) return;
  ledger().calls[kind] += 1;
  ledger().bytes[kind] += bytes;
}

void note_start(MPI_Request request) {
  const auto send = ledger().persistent.find(request);
  if (send != ledger().persistent.end()) note(messages, send->second, MPI_COMM_WORLD);
}

void report(const Simulation& simulation, Count steps, const Ledger& counted) {
  const Grid& grid = simulation.grid();
  const auto over_ranks = [&](std::array<double, kinds> values, MPI_Op operation, double share) {
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data(), kinds, MPI_DOUBLE, operation, grid.comm()));
    for (double& value : values) value /= share * static_cast<double>(steps);
    return values;
  };
  const auto calls = over_ranks(counted.calls, MPI_SUM, grid.ranks());
  const auto bytes = over_ranks(counted.bytes, MPI_SUM, grid.ranks());
  const auto most_bytes = over_ranks(counted.bytes, MPI_MAX, 1);
  const Totals totals = simulation.totals();
  if (grid.rank() != 0) return;

  const auto cells = static_cast<double>(grid.box().cell_count());
  fmt::print("{} ranks; rank 0 has {} x {} x {} cells and {} neighbours; {:.0f} particles a cell; {} steps\n",
             grid.ranks(), grid.extent()[0], grid.extent()[1], grid.extent()[2], grid.neighbours().size(),
             static_cast<double>(totals.positive + totals.negative + totals.coarse) / cells, steps);
  fmt::print("{:<20} {:>10} {:>12} {:>16}\n", "a rank and step", "calls", "bytes", "most bytes");
  for (std::size_t kind = 0; kind < kinds; ++kind) {
    fmt::print("{:<20} {:>10.2f} {:>12.0f} {:>16.0f}\n", kind_names[kind], calls[kind], bytes[kind],
               most_bytes[kind]);
  }
}

void measure(const CommandLine& command) {
  Config config;
  together(MPI_COMM_WORLD, [&] { config = read_deck(command.deck, command.overrides).config; });
  Simulation simulation(config);
  simulation.advance_to(config.time.end / 2);
  const Count first = simulation.state().clock.step;
  ledger().calls = ledger().bytes = {};
  simulation.advance_to(config.time.end);
  report(simulation, simulation.state().clock.step - first, Ledger(ledger()));
}

}  // namespace

// Each wrapper books the bytes that this rank hands over, or for a gather those that it ends up with.
#define COUNTED(name, parameters, arguments, kind, count, type) \
  int MPI_##name parameters {                                   \
    note(kind, bytes_of(count, type), comm);                    \
    return PMPI_##name arguments;                               \
  }
#define SEND const void *from, int n, MPI_Datatype type, int rank, int tag, MPI_Comm comm
#define REDUCE const void *from, void *to, int n, MPI_Datatype type, MPI_Op op
#define FROM const void *from, int m, MPI_Datatype own
#define TO_EACH void *to, int n, MPI_Datatype type
#define TO_PLACES void *to, const int *n, const int *at, MPI_Datatype type

// clang-format off
COUNTED(Send, (SEND), (from, n, type, rank, tag, comm), messages, n, type)
COUNTED(Isend, (SEND, MPI_Request* r), (from, n, type, rank, tag, comm, r), messages, n, type)
COUNTED(Issend, (SEND, MPI_Request* r), (from, n, type, rank, tag, comm, r), messages, n, type)
COUNTED(Sendrecv, (FROM, int rank, int tag, TO_EACH, int source, int label, MPI_Comm comm, MPI_Status* s),
        (from, m, own, rank, tag, to, n, type, source, label, comm, s), messages, m, own)
COUNTED(Allreduce, (REDUCE, MPI_Comm comm), (from, to, n, type, op, comm), reductions, n, type)
COUNTED(Iallreduce, (REDUCE, MPI_Comm comm, MPI_Request* r), (from, to, n, type, op, comm, r), reductions, n, type)
COUNTED(Reduce, (REDUCE, int root, MPI_Comm comm), (from, to, n, type, op, root, comm), reductions, n, type)
COUNTED(Scan, (REDUCE, MPI_Comm comm), (from, to, n, type, op, comm), reductions, n, type)
COUNTED(Exscan, (REDUCE, MPI_Comm comm), (from, to, n, type, op, comm), reductions, n, type)
COUNTED(Reduce_scatter_block, (REDUCE, MPI_Comm comm), (from, to, n, type, op, comm),
        reductions, Count{n} * size_of(comm), type)
COUNTED(Bcast, (TO_EACH, int root, MPI_Comm comm), (to, n, type, root, comm), broadcasts, n, type)
COUNTED(Allgather, (FROM, TO_EACH, MPI_Comm comm), (from, m, own, to, n, type, comm),
        gathers, Count{n} * size_of(comm), type)
COUNTED(Allgatherv, (FROM, TO_PLACES, MPI_Comm comm), (from, m, own, to, n, at, type, comm),
        gathers, sum_of(n, comm), type)
COUNTED(Alltoall, (FROM, TO_EACH, MPI_Comm comm), (from, m, own, to, n, type, comm),
        transposes, Count{n} * size_of(comm), type)
COUNTED(Alltoallv, (const void* from, const int* m, const int* starts, MPI_Datatype own, TO_PLACES, MPI_Comm comm),
        (from, m, starts, own, to, n, at, type, comm), transposes, sum_of(n, comm), type)
COUNTED(Barrier, (MPI_Comm comm), (comm), barriers, 0, MPI_BYTE)
COUNTED(Ibarrier, (MPI_Comm comm, MPI_Request* r), (comm, r), barriers, 0, MPI_BYTE)
// clang-format on

int MPI_Send_init(SEND, MPI_Request* request) {
  const int code = PMPI_Send_init(from, n, type, rank, tag, comm, request);
  ledger().persistent[*request] = bytes_of(n, type);
  return code;
}

int MPI_Request_free(MPI_Request* request) {
  ledger().persistent.erase(*request);
  return PMPI_Request_free(request);
}

int MPI_Start(MPI_Request* request) {
  note_start(*request);
  return PMPI_Start(request);
}

int MPI_Startall(int count, MPI_Request* requests) {
  for (int i = 0; i < count; ++i) note_start(requests[i]);
  return PMPI_Startall(count, requests);
}

int main(int argc, char** argv) try {
  const CommandLine command = parse_command_line(argc, argv);
  const Runtime runtime(command.petsc_options);
  try {
    measure(command);
  } catch (const Error& error) {
    if (rank_in(MPI_COMM_WORLD) == 0) std::fprintf(stderr, "%s\n", error.what());
    return 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return MPI_Abort(MPI_COMM_WORLD, 1);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
