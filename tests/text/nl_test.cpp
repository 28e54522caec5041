#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "io/text/input_limits.h"
#include "io/text/nl_file.h"
#include "io/text/output.h"
#include "support/scratch.h"
#include "text/reading.h"

namespace aapdlp::test {
namespace {

NlModel parse_nl(const std::string& bytes) { return read_nl(text::open_memory(bytes), "m.nl"); }

std::string nl_refusal(const std::string& bytes) {
  return error_of([&] { return parse_nl(bytes); });
}

Lp bakery_without_names() {
  Lp lp = parse(sample("bakery.lp"));
  lp.name = "";
  lp.row_names = lp.column_names = {};
  return lp;
}

/// Minimise 2 x + 7 with 1.5 x - 3 <= `bound` and x free, in binary of this byte order.
std::string small_binary_nl(std::endian order, double bound) {
  const auto bytes = [order](auto value) {
    auto raw = std::bit_cast<std::array<char, sizeof(value)>>(value);
    if (order != std::endian::native) std::ranges::reverse(raw);
    return std::string(raw.data(), raw.size());
  };
  return std::string("b3 1 1 0\n1 1 1\n0 0\n0 0\n0 0 0\n0 0 ") +
         (order == std::endian::little ? "1" : "2") + " 1\n0 0 0 0 0\n1 1\n0 0\n0 0 0 0 0\n" +  //
         "C" + bytes(0) + "s" + bytes(std::int16_t{-3}) +                                       //
         "O" + bytes(0) + bytes(0) + "l" + bytes(7) +                                           //
         "r1" + bytes(bound) + "b3" +                                                           //
         "J" + bytes(0) + bytes(1) + bytes(0) + bytes(1.5) +                                    //
         "G" + bytes(0) + bytes(1) + bytes(0) + bytes(2.0);
}

// AMPL's solver library made bakery-binary.nl from bakery.nl.
TEST(Nl, TextAndBinaryGiveTheModelOfTheLpFile) {
  for (const char* name : {"bakery.nl", "bakery-binary.nl"}) {
    const NlModel model = parse_nl(sample(name));
    EXPECT_EQ(model.lp, bakery_without_names()) << name;
    EXPECT_EQ(model.header.integer_columns, 1);
    ASSERT_EQ(model.notices.size(), 1U);
    EXPECT_TRUE(says(model.notices[0], "integrality is relaxed"));
  }
}

TEST(Nl, BinaryOfEitherByteOrder) {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const Lp lp = parse_nl(small_binary_nl(order, 10)).lp;
    EXPECT_EQ(lp.row_upper, Values{13});
    EXPECT_EQ(lp.lower, Values{-infinity});
    EXPECT_EQ(lp.matrix.value, Values{1.5});
    EXPECT_EQ(lp.cost, Values{2});
    EXPECT_EQ(lp.constant, 7);
    EXPECT_TRUE(says(nl_refusal(small_binary_nl(order, NAN)), "byte 97: 'NaN' is not a number"));
  }
}

TEST(Nl, WhatWritersDoDifferentlyChangesNothing) {
  const std::string text = sample("bakery.nl");
  const std::string first_row = "J0 3\n0 0.5\n1 0.75\n2 0.25\n";
  for (const std::string& variant : {
           replaced(text, "\n", "\r\n"),
           replaced(text, " 0 0\t# nonlinear con", " 0 1\t# nonlinear con"),  // as JuMP says
           replaced(text, first_row, "") + "\n" + first_row,
           replaced(text, "0 0.5\n1 0.75\n", "1 0.75\n0 0.5\n"),
           replaced(text, "x1\n", "V4 1 0\n0 2\nn1\nd1\n2 -1\nS0 1 sosno\n0 0\nx1\n"),
           replaced(text, "\n3\nk3", "\n0 -Infinity 1e20\nk3"),
           replaced(text, "n-10", "s-10"),
       }) {
    EXPECT_EQ(parse_nl(variant).lp, bakery_without_names()) << variant;
  }
}

TEST(Nl, OnlyTheFirstObjectiveCounts) {
  const std::string text =
      replaced(replaced(sample("bakery.nl"), "4 4 1", "4 4 2"), "10 3", "10 4");
  const NlModel model = parse_nl(text + "O1 0\nn5\nG1 1\n3 9\n");
  EXPECT_EQ(model.lp, bakery_without_names());
  EXPECT_TRUE(says(model.notices.back(), "the first of 2 objectives"));
}

TEST(Nl, RefusesWithThePlaceAndTheCause) {
  for (const auto& [from, to, message] : std::vector<Edit>{
           {"g3", "NAME", "line 1: this is not an .nl file"},
           {"g3", "g10", "must be from 0 to 9"},
           {"n0.5", "o2\nv0\nv1", "line 16: nonlinear expressions, as in constraint 1, are not"},
           {"n-10", "v4", "as in objective 0"},
           {"x1\n", "V4 0 0\no5\n", "as in defined variable 4"},
           {"x1\n", "F0 1 -1 f\n", "imported functions"},
           {"x1\n", "L0\n", "logical constraints"},
           {"x1\n", "?\n", "'?' starts no segment"},
           {"priority", "sosno", "SOS constraints"},
           {"priority", "sos", "SOS constraints"},
           {"priority", std::string(text::max_name_bytes + 1, 'p'), "limit of 65,535 bytes"},
           {"4 0\nb", "5 1 2\nb", "complementarity constraints"},
           {"4 0\nb", "6\nb", "'6' is no kind of bound"},
           {"2 2\n3", "2 1e20\n3", "no point can meet"},
           {"n0.5", "n1e21", "with the constant of constraint 1"},
           {"0 12 60", "0 12", "line 28: the line lacks a field"},
           {"1 40", "1 40 50", "a field too many, '50'"},
           {"1 40", "1 nan", "NaN is refused"},
           {"1 0.75", "1 1e999", "infinite"},
           {"1 0.75", "4 0.75", "a variable's number is 4, and must be from 0 to 3"},
           {"1 0.75", "1.5 0.75", "'1.5' is not a whole number"},
           {"0 0.5\n1 0.75", "1 1e308\n1 1e308", "variable 1 add up to an infinite"},
           {"J3", "J-1", "a constraint's number is -1"},
           {"C3", "C2", "constraint 2 is given twice"},
           {"x1\n0 20\n", "O0 0\nn0\n", "the objective is given twice"},
           {"k3", "b\n3\n3\n3\n3\nk3", "given twice"},
           {"10 3", "9 3", "10 of the 9 nonzeros"},
           {"4 4 1", "2000000001 4 1", "must be from 0 to 2000000000"},
       }) {
    EXPECT_TRUE(says(nl_refusal(replaced(sample("bakery.nl"), from, to)), message));
  }
}

TEST(Nl, EveryTruncationIsRefused) {
  for (const char* name : {"bakery.nl", "bakery-binary.nl"}) {
    const std::string whole = sample(name);
    for (std::size_t size = 1; size < whole.size(); ++size) {
      ASSERT_TRUE(says(nl_refusal(whole.substr(0, size)), "truncated")) << name << ' ' << size;
    }
  }
}

// Room for these counts would take more memory than there is.
TEST(Nl, CountsAloneTakeNoMemory) {
  const std::string header =
      "g\n2000000000 2000000000 2000000000\n0 0\n0 0\n0 0\n0 0\n0 0\n9000000000000000000 0\n0 0\n"
      "0 0 0 0 0\n";
  for (const char* body : {"", "b\n3\n", "C1999999999\nn1\n", "J5 9000000000000000000\n7 1\n"}) {
    EXPECT_TRUE(says(nl_refusal(header + body), "truncated"));
  }
}

TEST(Nl, FilesMayBeCompressedAndHaveNames) {
  const Scratch scratch;
  const auto write = [&](const char* name, const std::string& bytes,
                         text::Compression packing = {}) {
    text::Output out(scratch / name, packing);
    (out << bytes).commit();
  };
  std::vector<std::string> notices;
  const auto read = [&](const char* name) {
    return read_text_model(scratch / name, MpsFormat::detect, notices);
  };
  write("m.row", "flour\noven\norders\ndough\nprofit\n");
  write("m.col", "bread\ncake\nrolls\nspare\n");
  write("m.NL.gz", sample("bakery-binary.nl"), text::Compression::gzip);
  EXPECT_EQ(read("m.NL.gz"), bakery_without_names());  // its header says that there are none

  write("m.nl", replaced(sample("bakery.nl"), " 0 0\t# longest", " 6 5\t# longest"));
  Lp named = parse(sample("bakery.lp"));
  named.name = "";
  EXPECT_EQ(read("m.nl"), named);
  write("m.col", "bread\ncake\n");
  EXPECT_EQ(read("m.nl"), bakery_without_names());
  EXPECT_TRUE(says(notices.back(), "m.col, line 2: a name is missing"));
}

TEST(Nl, TheAnswerGivesTheClientsOptionsBack) {
  const Scratch scratch;
  const NlHeader header =
      parse_nl(replaced(sample("bakery.nl"), "g3 1 1 0", "g3 0 3 1 0.25")).header;
  write_nl_answer(
      scratch / "m.sol", header,
      {{"one", "two\n"}, 400, {0.1, -0.0, 3, 4}, {}, {{"z", {1, 2, 3, 4}}, {"none", {}}}});
  EXPECT_EQ(contents(scratch / "m.sol"),
            "one\ntwo\\x0a\n\nOptions\n5\n0\n3\n1\n4\n0\n4\n4\n0.25\n0.1\n0\n3\n4\nobjno 0 400\n"
            "suffix 4 4 2 0 0\nz\n0 1\n1 2\n2 3\n3 4\n");
}

}  // namespace
}  // namespace aapdlp::test
