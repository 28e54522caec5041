#pragma once

#include <string>
#include <utility>

#include "model/archive.h"

namespace aapdlp {

/// A group of another archive, which must outlive this.
class PrefixedArchive final : public Archive {
 public:
  PrefixedArchive(Archive& whole, std::string prefix) : whole_(whole), prefix_(std::move(prefix)) {}

  [[nodiscard]] bool loading() const override { return whole_.loading(); }
  [[nodiscard]] bool has(const std::string& name) const override {
    return whole_.has(prefix_ + name);
  }
  void value(const std::string& name, double& value) override { pass(name, value); }
  void value(const std::string& name, std::int64_t& value) override { pass(name, value); }
  void value(const std::string& name, std::string& value) override { pass(name, value); }
  void value(const std::string& name, std::vector<double>& values) override { pass(name, values); }
  void slices(const std::string& name, std::span<double> local) override {
    whole_.slices(prefix_ + name, local);
  }

 private:
  template <class Value>
  void pass(const std::string& name, Value& value) {
    whole_.value(prefix_ + name, value);
  }

  Archive& whole_;
  std::string prefix_;
};

}  // namespace aapdlp
