// The names of messages, for errors.
#include "coherence/message.hpp"

#include <stdexcept>
#include <string>

namespace kl1::coherence {

std::string_view name(Kind kind) {
  switch (kind) {
    case Kind::GetSharedData: return "get_shared_data";
    case Kind::GetExclusiveData: return "get_exclusive_data";
    case Kind::Release: return "release";
    case Kind::Data: return "data";
    case Kind::NoData: return "no_data";
    case Kind::SendData: return "send_data";
    case Kind::SendDataAndInvalidate: return "send_data_and_invalidate";
    case Kind::Invalidate: return "invalidate";
    case Kind::DataFound: return "data_found";
    case Kind::NoDataFound: return "no_data_found";
    case Kind::ExclusionMade: return "exclusion_made";
  }
  return "an unknown message";
}

void error_cell(std::string_view machine, std::string_view state, Kind received) {
  throw std::logic_error("the pool's protocol broke: a " + std::string(machine) + " in state " +
                         std::string(state) + " received " + std::string(name(received)));
}

}  // namespace kl1::coherence
