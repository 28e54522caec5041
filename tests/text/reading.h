#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "aapdlp/error.h"
#include "io/text/readers.h"
#include "io/text/text_io.h"

namespace aapdlp::test {

using Values = std::vector<double>;

inline std::string contents(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// A file of tests/text/data.
inline std::string sample(const std::string& name) {
  const char* const root = std::getenv("AAPDLP_SOURCE_DIR");
  return contents(std::string(root == nullptr ? "." : root) + "/tests/text/data/" + name);
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  EXPECT_NE(text.find(from), std::string::npos) << from;
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline Lp parse(const std::string& bytes, MpsFormat format = MpsFormat::detect) {
  text::Input input(text::open_memory(bytes), "model");
  return text::read_model(input, text::Syntax::unknown, format);
}

/// The notices of reading a model, a line each.
inline std::string notices_of(const std::string& bytes) {
  text::Input input(text::open_memory(bytes), "model");
  static_cast<void>(text::read_model(input, text::Syntax::unknown, MpsFormat::detect));
  std::string all;
  for (const std::string& notice : input.notices()) all += notice + '\n';
  return all;
}

template <class Work>
std::string error_of(Work work) {
  try {
    static_cast<void>(work());
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

inline std::string refusal(const std::string& bytes, MpsFormat format = MpsFormat::detect) {
  return error_of([&] { return parse(bytes, format); });
}

inline testing::AssertionResult says(const std::string& message, const std::string& part) {
  if (message.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << '"' << message << "\" lacks \"" << part << '"';
}

/// A change to a sample, and the message that it must bring.
struct Edit {
  std::string from, to, message = {};
};

}  // namespace aapdlp::test
