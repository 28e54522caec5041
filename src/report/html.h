#pragma once

#include <string>
#include <vector>

// Pieces of a report. Titles and notes are text, and are escaped here; the rest is HTML already.

namespace aapdlp {

using Cells = std::vector<std::string>;

/// A whole page with its style sheet. It has no script, and its policy forbids any request.
[[nodiscard]] std::string page_html(const std::string& title, const std::string& body);

[[nodiscard]] std::string section_html(const std::string& title, const std::string& note,
                                       const std::string& body);

/// Figures side by side, as far as the window's width allows.
[[nodiscard]] std::string grid_html(const std::string& figures);

/// What a table's columns hold, after the labels in the first.
enum class Holding { numbers, words };

[[nodiscard]] std::string table_html(const Cells& headings, const std::vector<Cells>& rows,
                                     Holding holding = Holding::numbers);

/// A label, and beside it a bar filled to the share of `whole` that `part` is.
[[nodiscard]] std::string bar_html(const std::string& label, double part, double whole);

}  // namespace aapdlp
