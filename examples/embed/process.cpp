// A host process: straight-line C++ that waits for a stream without holding up its node.
#include <deque>
#include <iostream>
#include <kl1/kl1.hpp>
#include <numeric>

int main() {
  kl1::Runtime runtime({.nodes = 2});
  runtime.define_process(
      "moving_average", [](std::size_t width, kl1::Reader<double> in, kl1::Writer<double> out) {
        std::deque<double> window;
        for (const double reading : in) {
          window.push_back(reading);
          if (window.size() > width) window.pop_front();
          out.push(std::reduce(window.begin(), window.end()) / static_cast<double>(window.size()));
        }
      });
  std::cout << runtime.call("smooth").to_string() << '\n';
}
