#include "devia/io/checkpoint.hpp"

#include <gmock/gmock.h>

#include <cstdint>
#include <vector>

#include "io/hdf5.hpp"
#include "io/particle_order.hpp"
#include "io/seal.hpp"
#include "io/subgroup.hpp"
#include "sample_state.hpp"
#include "scratch.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

void write_sample(const std::filesystem::path& path, const Box& box, MPI_Comm comm, const Census& census) {
  const Grid grid(box, comm);
  write_checkpoint(path, "the deck, with µ\n", sample_state(grid, census));
}

void expect_sample(const std::filesystem::path& path, const Box& box, MPI_Comm comm, const Census& census) {
  const Checkpoint checkpoint(path, comm);
  EXPECT_EQ(checkpoint.deck(), "the deck, with µ\n");
  const Grid grid(box, comm);
  State state(grid);
  checkpoint.restore(state);
  EXPECT_TRUE(bytes_of(state) == bytes_of(sample_state(grid, census)));
}

/// Rewrites a file's contents with HDF5, and seals it again.
void tamper(const std::filesystem::path& path, const char* attribute, std::uint64_t value) {
  {
    const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT));
    const hdf5::Handle stored(H5Aopen(file, attribute, H5P_DEFAULT));
    ASSERT_GE(H5Awrite(stored, H5T_NATIVE_UINT64, &value), 0);
  }
  seal(path, MPI_COMM_SELF);
}

TEST(ParallelCheckpoint, GivesTheSameBitsOnAnyRanks) {
  const Scratch scratch(MPI_COMM_WORLD);
  const Subgroup pair(MPI_COMM_WORLD, rank_in(MPI_COMM_WORLD) / 2, 0);
  for (const int dimensions : {1, 2, 3}) {
    for (const auto census : {some_in_most_cells, none_at_all, all_in_the_first_cell}) {
      const Box box = box_of(dimensions);
      write_sample(scratch / "all.h5", box, MPI_COMM_WORLD, census);
      on_root(MPI_COMM_WORLD, [&] { write_sample(scratch / "one.h5", box, MPI_COMM_SELF, census); });
      expect_sample(scratch / "all.h5", box, MPI_COMM_SELF, census);
      expect_sample(scratch / "all.h5", box, pair.comm(), census);
      expect_sample(scratch / "one.h5", box, MPI_COMM_WORLD, census);
    }
  }
}

TEST(ParallelCheckpoint, FindsAnyFlippedBitOrLostByte) {
  const Scratch scratch(MPI_COMM_WORLD);
  const auto crowded = [](Count) { return 12000; };  // more than one share of the checksum
  write_sample(scratch / "whole.h5", box_of(1), MPI_COMM_WORLD, crowded);
  const std::string whole = read_text(scratch / "whole.h5");
  const auto expect_damaged = [&](const std::string& bytes) {
    on_root(MPI_COMM_WORLD, [&] { scratch.put("bad.h5", bytes); });
    EXPECT_THROW(Checkpoint(scratch / "bad.h5", MPI_COMM_WORLD), DamagedCheckpoint);
  };
  std::vector<std::size_t> places{
      0, 25, 40, 511, 512, 600, (1U << 20U) + 511, (1U << 20U) + 512, whole.size() - 1};
  std::mt19937 random(test_seed(1));
  for (int i = 0; i < 12; ++i) places.push_back(random() % whole.size());
  for (const std::size_t place : places) {
    std::string bytes = whole;
    bytes[place] = static_cast<char>(bytes[place] ^ (1 << (place % 7)));
    expect_damaged(bytes);
    expect_damaged(whole.substr(0, place));
  }
  expect_damaged(whole + '\0');
}

TEST(ParallelCheckpoint, AFullDiskLeavesTheLastOneWhole) {
  const Scratch scratch(MPI_COMM_WORLD);
  const auto path = scratch / "step_1.h5";
  write_sample(path, box_of(2), MPI_COMM_WORLD, some_in_most_cells);
  const Grid grid(box_of(2), MPI_COMM_WORLD);
  const State state = sample_state(grid, [](Count) { return 1000; });
  {
    const FileSizeLimit limit(500'000);
    EXPECT_THAT([&] { write_checkpoint(path, "", state); }, ThrowsMessage<RunError>(HasSubstr("step_1.h5")));
  }
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);
  expect_sample(path, box_of(2), MPI_COMM_WORLD, some_in_most_cells);
  EXPECT_THROW(write_checkpoint(scratch / "no/such/folder.h5", "", state), RunError);
}

TEST(ParallelCheckpoint, TakesALongPathWithAnyCharacters) {
  const Scratch scratch(MPI_COMM_WORLD);
  const auto folder = scratch / "a:b %s é" / std::string(200, 'x') / std::string(200, 'y');
  on_root(MPI_COMM_WORLD, [&] { make_folder(folder); });
  write_sample(folder / "step_1.h5", box_of(1), MPI_COMM_WORLD, some_in_most_cells);
  expect_sample(folder / "step_1.h5", box_of(1), MPI_COMM_WORLD, some_in_most_cells);
}

TEST(Checkpoint, RefusesWhatItCannotUse) {
  const Scratch scratch;
  const auto path = scratch / "step_1.h5";
  const auto open = [&] { return Checkpoint(path, MPI_COMM_SELF); };
  EXPECT_THAT(open, ThrowsMessage<InputError>(HasSubstr("No such file")));
  EXPECT_THROW(Checkpoint(scratch.path(), MPI_COMM_SELF), InputError);

  write_sample(path, box_of(1), MPI_COMM_SELF, some_in_most_cells);
  const Grid other(box_of(2), MPI_COMM_SELF);
  State misfit(other);
  EXPECT_THAT([&] { open().restore(misfit); }, ThrowsMessage<InputError>(HasSubstr("another shape")));

  tamper(path, "state_checksum", 1);
  const Grid grid(box_of(1), MPI_COMM_SELF);
  State state(grid);
  EXPECT_THROW(open().restore(state), DamagedCheckpoint);

  tamper(path, "format_version", checkpoint_format + 1);
  EXPECT_THAT(open, ThrowsMessage<InputError>(HasSubstr("format version")));
}

TEST(ParallelParticleOrder, PlacesCellsInTurnPastFourBillion) {
  const auto count_in = [](Count cell) { return cell % 5 == 3 ? 0 : (Count{1} << 30) + cell; };
  for (const int dimensions : {1, 2, 3}) {
    const Grid grid(box_of(dimensions), MPI_COMM_WORLD);
    std::vector<Count> starts{0};
    for (Count cell = 0; cell < grid.box().cell_count(); ++cell)
      starts.push_back(starts.back() + count_in(cell));
    std::vector<Count> counts;
    for (const Cell& cell : grid.cells()) counts.push_back(count_in(cell.number));

    const Count piece_size = 700'000'000;
    const ParticleOrder order(grid, counts, piece_size);
    EXPECT_EQ(order.total, starts.back());
    EXPECT_GT(order.total, Count{1} << 32);
    for (const Piece& piece : order.pieces) {
      EXPECT_LE(piece.count, piece_size);
      auto block = piece.places.begin();
      hsize_t used = 0;
      for (const Stretch& stretch : piece.stretches) {
        ASSERT_NE(block, piece.places.end());
        EXPECT_EQ(block->start[0] + used, starts[grid.cells()[stretch.cell].number] + stretch.first);
        counts[stretch.cell] -= static_cast<Count>(stretch.count);
        used += stretch.count;
        if (used < block->count[0]) continue;
        ++block;
        used = 0;
      }
      EXPECT_EQ(block, piece.places.end());
    }
    EXPECT_THAT(counts, testing::Each(0));
  }
}

TEST(ParallelHdf5, WritesAndReadsPastFourBillionValues) {
  const Scratch scratch(MPI_COMM_WORLD);
  const int rank = rank_in(MPI_COMM_WORLD);
  const hsize_t far = (hsize_t{1} << 32U) + 5;
  const auto block_of = [&](int owner) { return hdf5::Selection{{{far + hsize_t{2} * owner}, {2}}}; };
  hdf5::File sparse(scratch / "sparse.h5", MPI_COMM_WORLD, 0);  // the file has a hole, and takes no room
  sparse.root()
      .add_dataset<float>("values", {far + 100})
      .write(block_of(rank), std::vector{1.0F, static_cast<float>(rank)});
  sparse.close();
  sparse.publish();

  const hdf5::File file(scratch / "sparse.h5", MPI_COMM_WORLD);
  const hdf5::Node values = file.root().open("values");
  const int next = (rank + 1) % size_of(MPI_COMM_WORLD);
  EXPECT_THAT(values.read<float>(block_of(next)), testing::ElementsAre(1, next));
  EXPECT_THAT(values.read<float>({{{5}, {2}}}), testing::Each(0));
  EXPECT_GT(std::filesystem::file_size(scratch / "sparse.h5"), 4 * far);
}

}  // namespace
}  // namespace devia
