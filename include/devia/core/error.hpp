#pragma once

#include <stdexcept>

namespace devia {

/// A failure that every rank throws at the same point, so that one of them reports it and none
/// hangs. Any other exception is known to one rank alone, and aborts the job.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A bad deck, flag or restart file: exit status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A run that cannot go on: exit status 1.
class RunError : public Error {
 public:
  using Error::Error;
};

}  // namespace devia
