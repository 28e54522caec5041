#include "io/hdf5/handle.h"

#include <string>

#include "aapdlp/error.h"

namespace aapdlp::hdf5 {

void throw_last_error() {
  std::string cause = "no cause given";
  const H5E_walk2_t keep_innermost = [](unsigned depth, const H5E_error2_t* error, void* text) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return herr_t{0};
  };
  // Should the walk fail too, there is still the first failure to report.
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
  throw Error("HDF5 reports: " + cause.substr(0, cause.find('\n')));
}

Quiet::Quiet()
    : changed_(H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_) >= 0 &&
               H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr) >= 0) {}

Quiet::~Quiet() {
  if (changed_) H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_);
}

Handle::~Handle() {
  if (id_ < 0) return;
  // Nothing is lost if this fails: a file that is to be kept is closed by `close`.
  const Quiet quiet;
  H5Idec_ref(id_);
}

}  // namespace aapdlp::hdf5
