// A parcel is cut into packets, whose tag says whether more follow. One receive is posted at a time, and MPI
// keeps one sender's packets in order.
#include "launch/mpi/mpi_link.hpp"

#include <cstdlib>

#include "kl1/error.hpp"

#if KL1_MPI
#include <dlfcn.h>
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <deque>
#include <string>
#include <thread>
#include <utility>

#include "core/wire.hpp"

#ifndef OPEN_MPI
#error "mpi.h is not Open MPI's; set MPI_C_COMPILER to Open MPI's mpicc, or configure with -DKL1_MPI=OFF"
#endif
#endif

namespace kl1 {
namespace {

#if KL1_MPI

/// Open MPI 4 and 5 have one binary interface. The library stays loaded, since it leaves threads and exit
/// handlers.
void* load_open_mpi() {
  const std::string name = "libmpi.so.40";
  constexpr int kFlags = RTLD_NOW | RTLD_GLOBAL;  // Its own plug-ins need its symbols.
  // The mpirun of Open MPI 5 says where its own library is. That of version 4 cannot talk to it.
  const char* const folder = std::getenv("OMPI_LIBDIR_LOC");
  void* const launchers_own = folder != nullptr ? dlopen((folder + ('/' + name)).c_str(), kFlags) : nullptr;
  return launchers_own != nullptr ? launchers_own : dlopen(name.c_str(), kFlags);
}

/// What is used of Open MPI. Its handles are the addresses of its globals.
class MpiLibrary {
  void* library_ = load_open_mpi();

  template <class Pointer>
  Pointer find(const char* name) const {
    void* const address = library_ != nullptr ? dlsym(library_, name) : nullptr;
    if (address == nullptr) throw Fault(std::string("cannot load Open MPI: ") + dlerror());
    return reinterpret_cast<Pointer>(address);
  }

 public:
#define KL1_MPI_FUNCTION(name) find<decltype(&(name))>(#name)
  decltype(&MPI_Init_thread) init_thread = KL1_MPI_FUNCTION(MPI_Init_thread);
  decltype(&MPI_Finalize) finalize = KL1_MPI_FUNCTION(MPI_Finalize);
  decltype(&MPI_Comm_rank) comm_rank = KL1_MPI_FUNCTION(MPI_Comm_rank);
  decltype(&MPI_Comm_size) comm_size = KL1_MPI_FUNCTION(MPI_Comm_size);
  decltype(&MPI_Isend) isend = KL1_MPI_FUNCTION(MPI_Isend);
  decltype(&MPI_Irecv) irecv = KL1_MPI_FUNCTION(MPI_Irecv);
  decltype(&MPI_Ibarrier) ibarrier = KL1_MPI_FUNCTION(MPI_Ibarrier);
  decltype(&MPI_Test) test = KL1_MPI_FUNCTION(MPI_Test);
  decltype(&MPI_Wait) wait = KL1_MPI_FUNCTION(MPI_Wait);
  decltype(&MPI_Cancel) cancel = KL1_MPI_FUNCTION(MPI_Cancel);
  decltype(&MPI_Get_count) get_count = KL1_MPI_FUNCTION(MPI_Get_count);
#undef KL1_MPI_FUNCTION
  MPI_Comm world = find<MPI_Comm>("ompi_mpi_comm_world");
  MPI_Datatype word = find<MPI_Datatype>("ompi_mpi_uint64_t");
};

/// An error in an MPI call ends the whole job, which is MPI's default.
class OpenMpiLink final : public MpiLink {
 public:
  OpenMpiLink() {
    int provided = 0;
    mpi_.init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) throw Fault("this Open MPI does not support threads");
    mpi_.comm_rank(mpi_.world, &rank_);
    mpi_.comm_size(mpi_.world, &size_);
    partial_.resize(size());
    post_receive();
  }

  [[nodiscard]] std::size_t rank() const override { return static_cast<std::size_t>(rank_); }
  [[nodiscard]] std::size_t size() const override { return static_cast<std::size_t>(size_); }
  [[nodiscard]] bool is_sending() const override { return !outgoing_.empty(); }

  void send(std::size_t to, std::span<const Word> parcel) override {
    do {
      const std::span<const Word> part = parcel.first(std::min(parcel.size(), kPacketWords));
      parcel = parcel.subspan(part.size());
      outgoing_.emplace_back(Packet{static_cast<int>(to), parcel.empty() ? kLast : kMore, std::move(spare_)})
          .words.assign(part.begin(), part.end());
    } while (!parcel.empty());
    start_sends();
  }

  bool progress(const Delivery& deliver) override {
    bool has_moved = false;
    for (; started_ > 0 && is_done(outgoing_.front().request); --started_, has_moved = true) {
      spare_ = std::move(outgoing_.front().words);
      outgoing_.pop_front();
    }
    start_sends();
    if (!is_posted_) post_receive();
    MPI_Status status;
    if (!is_done(receiving_, &status)) return has_moved;
    // The next receive can wait until the caller has acted on this one.
    is_posted_ = false;
    take_packet(status, deliver);
    return true;
  }

  void close() override {
    const auto drop = [](std::size_t, std::span<const Word>) {};
    const auto carry_on = [&] {
      if (!progress(drop)) std::this_thread::sleep_for(std::chrono::microseconds(200));
    };
    while (is_sending()) carry_on();
    MPI_Request barrier{};
    mpi_.ibarrier(mpi_.world, &barrier);
    while (!is_done(barrier)) carry_on();
    if (is_posted_) {
      mpi_.cancel(&receiving_);
      mpi_.wait(&receiving_, MPI_STATUS_IGNORE);
    }
    mpi_.finalize();
  }

 private:
  static constexpr int kLast = 0;
  static constexpr int kMore = 1;
  static constexpr std::size_t kPacketWords = 8000;
  static constexpr std::size_t kMostInFlight = 64;

  struct Packet {
    int to;
    int tag;
    std::vector<Word> words;
    MPI_Request request{};
  };

  bool is_done(MPI_Request& request, MPI_Status* status = MPI_STATUS_IGNORE) const {
    int done = 0;
    mpi_.test(&request, &done, status);
    return done != 0;
  }

  void start_sends() {
    for (; started_ < std::min(outgoing_.size(), kMostInFlight); ++started_) {
      Packet& packet = outgoing_[started_];
      mpi_.isend(packet.words.data(), static_cast<int>(packet.words.size()), mpi_.word, packet.to, packet.tag,
                 mpi_.world, &packet.request);
    }
  }

  void post_receive() {
    mpi_.irecv(incoming_.data(), kPacketWords, mpi_.word, MPI_ANY_SOURCE, MPI_ANY_TAG, mpi_.world,
               &receiving_);
    is_posted_ = true;
  }

  void take_packet(const MPI_Status& status, const Delivery& deliver) {
    int count = 0;
    mpi_.get_count(&status, mpi_.word, &count);
    const auto from = static_cast<std::size_t>(status.MPI_SOURCE);
    if (count < 0) wire::malformed();
    const std::span<const Word> part(incoming_.data(), static_cast<std::size_t>(count));
    if (status.MPI_TAG == kLast && partial_[from].empty()) return deliver(from, part);
    partial_[from].insert(partial_[from].end(), part.begin(), part.end());
    if (status.MPI_TAG == kLast) deliver(from, std::exchange(partial_[from], {}));
  }

  MpiLibrary mpi_;
  int rank_ = 0;
  int size_ = 0;
  std::deque<Packet> outgoing_;  ///< The first `started_` are with MPI.
  std::size_t started_ = 0;
  std::vector<Word> spare_;
  std::vector<Word> incoming_ = std::vector<Word>(kPacketWords);
  MPI_Request receiving_{};
  bool is_posted_ = false;
  std::vector<std::vector<Word>> partial_;  ///< By sender.
};

#endif

}  // namespace

std::unique_ptr<MpiLink> MpiLink::open() {
#if KL1_MPI
  return std::make_unique<OpenMpiLink>();
#else
  throw Fault("this program's KL1 was built without MPI");
#endif
}

}  // namespace kl1
