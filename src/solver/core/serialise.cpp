#include "solver/core/serialise.h"

namespace aapdlp {

void serialise_whole(Archive& archive, const std::string& name, const Layout& layout,
                     std::span<double> values) {
  archive.slices(name + "/x", values.first(layout.columns));
  archive.slices(name + "/y", values.subspan(layout.columns));
}

}  // namespace aapdlp
