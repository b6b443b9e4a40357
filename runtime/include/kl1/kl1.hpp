// Everything that a C++ program needs to run KL1 inside itself. docs/embedding.md is the guide.
#pragma once

#include "kl1/convert.hpp"
#include "kl1/pool.hpp"
#include "kl1/result.hpp"
#include "kl1/runtime.hpp"
#include "kl1/streams.hpp"
#include "kl1/value.hpp"
