// One thread writes a stream into KL1 while another reads what comes out.
#include <iostream>
#include <kl1/kl1.hpp>
#include <thread>

int main() {
  kl1::Runtime runtime;
  const kl1::Value numbers = runtime.variable();
  const kl1::Value primes = runtime.variable();
  runtime.start("primes:sieve", numbers, primes);

  const std::jthread feeder([writer = kl1::Writer<int>(numbers)]() mutable {
    for (int number = 2; number <= 30; ++number) writer.push(number);
    writer.close();
  });
  for (const int prime : kl1::Reader<int>(primes)) std::cout << prime << ' ';
  std::cout << '\n';
}
