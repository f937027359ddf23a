#pragma once

#include <hdf5.h>
#include <mpi.h>

#include <filesystem>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "devia/core/vec3.hpp"
#include "io/files.hpp"

/// HDF5 with owners and checks. Every call is collective over the file's ranks, with the same arguments
/// but for selections and their values. Among several ranks a failure may be known to one alone, so it is
/// no devia::Error.
namespace devia::hdf5 {

using Shape = std::vector<hsize_t>;

struct Block {
  Shape start;
  Shape count;
};

/// This rank's part of a dataset: blocks that do not overlap. Values go in the file's order.
using Selection = std::vector<Block>;

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) {
    return H5T_NATIVE_DOUBLE;
  } else if constexpr (std::is_same_v<T, float>) {
    return H5T_NATIVE_FLOAT;
  } else {
    static_assert(std::is_integral_v<T> && (sizeof(T) == 4 || sizeof(T) == 8));
    if constexpr (sizeof(T) == 4) return std::is_signed_v<T> ? H5T_NATIVE_INT32 : H5T_NATIVE_UINT32;
    return std::is_signed_v<T> ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT64;
  }
}

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id = H5I_INVALID_HID) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

class File;

/// A group or a dataset. It must be gone before its file is closed.
class Node {
 public:
  Node(const File& file, hid_t id);

  Node add_group(const std::string& name) const;
  template <class T>
  Node add_dataset(const std::string& name, const Shape& shape) const {
    return add_dataset(name, type_of<T>(), shape);
  }
  bool has(const std::string& name) const;
  Node open(const std::string& name) const;
  /// Gives what lies at `path` below this group a second name in it.
  void link(const std::string& path, const std::string& name) const;
  void rename(const std::string& from, const std::string& to) const;

  /// Attributes. Strings have a fixed length, and a list of one value stays a list.
  template <class T>
  requires std::is_arithmetic_v<T>
  void set(const std::string& name, T value) const { set(name, type_of<T>(), {}, &value); }
  template <class T>
  void set(const std::string& name, const std::vector<T>& values) const {
    set(name, type_of<T>(), {values.size()}, values.data());
  }
  void set(const std::string& name, const std::string& text) const;
  void set(const std::string& name, const std::vector<std::string>& texts) const;
  /// Gives an attribute that exists a new value.
  void change(const std::string& name, double value) const;
  bool has_attribute(const std::string& name) const;
  template <class T>
  T get(const std::string& name) const {
    T value{};
    get(name, type_of<T>(), &value);
    return value;
  }
  std::string text(const std::string& name) const;

  Shape shape() const;
  template <class T>
  void write(const Selection& selection, const std::vector<T>& values) const {
    write(selection, type_of<T>(), values.data(), values.size());
  }
  template <class T>
  std::vector<T> read(const Selection& selection) const {
    std::vector<T> values(size_of(selection));
    read(selection, type_of<T>(), values.data());
    return values;
  }

 private:
  static hsize_t size_of(const Selection& selection);
  Node add_dataset(const std::string& name, hid_t type, const Shape& shape) const;
  void set(const std::string& name, hid_t type, const Shape& shape, const void* values) const;
  void get(const std::string& name, hid_t type, void* value) const;
  void write(const Selection& selection, hid_t type, const void* values, hsize_t count) const;
  void read(const Selection& selection, hid_t type, void* values) const;
  Handle space(const Shape& shape) const;
  Handle select(const Selection& selection) const;
  Handle string_type(std::size_t size) const;

  const File* file_;
  Handle id_;
};

class File {
 public:
  /// Opens a file to read.
  File(std::filesystem::path path, MPI_Comm comm);
  /// Makes a file for `bytes` of values and `text_bytes` of attributes, after `preface` bytes that HDF5
  /// leaves alone. Throws RunError if there is no room: HDF5 cannot recover from a full disk, so that is
  /// found out first.
  File(std::filesystem::path path, MPI_Comm comm, Count bytes, Count preface = 0, Count text_bytes = 0);
  /// Makes a file in this rank's memory, for `image`.
  File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  Node root() const;
  /// Has MPI-IO flush each node's cache to the disk.
  void flush() const;
  /// The bytes of the file as it stands.
  std::string image() const;
  /// Returns once every rank has closed the file.
  void close();
  /// Where a new file lies until `publish` gives it its name. A draft that is not published is removed.
  const std::filesystem::path& draft() const { return draft_; }
  void publish();

 private:
  friend class Node;

  /// Passes on the result of an HDF5 call, or throws if it is negative.
  template <class T>
  T check(T result) const {
    if (result < 0) fail();
    return result;
  }
  [[noreturn]] void fail() const;
  Handle prepare_access(bool has_preface = false);
  void create(const std::filesystem::path& name, hid_t access, Count preface);
  std::filesystem::path short_name(const std::filesystem::path& path);

  std::filesystem::path path_;
  std::filesystem::path draft_;
  std::optional<Descriptor> folder_;
  MPI_Comm comm_;
  bool parallel_;
  bool writing_;
  Handle transfer_;
  Handle new_group_;
  Handle new_dataset_;
  Handle id_;
};

}  // namespace devia::hdf5
