#include "parallel/node.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <chrono>
#include <string>

namespace aapdlp {
namespace {

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }
  [[nodiscard]] int number() const { return number_; }

 private:
  int number_;
};

}  // namespace

Node::Node(const Comm& world, bool share)
    : comm_(share ? OwnedComm::node_of(world) : OwnedComm::duplicate(MPI_COMM_SELF)),
      world_rank_(world.rank()),
      members_(comm().allgather(world.rank())) {}

bool Node::reserve(std::size_t count) {
  if (count <= capacity_) return true;
  capacity_ = count + count / 16;  // a working set may need a little more padding
  if (members_.size() == 1) {
    private_memory_ = Buffer<double>(capacity_);
    return true;
  }
  if (map_shared(capacity_ * sizeof(double))) return true;
  mapping_.reset();
  capacity_ = 0;
  comm_ = OwnedComm::duplicate(MPI_COMM_SELF);
  members_ = {world_rank_};
  return false;
}

// POSIX memory, not an MPI window: a lack of room is then a return code and not a SIGBUS, and
// letting go of it is not collective, so an exception on one rank cannot hang there.
bool Node::map_shared(std::size_t bytes) {
  const Comm node = comm();
  std::string name = "/aapdlp-" + std::to_string(::getpid()) + '-' +
                     std::to_string(std::chrono::steady_clock::now().time_since_epoch().count());
  const Descriptor made(node.is_root() ? ::shm_open(name.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600)
                                       : -1);
  node.broadcast(name);
  if (node.any(node.is_root() && made.number() < 0)) return false;
  const Descriptor opened(::shm_open(name.c_str(), O_RDWR, 0));
  bool failed = node.any(opened.number() < 0);
  if (node.is_root() && ::shm_unlink(name.c_str()) != 0) failed = true;
  if (node.any(failed)) return false;

  // Each rank claims a share, so that the pages lie near the rank that writes most of them.
  const Extent share = even_share(static_cast<std::int64_t>(bytes), node.rank(), node.size());
  if (node.any(::posix_fallocate(opened.number(), share.first, share.count) != 0)) return false;
  void* memory = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, opened.number(), 0);
  if (memory != MAP_FAILED) mapping_ = {static_cast<double*>(memory), Unmap{bytes}};
  return !node.any(memory == MAP_FAILED);
}

void Node::Unmap::operator()(double* memory) const { ::munmap(memory, bytes); }

}  // namespace aapdlp
