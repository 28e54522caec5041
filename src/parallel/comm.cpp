#include "parallel/comm.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <new>
#include <stdexcept>
#include <utility>

#include "aapdlp/error.h"
#include "parallel/backoff.h"
#include "parallel/dissemination.h"
#include "parallel/narrowing.h"
#include "parallel/ordered_reduction.h"
#include "parallel/out_of_memory.h"

namespace aapdlp {
namespace {

MPI_Op operation(Reduce how) {
  if (how == Reduce::sum) return MPI_SUM;
  return how == Reduce::min ? MPI_MIN : MPI_MAX;
}

bool mpi_has_ended() {
  int ended = 0;
  return MPI_Finalized(&ended) != MPI_SUCCESS || ended != 0;
}

}  // namespace

void check_mpi(int code) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  if (MPI_Error_string(code, text.data(), &length) != MPI_SUCCESS) length = 0;
  throw std::runtime_error("MPI failed: " + std::string(text.data(), length));
}

void ensure_mpi() {
  if (mpi_has_ended()) throw Error("MPI has been finalised and cannot be started again");
  int running = 0;
  check_mpi(MPI_Initialized(&running));
  if (running != 0) return;
  // The thread that renews a checkpoint's claim never calls MPI, so any level that is given will
  // do.
  int level = 0;
  check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &level));
  const int refused = std::atexit([] {
    if (!mpi_has_ended()) MPI_Finalize();  // at exit there is nobody left to tell of a failure
  });
  if (refused != 0) throw std::runtime_error("cannot arrange for MPI to end at exit");
}

Extent even_share(std::int64_t total, int rank, int ranks) {
  const std::int64_t base = total / ranks;
  const std::int64_t extra = total % ranks;
  return {rank * base + std::min<std::int64_t>(rank, extra), base + (rank < extra ? 1 : 0), total};
}

Comm::Comm(MPI_Comm handle) : handle_(handle) {
  check_mpi(MPI_Comm_rank(handle, &rank_));
  check_mpi(MPI_Comm_size(handle, &size_));
}

// No collective blocks inside MPI, so that `wait_for` decides how a rank waits.

void Comm::barrier() const {
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(MPI_Ibarrier(handle_, &request));
  wait_for(request);
}

void Comm::allreduce(std::span<double> values, Reduce how) const {
  if (size_ > 1) ordered_allreduce(*this, values, how);
}

void Comm::allreduce(std::span<std::int64_t> values, Reduce how) const {
  if (size_ == 1) return;
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(MPI_Iallreduce(MPI_IN_PLACE, values.data(), message_length(values.size()), MPI_INT64_T,
                           operation(how), handle_, &request));
  wait_for(request);
}

void Comm::allgather_bytes(const void* mine, void* all, std::size_t bytes_each) const {
  disseminate(*this, {static_cast<const std::byte*>(mine), bytes_each},
              {static_cast<std::byte*>(all), bytes_each * size_});
}

void Comm::broadcast_bytes(void* data, std::size_t bytes, int root) const {
  if (size_ == 1) return;
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(MPI_Ibcast(data, message_length(bytes), MPI_BYTE, root, handle_, &request));
  wait_for(request);
}

double Comm::reduced(double value, Reduce how) const {
  allreduce(std::span(&value, 1), how);
  return value;
}

std::int64_t Comm::reduced(std::int64_t value, Reduce how) const {
  allreduce(std::span(&value, 1), how);
  return value;
}

bool Comm::any(bool value) const { return reduced(std::int64_t{value ? 1 : 0}, Reduce::max) != 0; }

Extent Comm::extent(std::size_t local_count) const {
  return scan_counts(*this, static_cast<std::int64_t>(local_count));
}

void Comm::broadcast(std::string& text, int root) const {
  std::size_t length = text.size();
  broadcast(length, root);
  text.resize(length);
  broadcast_bytes(text.data(), length, root);
}

void Comm::broadcast(std::vector<std::string>& texts, int root) const {
  std::size_t count = texts.size();
  broadcast(count, root);
  texts.resize(count);
  for (std::string& text : texts) broadcast(text, root);
}

void Comm::collectively(const std::function<void()>& work) const {
  std::string message;
  bool misuse = false;
  bool failed = true;
  try {
    work();
    failed = false;
  } catch (const UsageError& error) {
    message = error.what();
    misuse = true;
  } catch (const std::bad_alloc& failure) {
    message = out_of_memory_message(failure, rank_);
  } catch (const std::exception& error) {
    message = error.what();
  }
  const auto culprit = static_cast<int>(reduced(std::int64_t{failed ? rank_ : size_}, Reduce::min));
  if (culprit == size_) return;
  broadcast(message, culprit);
  broadcast(misuse, culprit);
  if (misuse) throw UsageError(message);
  throw Error(message);
}

void Comm::on_root(const std::function<void()>& work) const {
  collectively([&] {
    if (is_root()) work();
  });
}

OwnedComm::OwnedComm(MPI_Comm handle) : handle_(handle) {
  check_mpi(MPI_Comm_set_errhandler(handle_, MPI_ERRORS_RETURN));
}

OwnedComm OwnedComm::duplicate(MPI_Comm original) {
  if (original == MPI_COMM_NULL) throw Error("the communicator is MPI_COMM_NULL");
  MPI_Comm copy = MPI_COMM_NULL;
  check_mpi(MPI_Comm_dup(original, &copy));
  return OwnedComm(copy);
}

OwnedComm OwnedComm::node_of(const Comm& comm) {
  MPI_Comm node = MPI_COMM_NULL;
  check_mpi(
      MPI_Comm_split_type(comm.handle(), MPI_COMM_TYPE_SHARED, comm.rank(), MPI_INFO_NULL, &node));
  return OwnedComm(node);
}

OwnedComm::OwnedComm(OwnedComm&& other) noexcept
    : handle_(std::exchange(other.handle_, MPI_COMM_NULL)) {}

OwnedComm& OwnedComm::operator=(OwnedComm&& other) noexcept {
  std::swap(handle_, other.handle_);
  return *this;
}

OwnedComm::~OwnedComm() {
  // A Model may outlive the caller's MPI_Finalize, which has then freed the handle.
  if (handle_ != MPI_COMM_NULL && !mpi_has_ended()) MPI_Comm_free(&handle_);
}

}  // namespace aapdlp
