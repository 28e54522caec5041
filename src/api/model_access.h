#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "aapdlp/model.h"
#include "model/distribute.h"

namespace aapdlp {

/// Whether presolve, which needs the model whole on rank 0, may have it there.
enum class Gathering {
  done,      ///< text is read whole anyway
  if_small,  ///< up to presolve-gather-limit
  never
};

struct Model::Data {
  OwnedComm comm;
  Lp lp;
  Shape shape;
  std::vector<std::string> notices;
  Gathering gathering;
};

/// The inside of a Model, for the library and the program.
struct ModelAccess {
  [[nodiscard]] static const Lp& lp(const Model& model) { return model.data_->lp; }
  [[nodiscard]] static Comm comm(const Model& model) { return model.data_->comm.view(); }
  [[nodiscard]] static const Shape& shape(const Model& model) { return model.data_->shape; }
  [[nodiscard]] static Gathering gathering(const Model& model) { return model.data_->gathering; }
  [[nodiscard]] static bool is_shared(const Model& model) { return model.data_.use_count() > 1; }

  /// Validates the model. Collective.
  [[nodiscard]] static Model make(MPI_Comm comm, Lp lp, std::vector<std::string> notices = {},
                                  Gathering gathering = Gathering::if_small);

  /// The model without its names. If no other Model shares the numbers, they are moved out.
  [[nodiscard]] static Lp take_numbers(Model& model);
  /// Gives vectors that were moved out their lengths again, which is all that a solution needs.
  static void restore_shape(Model& model);
};

}  // namespace aapdlp
