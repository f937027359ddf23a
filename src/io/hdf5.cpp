#include "io/hdf5.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <exception>
#include <functional>
#include <numeric>
#include <stdexcept>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "io/hints.hpp"

namespace devia::hdf5 {
namespace {

constexpr Count metadata_bytes = 48 << 10;  // more than the groups and attributes of any file take
constexpr Count large_file_bytes = 4 << 20;

std::string innermost_error() {
  std::string cause = "HDF5 failed";
  const auto note = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note, &cause);
  std::erase(cause, '\n');
  return cause;
}

}  // namespace

File::File(std::filesystem::path path, MPI_Comm comm)
    : path_(std::move(path)), comm_(comm), parallel_(size_of(comm) > 1), writing_(false) {
  const Handle access = prepare_access();
  id_ = Handle(check(H5Fopen(short_name(path_).c_str(), H5F_ACC_RDONLY, access)));
}

File::File(std::filesystem::path path, MPI_Comm comm, Count bytes, Count preface, Count text_bytes)
    : path_(std::move(path)), comm_(comm), parallel_(size_of(comm) > 1), writing_(true) {
  // Open MPI names a semaphore of the whole node after the file, so no two jobs may use one name.
  draft_ = from_root(comm, [&] {
    require_room(path_, preface + bytes + metadata_bytes);
    return partial(path_).string() + std::to_string(::getpid());
  });
  const Handle access = prepare_access(preface > 0);
  // The format of HDF5 1.8 is compact, takes attributes of any size, and every reader knows it.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  // One block at the head takes all metadata: one write, and a seal need not reach further.
  if (bytes > large_file_bytes) check(H5Pset_meta_block_size(access, 4 * metadata_bytes + text_bytes));
  create(short_name(draft_), access, preface);
}

File::File() : path_("a file in memory"), comm_(MPI_COMM_SELF), parallel_(false), writing_(true) {
  const Handle access = prepare_access();
  check(H5Pset_fapl_core(access, metadata_bytes, false));
  // HDF5 tells open files apart by their names, and looks for this one on the disk first.
  create(fmt::format("/dev/null/{}", static_cast<void*>(this)), access, 0);
  // Only now, to keep the oldest superblock: HDF5 1.10 gives a later one a wrong checksum in an image.
  check(H5Fset_libver_bounds(id_, H5F_LIBVER_V18, H5F_LIBVER_V18));
}

void File::create(const std::filesystem::path& name, hid_t access, Count preface) {
  const Handle new_file(check(H5Pcreate(H5P_FILE_CREATE)));
  new_group_ = Handle(check(H5Pcreate(H5P_GROUP_CREATE)));
  new_dataset_ = Handle(check(H5Pcreate(H5P_DATASET_CREATE)));
  for (const hid_t list : {hid_t{new_file}, hid_t{new_group_}, hid_t{new_dataset_}}) {
    check(H5Pset_obj_track_times(list, false));  // equal runs give equal files
    check(H5Pset_attr_phase_change(list, 32, 32));
  }
  check(H5Pset_link_phase_change(new_group_, 32, 32));
  check(H5Pset_userblock(new_file, preface));
  check(H5Pset_alloc_time(new_dataset_, H5D_ALLOC_TIME_EARLY));
  check(H5Pset_fill_time(new_dataset_, H5D_FILL_TIME_NEVER));
  id_ = Handle(check(H5Fcreate(name.c_str(), H5F_ACC_TRUNC, new_file, access)));
}

File::~File() {
  // Closing is collective, and this rank may be alone with its exception. HDF5 closes the file at exit.
  if (parallel_ && std::uncaught_exceptions() > 0) id_.release();
  if (!draft_.empty()) ::unlink(draft_.c_str());
}

std::filesystem::path File::short_name(const std::filesystem::path& path) {
  // Open MPI 4.1 copies the name, with an ending of its own, into a buffer of 256 bytes.
  if (!parallel_ || path.native().size() < 200) return path;
  together(comm_, [&] { folder_.emplace(std::filesystem::absolute(path).parent_path(), O_RDONLY); });
  return folder_ ? folder_->alias() / path.filename() : path;
}

Handle File::prepare_access(bool has_preface) {
  check(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
  Handle access(check(H5Pcreate(H5P_FILE_ACCESS)));
  transfer_ = Handle(check(H5Pcreate(H5P_DATASET_XFER)));
  if (parallel_) {  // one rank is spared the start of MPI-IO
    const Hints hints;
    check(H5Pset_fapl_mpio(access, comm_, hints.info()));
    check(H5Pset_coll_metadata_write(access, true));
    // A large dataset starts on a stripe. HDF5 wants a preface to be a multiple of the alignment too.
    if (hints.stripe() > 0 && !has_preface)
      check(H5Pset_alignment(access, 4 * hints.stripe(), hints.stripe()));
    check(H5Pset_all_coll_metadata_ops(access, true));
    check(H5Pset_dxpl_mpio(transfer_, H5FD_MPIO_COLLECTIVE));
  }
  check(H5Pset_fclose_degree(access, H5F_CLOSE_SEMI));  // an open node fails `close`, and does not delay it
#if H5_VERSION_GE(1, 10, 7) && !(H5_VERS_MINOR == 12 && H5_VERS_RELEASE == 0)
  check(H5Pset_file_locking(access, false, true));  // many cluster file systems have no locks
#endif
  return access;
}

void File::fail() const {
  const std::string message =
      fmt::format("cannot {} {}: {}", writing_ ? "write" : "read", path_.string(), innermost_error());
  if (parallel_) throw std::runtime_error(message);
  throw RunError(message);
}

Node File::root() const { return {*this, H5Gopen2(id_, "/", H5P_DEFAULT)}; }

void File::flush() const { check(H5Fflush(id_, H5F_SCOPE_LOCAL)); }

std::string File::image() const {
  flush();
  std::string bytes(check(H5Fget_file_image(id_, nullptr, 0)), '\0');
  check(H5Fget_file_image(id_, bytes.data(), bytes.size()));
  return bytes;
}

void File::close() {
  check(H5Fclose(id_.release()));
  check_mpi(MPI_Barrier(comm_));
}

void File::publish() {
  on_root(comm_, [&] { move_file(draft_, path_); });
  draft_.clear();
}

Node::Node(const File& file, hid_t id) : file_(&file), id_(file.check(id)) {}

Node Node::add_group(const std::string& name) const {
  return {*file_, H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, file_->new_group_, H5P_DEFAULT)};
}

Node Node::add_dataset(const std::string& name, hid_t type, const Shape& shape) const {
  const Handle extent = space(shape);
  return {*file_, H5Dcreate2(id_, name.c_str(), type, extent, H5P_DEFAULT, file_->new_dataset_, H5P_DEFAULT)};
}

bool Node::has(const std::string& name) const {
  return file_->check(H5Lexists(id_, name.c_str(), H5P_DEFAULT)) > 0;
}

Node Node::open(const std::string& name) const { return {*file_, H5Oopen(id_, name.c_str(), H5P_DEFAULT)}; }

void Node::link(const std::string& path, const std::string& name) const {
  file_->check(H5Lcreate_hard(id_, path.c_str(), id_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

void Node::rename(const std::string& from, const std::string& to) const {
  file_->check(H5Lmove(id_, from.c_str(), id_, to.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

Handle Node::space(const Shape& shape) const {
  const int rank = static_cast<int>(shape.size());
  return Handle(
      file_->check(rank == 0 ? H5Screate(H5S_SCALAR) : H5Screate_simple(rank, shape.data(), nullptr)));
}

Handle Node::string_type(std::size_t size) const {
  Handle type(file_->check(H5Tcopy(H5T_C_S1)));
  file_->check(H5Tset_size(type, std::max<std::size_t>(size, 1)));
  file_->check(H5Tset_strpad(type, H5T_STR_NULLPAD));
  return type;
}

void Node::set(const std::string& name, hid_t type, const Shape& shape, const void* values) const {
  const Handle extent = space(shape);
  const Handle attribute(file_->check(H5Acreate2(id_, name.c_str(), type, extent, H5P_DEFAULT, H5P_DEFAULT)));
  file_->check(H5Awrite(attribute, type, values));
}

void Node::set(const std::string& name, const std::string& text) const {
  set(name, string_type(text.size()), {}, text.c_str());
}

void Node::set(const std::string& name, const std::vector<std::string>& texts) const {
  std::size_t width = 1;
  for (const std::string& text : texts) width = std::max(width, text.size());
  std::string padded;
  for (const std::string& text : texts) padded.append(text).append(width - text.size(), '\0');
  set(name, string_type(width), {texts.size()}, padded.data());
}

void Node::change(const std::string& name, double value) const {
  const Handle attribute(file_->check(H5Aopen(id_, name.c_str(), H5P_DEFAULT)));
  file_->check(H5Awrite(attribute, H5T_NATIVE_DOUBLE, &value));
}

bool Node::has_attribute(const std::string& name) const {
  return file_->check(H5Aexists(id_, name.c_str())) > 0;
}

void Node::get(const std::string& name, hid_t type, void* value) const {
  const Handle attribute(file_->check(H5Aopen(id_, name.c_str(), H5P_DEFAULT)));
  const Handle extent(file_->check(H5Aget_space(attribute)));
  if (H5Sget_simple_extent_npoints(extent) != 1) throw std::runtime_error(name + " is not a single value");
  file_->check(H5Aread(attribute, type, value));
}

std::string Node::text(const std::string& name) const {
  const Handle attribute(file_->check(H5Aopen(id_, name.c_str(), H5P_DEFAULT)));
  const Handle stored(file_->check(H5Aget_type(attribute)));
  std::string text(H5Tget_size(stored) + 1, '\0');
  get(name, string_type(text.size()), text.data());
  text.resize(text.find('\0'));
  return text;
}

Shape Node::shape() const {
  const Handle extent(file_->check(H5Dget_space(id_)));
  Shape shape(file_->check(H5Sget_simple_extent_ndims(extent)));
  file_->check(H5Sget_simple_extent_dims(extent, shape.data(), nullptr));
  return shape;
}

hsize_t Node::size_of(const Selection& selection) {
  hsize_t size = 0;
  for (const Block& block : selection) {
    size += std::accumulate(block.count.begin(), block.count.end(), hsize_t{1}, std::multiplies<>());
  }
  return size;
}

Handle Node::select(const Selection& selection) const {
  Handle extent(file_->check(H5Dget_space(id_)));
  file_->check(H5Sselect_none(extent));
  for (const Block& block : selection) {
    const H5S_seloper_t operation = &block == selection.data() ? H5S_SELECT_SET : H5S_SELECT_OR;
    file_->check(
        H5Sselect_hyperslab(extent, operation, block.start.data(), nullptr, block.count.data(), nullptr));
  }
  return extent;
}

// A rank with nothing to move still takes part, and HDF5 wants a buffer from it.

void Node::write(const Selection& selection, hid_t type, const void* values, hsize_t count) const {
  const double none = 0;
  file_->check(
      H5Dwrite(id_, type, space({count}), select(selection), file_->transfer_, count > 0 ? values : &none));
}

void Node::read(const Selection& selection, hid_t type, void* values) const {
  const hsize_t count = size_of(selection);
  double none = 0;
  file_->check(
      H5Dread(id_, type, space({count}), select(selection), file_->transfer_, count > 0 ? values : &none));
}

}  // namespace devia::hdf5
