#include "io/text/text_io.h"

#include <new>

#include "aapdlp/error.h"
#include "io/text/name_table.h"
#include "io/text/nl_file.h"
#include "io/text/printable.h"
#include "io/text/readers.h"
#include "io/text/words.h"
#include "io/text/writers.h"
#include "parallel/out_of_memory.h"

namespace aapdlp {
namespace {

using text::Compression;
using text::Syntax;

struct FileKind {
  Syntax syntax = Syntax::unknown;
  Compression compression = Compression::none;
  bool is_nl = false;
  std::string_view stem;  // the path without these extensions
};

FileKind kind_of(std::string_view path) {
  const auto take_extension = [&path](std::string_view extension) {
    const bool found = path.size() >= extension.size() &&
                       text::is_word(path.substr(path.size() - extension.size()), extension);
    if (found) path.remove_suffix(extension.size());
    return found;
  };
  FileKind kind;
  if (take_extension(".gz")) {
    kind.compression = Compression::gzip;
  } else if (take_extension(".bz2")) {
    kind.compression = Compression::bzip2;
  } else if (take_extension(".xz")) {
    kind.compression = Compression::xz;
  } else if (take_extension(".zst") || take_extension(".zstd")) {
    kind.compression = Compression::zstd;
  }
  if (take_extension(".mps")) {
    kind.syntax = Syntax::mps;
  } else if (take_extension(".lp")) {
    kind.syntax = Syntax::lp;
  } else {
    kind.is_nl = take_extension(".nl");
  }
  kind.stem = path;
  return kind;
}

template <class Parse>
auto read_file(const std::string& path, std::vector<std::string>& notices, Parse parse) {
  text::Input input(text::open_file(path), path == "-" ? "standard input" : path);
  try {
    auto result = parse(input);
    for (std::string& notice : input.notices()) notices.push_back(std::move(notice));
    return result;
  } catch (const std::bad_alloc& failure) {
    input.fail_file(out_of_memory_message(failure, 0));
  }
}

/// The first `count` lines of STUB.row or STUB.col. Objectives follow the rows.
Names read_nl_names(const std::string& path, std::int64_t count) {
  if (count == 0) return {};
  text::Input input(text::open_file(path), path);
  text::NameTable names;
  for (std::string_view line; names.size() < count;) {
    if (!input.next(line) || line.empty()) input.fail("a name is missing");
    if (!text::add_name(names, line, input)) input.fail("duplicate name " + excerpt(line));
  }
  return names.release();
}

/// The model is whole without them, so a fault here is only a notice.
void add_nl_names(NlModel& model, const std::string& stub) {
  const NlHeader& header = model.header;
  try {
    if (header.has_row_names) model.lp.row_names = read_nl_names(stub + ".row", header.rows);
    if (header.has_column_names) {
      model.lp.column_names = read_nl_names(stub + ".col", header.columns);
    }
  } catch (const Error& error) {
    model.lp.row_names = {};
    model.notices.push_back(std::string("rows and columns go by number: ") + error.what());
  }
}

}  // namespace

NlModel read_nl_file(const std::string& path) {
  try {
    NlModel model = read_nl(text::open_file(path), path);
    add_nl_names(model, std::string(kind_of(path).stem));
    return model;
  } catch (const std::bad_alloc& failure) {
    throw Error(printable(path) + ": " + out_of_memory_message(failure, 0));
  }
}

Lp read_text_model(const std::string& path, MpsFormat format, std::vector<std::string>& notices) {
  if (kind_of(path).is_nl) {
    NlModel model = read_nl_file(path);
    notices.insert(notices.end(), model.notices.begin(), model.notices.end());
    return std::move(model.lp);
  }
  return read_file(path, notices, [&](text::Input& input) {
    return text::read_model(input, kind_of(path).syntax, format);
  });
}

bool is_text_model_path(const std::string& path) { return kind_of(path).syntax != Syntax::unknown; }

void write_text_model(const std::string& path, const Lp& lp, std::vector<std::string>& notices) {
  const FileKind kind = kind_of(path);
  if (kind.syntax == Syntax::unknown) {
    throw Error("cannot write " + printable(path) + ": the extension must be .mps or .lp");
  }
  text::Output out(path, kind.compression);
  (kind.syntax == Syntax::mps ? text::write_mps : text::write_lp)(out, lp, notices);
  out.commit();
}

Solution read_text_solution(const std::string& path, const Lp& lp,
                            std::vector<std::string>& notices) {
  return read_file(path, notices,
                   [&](text::Input& input) { return text::read_solution(input, lp); });
}

void write_text_solution(const std::string& path, const Lp& lp, const Solution& solution) {
  text::Output out(path, kind_of(path).compression);
  text::write_solution(out, lp, solution);
  out.commit();
}

}  // namespace aapdlp
