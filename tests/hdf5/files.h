#pragma once

#include <gtest/gtest.h>

#include <fstream>
#include <functional>
#include <iterator>
#include <string>

#include "aapdlp/error.h"
#include "support/scratch.h"

// Looking at files and spoiling them. Every call is collective.

namespace aapdlp::test {

inline std::string contents(const std::string& path) {
  std::string bytes;
  world().on_root([&] {
    std::ifstream file(path, std::ios::binary);
    bytes.assign(std::istreambuf_iterator<char>(file), {});
  });
  world().broadcast(bytes);
  return bytes;
}

inline void overwrite(const std::string& path, const std::string& bytes) {
  world().on_root([&] {
    std::filesystem::remove(path);  // truncating in place makes some file systems sync
    std::ofstream(path, std::ios::binary) << bytes;
  });
}

inline bool exists(const std::string& path) {
  world().barrier();
  return world().any(std::filesystem::exists(path));
}

/// Whether `work` throws an Error whose message has `words`.
inline testing::AssertionResult refuses(const std::function<void()>& work,
                                        const std::string& words) {
  try {
    work();
  } catch (const Error& error) {
    if (std::string(error.what()).find(words) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "the message is: " << error.what();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

}  // namespace aapdlp::test
