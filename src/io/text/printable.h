#pragma once

#include <string>
#include <string_view>

// Names are whatever bytes a file held. These make them fit to show.

namespace aapdlp {

/// `bytes` as valid UTF-8 that cannot steer a terminal: control characters, marks that reverse the
/// direction of text and bytes that are not UTF-8 become \xNN. Quoting for JSON, CSV or HTML is
/// still the caller's job.
[[nodiscard]] std::string printable(std::string_view bytes);

/// For a message: printable, cut short if it is long, and in single quotes.
[[nodiscard]] std::string excerpt(std::string_view bytes);

}  // namespace aapdlp
