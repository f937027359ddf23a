#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "deck/tables/columns.hpp"
#include "deck/tables/sections.hpp"
#include "decks.hpp"
#include "fuzzing.hpp"
#include "scratch.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using deck::Table;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

Table table_of(const std::string& text, const std::string& columns = "") {
  return deck::read_columns(text, "t.txt", columns);
}

double at(const Table& table, double x) { return table(std::array{x}); }

std::string in_utf16(const std::string& ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

TEST(Table, ReadsTextAsPeopleSaveIt) {
  const std::vector<std::array<std::string, 2>> cases{
      {"0 1.5\n0.5 -1250.25\n2 0.003\n", ""},
      {"0,1.5\r\n.5,-1250.25\r\n2.,3e-3", ""},
      {"0;1,5\r0,5;-1.250,25\r2;0,003\r;\r;\r", ""},
      {"0\t1,5\n0,5\t−1\u00a0250,25\n2\t3,0E-3\n", ""},
      {"0 1,5\n0,5 -1\u202f250,25\n2 0,003\n", ""},
      {"\"0\",\"1.5\"\n\"0.5\",\"-1,250.25\"\n\"2\",\"0.003\"\n", ""},
      {"  0.0D+00\t\t+1.5d0\n  5.0D-01 \t -1.25025+003\n  2.0Q0  0.3-002\n", ""},
      {"0\u00a01.5\n0.5\u00a0-1250.25\n2\u00a00.003\n", ""},
      {"2 0.003\n0.5 -1250.25\n0.5 -1250.25\n-0 1.5\n", ""},
      {"\xEF\xBB\xBF"
       "0 1.5\n\n# gap\n0.5 -1250.25 ! here\n% and\n; so\n2 0.003 // last\n\x1a",
       ""},
      {in_utf16("x\tT\r\n0\t1.5\r\n0.5\t-1250.25\r\n2\t0.003\r\n"), "x, T"},
      {"Shot 12345 at 10 ps\n3\n\nx / \xb5m     T / keV\n-----  -----\n0 1.5\n0.5 -1250.25\n2 0.003\nend\n",
       "x, T"},
      {"Shot,12345\nx,T\nm,eV\n0,1.5\n0.5,-1250.25\n2,0.003\n\nSource: run 7\n", ""},
      {"t = 10\n0 1.5 ; edge\n0.5 -1250.25\n2 0.003\n", ""},
      {"# t x (um) T [eV]\n7 0 1.5\n7 0.5 -1250.25\n7 2 0.003\n", "x T"},
      {"# T,n,x\n1.5 nan 0\n-1250.25 1 0.5\n0.003 1 2\n", "X, t"},
      {",x,\"T, hot\"\n0,0,1.5\n1,0.5,-1250.25\n2,2,0.003\n", "x, \"T, hot\""},
      {"zone;x;note;T\ngas fill;0;;1.5\nwall;0.5;a b;-1250.25\nwall;2;;0.003\n", "2, T"},
      {";x;T\n;0;1,5\n;0,5;-1250,25\n;2;0,003\n", ""},
      {"| x | T |\n|---|---|\n| 0 | 1.5 |\n| 0.5 | -1250.25 |\n| 2 | 0.003 |\n", ""}};
  for (const auto& [text, columns] : cases) {
    SCOPED_TRACE(text);
    ASSERT_EQ(refusal_of([&text = text, &columns = columns] { table_of(text, columns); }), "accepted");
    const Table table = table_of(text, columns);
    EXPECT_THAT(table.axes()[0].points, ElementsAre(0, 0.5, 2));
    EXPECT_THAT(table.values(), ElementsAre(1.5, -1250.25, 0.003));
    EXPECT_EQ(table.checksum(), table_of(cases[0][0]).checksum());
  }
}

TEST(Table, RefusesWhatIsAmbiguousOrSpoiltWithItsLine) {
  const std::vector<std::array<const char*, 4>> cases{
      {"0 1\n1 nan\n2 3\n", "", "2", "'nan' in column 2"},
      {"0 nan\n1 2\n2 3\n", "", "1", "'nan' in column 2"},
      {"NaN NaN\n1 2\n2 3\n", "", "1", "'NaN' in column 1"},
      {"x,T\n#N/A,1\n1,2\n2,3\n", "", "2", "'#N/A'"},
      {"x,T\n0,oops\n1,2\n2,3\n", "", "2", "'oops'"},
      {"0 1\n1 2\n2 1.#INF\n", "", "3", "'1.#INF'"},
      {"0 1\n1 2\n2 ******\n", "", "3", "column 2"},
      {"0 1\n1 1e999\n2 3\n", "", "2", "finite"},
      {"0 1\n1 2\n2\n", "", "3", "column 2 is empty"},
      {"0\t1\t5\n1\t\t5\n2\t3\t5\n", "", "2", "column 2 is empty"},
      {",1,5\n1,2,6\n2,3,7\n", "", "1", "column 1 is empty"},
      {"0 1 5\n1 5\n2 3 5\n", "", "2", "has 2 columns, but line 1 has 3"},
      {"0,5,1,25\n1,5,2,75\n", "", "1", "decimal commas"},
      {"0,1\n0,5,2\n1,3\n", "", "2", "both columns and digits"},
      {"x,T\n0.5,1,234.5\n1.5,2,345.5\n", "", "2", "thousands"},
      {"0;1,234\n1;2,345\n", "", "1", "'1,234' is ambiguous"},
      {"0,5;1.234\n1;2\n", "", "1", "'1.234' is ambiguous"},
      {"0.5;1\n1,5;2\n", "", "2", "another decimal mark"},
      {",x,T\n0,0.5,1\n1,1.5,2\n", "", "2", "columns = 2, 3"},
      {"0 1\n1 2\nnext time\n2 3\n", "", "3", "between the rows"},
      {"0 1\n2 2\n1 3\n", "", "3", "turns back"},
      {"0 1\n1 2\n1 3\n1 4\n", "", "4", "third value"},
      {"x T\n0 1\n", "", "2", "two rows"},
      {"1\n2\n3\n", "", "1", "no row with two numbers"},
      {"0 1\n1 2\n", "1, 3", "1", "no column 3"},
      {"x Te\n0 1\n1 2\n", "x, Ti", "1", "did you mean 'Te'"},
      {"x T T\n0 1 2\n1 2 3\n", "x, T", "1", "both called"}};
  for (const auto& [text, columns, line, cause] : cases) {
    EXPECT_THAT(refusal_of([text = text, columns = columns] { table_of(text, columns); }),
                AllOf(StartsWith(fmt::format("t.txt:{}: ", line)), HasSubstr(cause)))
        << text;
  }
}

TEST(Table, RandomOnesGiveTheSameBitsHoweverTheyAreSaved) {
  std::mt19937_64 random(test_seed(1));
  const auto pick = [&](std::vector<std::string> choices) { return choices[random() % choices.size()]; };
  for (int trial = 0; trial < 2000; ++trial) {
    std::vector<double> x{-3}, y;
    for (std::size_t n = 1 + random() % 12; n > 0; --n)
      x.push_back(x.back() + std::exp(std::normal_distribution()(random)));
    while (y.size() < x.size())
      y.push_back(std::ldexp(std::normal_distribution()(random), static_cast<int>(random() % 200) - 100));
    const std::string separator = pick({",", ", ", ";", "; ", "\t", " ", "   ", " \t"}),
                      end = pick({"\n", "\r\n", "\r"});
    const char point = separator[0] != ',' && random() % 2 == 0 ? ',' : '.',
               letter = pick({"e", "E", "D", "d"})[0];
    const auto spelt = [&, scientific = random() % 2 == 0](double value) {
      std::string text = scientific ? fmt::format("{:+.17e}", value) : fmt::format("{}", value);
      std::ranges::replace(text, '.', point);
      std::ranges::replace(text, 'e', letter);
      return text;
    };
    std::string text =
        pick({"", "A title, of 2026" + end + end, "# 1 2" + end}) + pick({"", "x" + separator + "T" + end});
    const bool falling = random() % 2 == 0;
    for (std::size_t n = 0; n < x.size(); ++n) {
      const std::size_t i = falling ? x.size() - 1 - n : n;
      text += spelt(x[i]) + separator + spelt(y[i]) + pick({"", "", " ", " # 1"}) + end + pick({"", "", end});
    }
    const Table table = table_of(random() % 4 == 0 ? in_utf16(text) : text);
    ASSERT_EQ(table.axes()[0].points, x) << text;
    ASSERT_EQ(table.values(), y) << text;
    ASSERT_EQ(Table::unpacked(table.packed()).checksum(), table.checksum());
  }
}

TEST(Table, MutationsAreReadSoundlyOrRefusedInOneLine) {
  std::mt19937_64 random(test_seed(2));
  const std::vector<std::string> pieces{"",
                                        ",",
                                        ";",
                                        "\t",
                                        " ",
                                        "\n",
                                        "\r",
                                        ".",
                                        "-",
                                        "e",
                                        "D",
                                        "1",
                                        "000",
                                        "#",
                                        "\"",
                                        "nan",
                                        "x",
                                        "|",
                                        "\u00a0",
                                        "\xff",
                                        "e300",
                                        "e-300",
                                        std::string(1, '\0')};
  int accepted = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    std::string bytes = "Title\nx;T;n\n0;1,5;7\n0,5;1,25;8\n0,5;2;9\n1;3e-2;1\n";
    for (auto edits = 1 + random() % 4; edits > 0; --edits) {
      const std::size_t place = random() % bytes.size(), length = random() % 3;
      bytes.replace(place, length, pieces[random() % pieces.size()]);
    }
    ASSERT_EQ(fault_with_table(bytes), "") << bytes;
    accepted += refusal_of([&] { table_of(bytes); }) == "accepted" ? 1 : 0;
  }
  EXPECT_GT(accepted, 1000);
}

TEST(Table, IsMonotoneBetweenItsRowsAndMeetsThem) {
  std::mt19937_64 random(test_seed(3));
  std::normal_distribution normal;
  std::vector<double> x{0}, y{0};
  for (int n = 0; n < 500; ++n) {
    x.push_back(x.back() + std::exp(2 * normal(random)));
    y.push_back(n % 7 == 0 ? y.back() : std::sinh(3 * normal(random)));
  }
  const Table table({{x}}, y, {});
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    ASSERT_EQ(at(table, x[i]), y[i]);
    for (int k = 0; k < 16; ++k) {
      const double h = (x[i + 1] - x[i]) / 16, step = at(table, x[i] + (k + 1) * h) - at(table, x[i] + k * h);
      ASSERT_GE(step * (y[i + 1] - y[i]), 0);
      ASSERT_LE(std::abs(step), std::abs(y[i + 1] - y[i]));
    }
  }
}

TEST(Table, IsOfThirdOrderOnASmoothSlope) {
  const auto error = [](int rows) {
    std::vector<double> x, y;
    for (int i = 0; i <= rows; ++i) y.push_back(std::exp(x.emplace_back(static_cast<double>(i) / rows)));
    const Table table({{x}}, y, {});
    double worst = 0;
    for (int k = 0; k <= 1000; ++k) worst = std::max(worst, std::abs(at(table, k / 1e3) - std::exp(k / 1e3)));
    return worst;
  };
  EXPECT_GT(error(10) / error(20), 7);
  EXPECT_LT(error(20), 2e-5);
}

TEST(Table, JumpsAtARepeatedXAndHoldsItsEndsForOneSpacing) {
  for (const char* text : {"1 10\n2 20\n2 5\n6 1\n", "6 1\n2 5\n2 20\n1 10\n"}) {
    const Table table = table_of(text);
    EXPECT_DOUBLE_EQ(at(table, 1.75), 17.5);
    EXPECT_DOUBLE_EQ(at(table, 3), 4);
    EXPECT_EQ(at(table, 0), 10);
    EXPECT_EQ(at(table, 10), 1);
    EXPECT_TRUE(std::isnan(at(table, -0.01)) && std::isnan(at(table, 10.01)));
  }
}

class TableDeck : public testing::Test {
 protected:
  Deck read(const std::vector<std::string>& overrides) const {
    scratch_.put("my #1.txt", "x T\n0 1\n2 3\n4 5\n");
    return parse_deck(
        "[grid]\ncells = 16\nlength = 4\nboundary = reflecting\n[time]\nend = 1\n"
        "[table.T]\nfile = \"my #1.txt\"\n[initial]\ntemperature = T(x)\n",
        (scratch_ / "run.ini").string(), overrides);
  }
  std::string refusal(const std::vector<std::string>& overrides) const {
    return refusal_of([&] { read(overrides); });
  }

  Scratch scratch_;
};

TEST_F(TableDeck, CallsATableThatIsNamedLikeAVariable) {
  const Deck deck = read({"field.applied_x=T(t)*t", "time.end=T(2)"});
  EXPECT_THAT(deck.warnings, ElementsAre());
  EXPECT_EQ(deck.config.time.end, 3);
  EXPECT_DOUBLE_EQ(deck.config.initial[0].temperature[2]({3, 0, 0}), 4);
  EXPECT_DOUBLE_EQ(deck.config.field.applied[0]({}, 3), 12);
  EXPECT_FALSE(deck.config.initial[0].temperature[0].depends_on_time());
  EXPECT_EQ(parse_deck(deck.config.text, "elsewhere/other.ini").config.text, deck.config.text);
}

TEST_F(TableDeck, RefusesATableThatIsShortOrMiscalled) {
  EXPECT_THAT(refusal({"grid.length=6.1"}),
              AllOf(HasSubstr("run.ini:10: initial.temperature"),
                    HasSubstr("my #1.txt:4: the table runs from 0 to 4, but is asked for 6.1")));
  EXPECT_THAT(refusal({"initial.density=T(x - 3) > 0 ? 1 : 2"}), HasSubstr("my #1.txt:2: "));
  EXPECT_THAT(refusal({"source.heating=T(t)", "time.end=7"}), HasSubstr("time.end"));
  EXPECT_THAT(refusal({"time.end=T(9)"}), HasSubstr("asked for 9"));
  EXPECT_THAT(refusal({"initial.density=T(x, 1)"}), HasSubstr("takes 1 argument, but has 2"));
  EXPECT_THAT(refusal({"initial.density=T"}), HasSubstr("needs parentheses"));
  EXPECT_THAT(refusal({"table.sin.file=a"}), HasSubstr("sin is taken"));
  EXPECT_THAT(refusal({"table.n.columns=1, 2"}), HasSubstr("table.n.file is missing"));
  EXPECT_THAT(refusal({"table.t.colums=1, 2"}), HasSubstr("did you mean table.t.columns?"));
  EXPECT_THAT(refusal({"table.t.mesh=density"}), HasSubstr("no openPMD file"));
  EXPECT_THAT(refusal({"table.t.file=gone.txt"}), HasSubstr("gone.txt: cannot read the table"));
  EXPECT_EQ(refusal({"initial.density=x < 1 ? T(4*x) : 1"}), "accepted");
}

TEST_F(TableDeck, WarnsOfATableThatIsHardlyUsed) {
  EXPECT_THAT(read({"initial.temperature=T(x*1e-6)"}).warnings,
              ElementsAre(HasSubstr("check the unit of its argument")));
  EXPECT_THAT(read({"initial.temperature=sqrt(4)"}).warnings,
              ElementsAre(HasSubstr("no formula calls t(x)")));
}

}  // namespace
}  // namespace devia
