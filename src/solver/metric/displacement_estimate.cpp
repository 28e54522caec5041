#include "solver/metric/displacement_estimate.h"

#include <utility>

namespace aapdlp {

DisplacementEstimate::DisplacementEstimate(const MapFactory& maps, std::vector<float> given)
    : maps_(maps), given_(std::move(given)), of_map_(maps.map().layout().size(), 1) {
  if (maps.problem().comm().any(!given_.empty())) maps.map().from_problem(given_, of_map_);
}

std::vector<float> DisplacementEstimate::whole() const {
  std::vector<float> values = given_;
  values.resize(maps_.problem().layout().size(), 1);
  maps_.map().to_problem(of_map_, values);
  return values;
}

Buffer<float> scaling_factors(const PdhgMap& map) {
  Buffer<float> factors(map.layout().size());
  for_each_index(0, factors.size(),
                 [factor = factors.data(), diagonal = map.vectors().preconditioner.data()](
                     std::size_t i) { factor[i] = static_cast<float>(std::sqrt(diagonal[i])); });
  return factors;
}

std::array<double, 2> inverse_means(const Comm& comm, const std::array<double, 2>& first,
                                    const std::array<double, 2>& second) {
  std::array sums{first[0], first[1], second[0], second[1]};
  comm.allreduce(sums, Reduce::sum);
  return {sums[1] / sums[0], sums[3] / sums[2]};
}

}  // namespace aapdlp
