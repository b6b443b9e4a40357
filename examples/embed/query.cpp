// Compiles KL1 while it runs, and asks it a question on two nodes.
#include <iostream>
#include <kl1/kl1.hpp>

int main() {
  kl1::Runtime runtime({.nodes = 2});
  runtime.load_string(R"(
    :- module main.
    fib(N, F) :- N < 2 | F = N.
    fib(N, F) :- N >= 2 | fib(~(N - 1), A)@node(any), fib(~(N - 2), B)@node(any), F := A + B.
  )");
  std::cout << "fib(30) = " << runtime.call<int>("fib", 30) << '\n';
}
