// builtin:start_measure and builtin:report_measure, with which KLIC's benchmarks time a part of a run.
#include <sys/resource.h>

#include <string>

#include "core/scheduler/inspector.hpp"
#include "kl1/node.hpp"
#include "library/builtins/in_order.hpp"
#include "library/builtins/standard_output.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

/// The times and faults are the process's, and the counts are one node's.
struct ProcessUsage {
  rusage process{};
  std::uint64_t collections = 0;
  std::uint64_t suspensions = 0;

  static ProcessUsage now(Node& node) {
    ProcessUsage usage{.collections = node.heap().collections(),
                       .suspensions = Inspector(node).suspensions()};
    getrusage(RUSAGE_SELF, &usage.process);
    return usage;
  }
};

struct Measurement final : Service {
  explicit Measurement(Node& /*node*/) {}
  ProcessUsage start;
};

std::int64_t milliseconds_between(const timeval& start, const timeval& end) {
  return ((end.tv_sec - start.tv_sec) * 1'000'000 + end.tv_usec - start.tv_usec) / 1000;
}

Progress start_measure(Call& call) {
  call.node().service<Measurement>().start = ProcessUsage::now(call.node());
  return Progress::done();
}

Progress report_measure(Call& call) {
  using std::to_string;
  const ProcessUsage& start = call.node().service<Measurement>().start;
  const ProcessUsage end = ProcessUsage::now(call.node());
  const auto growth = [&](long rusage::* count) { return end.process.*count - start.process.*count; };
  const std::int64_t user = milliseconds_between(start.process.ru_utime, end.process.ru_utime);
  const std::int64_t system = milliseconds_between(start.process.ru_stime, end.process.ru_stime);
  const long voluntary = growth(&rusage::ru_nvcsw);
  std::string text = to_string(user + system) + " ms total; " + to_string(user) + " user; " +
                     to_string(system) + " system\n";
  text += "  " + to_string(growth(&rusage::ru_minflt)) + " minor page faults; " +
          to_string(growth(&rusage::ru_majflt)) + " major page faults\n";
  text += "  " + to_string(growth(&rusage::ru_inblock)) + " block inputs; " +
          to_string(growth(&rusage::ru_oublock)) + " block outputs\n";
  text += "  " + to_string(voluntary + growth(&rusage::ru_nivcsw)) + " context switches (" +
          to_string(voluntary) + " voluntary)\n";
  text += "  " + to_string(end.collections - start.collections) + " GC\n";
  text += "  " + to_string(end.suspensions - start.suspensions) + " suspensions\n";
  write_standard_output(text);
  return call.answer(0, Term::integer(0));
}

}  // namespace

void add_measuring(Library& library) {
  library.add("builtin", {{"start_measure", "", in_order<start_measure>},
                          {"report_measure", "?", in_order<report_measure>}});
}

}  // namespace kl1
