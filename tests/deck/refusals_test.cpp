// Decks that must be refused, or read with a warning.
#include <gtest/gtest.h>

#include <random>

#include "decks.hpp"
#include "devia/deck/limits.hpp"
#include "fuzzing.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using namespace std::string_literals;
using Strings = std::vector<std::string>;

/// The message starts with the place, gives the cause, and is one line.
void expect_message(const std::string& message, const std::string& place, const std::string& cause) {
  EXPECT_TRUE(message.starts_with(place) && message.find(cause, place.size()) != std::string::npos &&
              message.find('\n') == std::string::npos)
      << "expected: " << place << " ... " << cause << "\n but got: " << message;
}

std::string repeated(const std::string& text, std::size_t count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

TEST(Refusal, NamesTheFileTheLineTheKeyAndTheCause) {
  const std::vector<std::array<const char*, 4>> cases{
      {"1 + 1e-2*sin(x)^3", "1,5", ":10: initial.density:", "decimal comma"},
      {"1e-2", "0,01", ":10: initial.density:", "decimal comma"},
      {"4*pi", "12,5", ":4: grid.length:", "decimal comma"},
      {"= 5", "= 5\nEnd = 5", ":8: time.end:", "given twice, first at wave.ini:7"},
      {"[output]", "[time]\nend = 6\n[output]", ":18: time.end:", "given twice"},
      {"density", "densty", ":10: initial.densty:", "did you mean initial.density?"},
      {"density", "temp", ":10: initial.temp:", "did you mean initial.temperature?"},
      {"length", "lenght", ":4: grid.lenght:", "did you mean grid.length?"},
      {"[initial]\ndensity", "[initial.beam]\ndesnity",
       ":10: initial.beam.desnity:", "initial.beam.density?"},
      {"[time]", "", ":7: grid.end:", "did you mean time.end?"},
      {"[grid]", "", ":3: cells:", "did you mean grid.cells?"},
      {"[collisions]", "[colisions]", ":13:", "did you mean [collisions]?"},
      {"[initial]", "[initial beam]", ":9:", "[initial.NAME]"},
      {"[initial]", "[initial.a.b]", ":9:", "[initial.NAME]"},
      {"[time]", "[time", ":6:", "no section header"},
      {"[time]\n", "[time] ", ":6:", "no section header"},
      {"end = 5", "end 5", ":7:", "neither"},
      {"1 + 1e-2", "1\n  + 1e-2", ":11:", "neither"},
      {"= 5", "= # later", ":7: time.end:", "value is missing"},
      {"end = 5", "", ": time.end:", "required"},
      {"coefficient = 10", "", ": collisions.coefficient:", "required"},
      {"landau", "bgk", ": collisions.frequency:", "required"},
      {"landau", "landua", ":14: collisions.model:", "did you mean landau?"},
      {"landau", "\"landau", ":14: collisions.model:", "never closed"},
      {"= 64", "= 64;32", ":3: grid.cells:", "semicolon"},
      {"4*pi", "4*pi; 2*pi", ":4: grid.length:", "semicolon"},
      {"= out", "= run#2", ":18: output.directory:", "quotes"},
      {"= 64", "= 64, 64", ":4: grid.length:", "has 1 value, but grid.cells has 2"},
      {"64\nlength = 4*pi", "64 64\nlength = 4 pi", ":4: grid.length:", "has 1 value"},
      {"64\nlength = 4*pi", "4 4 4\nlength = 1,5 2", ":4: grid.length:", "decimal comma"}};
  for (const auto& [from, to, place, cause] : cases) {
    expect_message(refusal(edited(from, to)), "wave.ini"s + place, cause);
    expect_message(refusal(replaced(edited(from, to), "\n", "\r\n")), "wave.ini"s + place, cause);
  }
}

TEST(Refusal, OfEachBadValue) {
  const std::vector<std::array<std::string, 3>> cases{
      {"grid.cells", "64.5", "whole number"},
      {"grid.cells", "0", "at least 1"},
      {"grid.cells", "-4", "at least 1"},
      {"grid.cells", "4 4 4 4", "one to three"},
      {"grid.cells", "4,,4", "missing"},
      {"grid.cells", "4294967360", "limit"},
      {"grid.cells", "1e5 1e5 1e5", "limit"},
      {"grid.length", "0", "positive"},
      {"grid.length", "4pi", "operator"},
      {"grid.boundary", "periodic, periodic", "has 2 values"},
      {"grid.boundary", "reflect", "reflecting?"},
      {"time.end", "nan", "not a finite"},
      {"time.end", "1/0", "not a finite"},
      {"time.end", "1e999", "range"},
      {"time.end", "x", "constant"},
      {"time.end", "5 s", "unknown variable 's'"},
      {"time.end", "1 000", "operator"},
      {"time.end", "1.2.3", "not a number"},
      {"time.end", "0x10", "unknown variable"},
      {"time.end", "5%", "character"},
      {"time.end", "-1", "positive"},
      {"time.step", "1e-12", "steps"},
      {"time.step", "auot", "or auto"},
      {"output.interval", "1e-7", "snapshots"},
      {"output.particles", "ture", "did you mean true?"},
      {"output.directory", "a\nb", "control character"},
      {"run.seed", "-1", "at least 0"},
      {"run.seed", "1.5", "whole"},
      {"run.seed", "18446744073709551616", "2^64"},
      {"run.wall_time", "1:30", "HH:MM:SS"},
      {"run.wall_time", "0:61:00", "HH:MM:SS"},
      {"run.wall_time", "0:00:00", "positive"},
      {"field.strength", "-1", "negative"},
      {"collisions.coefficient", "-1", "negative"},
      {"collisions.frequency", "1,5", "decimal comma"},
      {"particles.weight", "0", "positive"},
      {"particles.per_cell", "0", "at least 1"},
      {"resampling.threshold", "1.5", "at most 1"},
      {"resampling.margin", "0.5", "at least 1"},
      {"resampling.modes", "1000", "limit"},
      {"checkpoint.keep", "0", "at least 1"},
      {"initial.density", "0", "positive"},
      {"initial.density", "1 + 1.01*sin(x)", "positive, but is -"},
      {"initial.density", "sqrt(1 - x)", "NaN at x = 1.0"},
      {"initial.density", "max(1, log(-x))", "NaN"},
      {"initial.density", "1 + a*x", "unknown variable 'a'"},
      {"initial.density", "1 + y", "unknown variable 'y'"},
      {"initial.density", "2 + sine(x)", "did you mean sin?"},
      {"initial.density", "2 + sin x", "parentheses"},
      {"initial.density", "2 + sin(0,5*x)", "decimal comma"},
      {"initial.density", "max(0,5, x)", "decimal comma"},
      {"initial.density", "(1,5)", "decimal comma"},
      {"initial.density", "max(x)", "too few"},
      {"initial.density", "1 < x < 2 ? 1 : 2", "do not chain"},
      {"initial.density", "x = 1 ? 1 : 2", "=="},
      {"initial.density", "x < 1 ? 1", "needs its :"},
      {"initial.density", "(1 + x", "never closed"},
      {"initial.density", "1 + x)", "no opening"},
      {"initial.density", "1 +", "too early"},
      {"initial.density", repeated("1+", limits::expression_length) + "1", "limit of 10000"},
      {"initial.density", repeated("(", 65) + "1" + repeated(")", 65), "limit of 64"},
      {"initial.temperature", "-1", "positive"},
      {"initial.temperature_z", "x - 1", "positive"},
      {"initial.velocity_y", "exp(100*x)", "finite"},
      {"initial.beam.density", "-0.1", "positive"},
      {"initial.beam.density", "0", "positive"}};
  for (const auto& [key, value, cause] : cases) {
    expect_message(refusal(clean_deck, {(key + "=").append(value)}), "command line: " + key + ":", cause);
  }
}

TEST(Refusal, OfSettingsThatDoNotGoTogether) {
  expect_message(refusal(clean_deck, {"run.method=pic", "collisions.kernel=langevin"}),
                 "command line: collisions.kernel:", "hdp");
  expect_message(refusal(clean_deck, {"time.end=1", "time.end=2"}), "command line: time.end:", "twice");
  expect_message(refusal(clean_deck, {"time.end"}), "command line:", "lacks its value");
  expect_message(refusal(clean_deck, {"initial.density=x < 1", "initial.b.density=x > 2"}),
                 "command line: initial.density:", "positive sum");
  expect_message(
      refusal(clean_deck, {"grid.cells=1e3 1e3 1e3", "grid.length=1 1 1", "initial.density=z - x*y/2"}),
      "command line: initial.density:", "positive");
}

TEST(Refusal, OfWhatIsNoDeck) {
  expect_message(refusal(""), "wave.ini: grid.cells:", "required");
  expect_message(refusal(clean_deck + "\0\0\0"s), "wave.ini:", "zero bytes");
  expect_message(refusal("\xFF\xFE#\0a"s), "wave.ini:", "UTF-16");
  expect_message(refusal("\xFF\xFE\x01\xD8#\0"s), "wave.ini:", "UTF-16");
  expect_message(refusal(clean_deck + std::string(limits::deck_bytes, '#')), "wave.ini:", "limit of 4 MiB");
  expect_message(refusal_of([] { read_deck("/dev/zero"); }), "/dev/zero:", "limit of 4 MiB");
  expect_message(refusal_of([] { read_deck("no such.ini"); }), "no such.ini:", "No such file");
  expect_message(refusal_of([] { read_deck("."); }), ".:", "Is a directory");
  std::string crowd = clean_deck;
  for (std::size_t n = 0; n < limits::populations; ++n)
    crowd += "[initial.p" + std::to_string(n) + "]\ndensity = 1\n";
  expect_message(refusal(crowd), "wave.ini:82: initial.p31.density:", "limit of 32");
}

TEST(Warning, NamesTheKeyAndTheCause) {
  const std::vector<std::tuple<Strings, const char*, const char*>> cases{
      {{"collisions.model=none"},
       "wave.ini:15: collisions.coefficient:",
       "ignored with collisions.model = none"},
      {{"collisions.frequency=1"}, "command line: collisions.frequency:", "ignored"},
      {{"run.method=pic", "resampling.basis=fourier"}, "command line: resampling.basis:", "run.method = pic"},
      {{"particles.weight=1e-7", "particles.per_cell=10"}, "command line: particles.per_cell:", "ignored"},
      {{"initial.temperature=2", "initial.temperature_x=1", "initial.temperature_y=1",
        "initial.temperature_z=1"},
       "command line: initial.temperature:",
       "ignored"},
      {{"grid.cells=8"}, "wave.ini:10: initial.density:", "too coarse"},
      {{"initial.velocity_y=sin(32*x)"}, "command line: initial.velocity_y:", "too coarse"},
      {{"initial.velocity_y=sin(256*x)"}, "command line: initial.velocity_y:", "too coarse"},
      {{"initial.temperature=1 + exp(-((x - 6)/0.05)^2)"},
       "command line: initial.temperature:",
       "too coarse"},
      {{"initial.density=1 + 1e-8*sin(0.3*x)"}, "command line: initial.density:", "periodic edge of x"},
      {{"initial.density=x < 2*pi ? 1 : 0.125"}, "command line: initial.density:", "jumps by 100 %"},
      {{"grid.cells=64 64", "grid.length=4*pi 1", "initial.velocity_z=y*sin(x)"},
       "command line: initial.velocity_z:",
       "periodic edge of y"}};
  for (const auto& [overrides, place, cause] : cases) {
    const Strings warnings = with(overrides).warnings;
    ASSERT_EQ(warnings.size(), 1) << place;
    expect_message(warnings[0], place, cause);
  }
  expect_message(parse_deck(clean_deck + "[initial.beam]", "a").warnings.at(0),
                 "a:19: initial.beam:", "no key");
  expect_message(
      parse_deck(edited("[initial]", "[initial.core]"), "a", {"initial.croe.density=1"}).warnings.at(0),
      "command line: initial.croe:", "adds a population");
}

TEST(Warning, SparesSoundProfiles) {
  for (const Strings& overrides : {Strings{"grid.cells=16", "initial.density=1 + 0.1*sin(x)"},
                                   {"grid.length=12.566"},
                                   {"grid.boundary=reflecting", "initial.density=x < 5 ? 1 : 0.125"},
                                   {"initial.density=abs(x - 6) < 3 ? 1 : 0.125"},
                                   {"initial.density=sin(x)^2 + cos(x)^2"},
                                   {"initial.density=1 + 1e-15*sin(1000*x)"},
                                   {"initial.density=1 + sin(x)/x*0"},
                                   {"grid.cells=1e8"}}) {
    EXPECT_EQ(with(overrides).warnings, Strings{}) << overrides.back();
  }
}

TEST(Fuzzing, ADamagedDeckIsRefusedOrResolvesToItself) {
  const Strings pieces{"\n",   "\r", "=", "[", "]", "\"",  "'", "#", ";",    ",",   " ", "(",
                       ")",    "?",  ":", "-", "x", "1e3", ".", "^", "\xFF", "\0"s, "−", "[initial.b]\n",
                       "max(", "<",  "&&"};
  std::mt19937 random(test_seed(1));
  int accepted = 0;
  for (int n = 0; n < 3000; ++n) {
    std::string bytes = clean_deck;
    for (auto edits = 1 + random() % 2; edits > 0; --edits) {
      const std::size_t at = random() % bytes.size(), length = random() % 3;
      bytes.replace(at, length, pieces[random() % pieces.size()]);
    }
    ASSERT_EQ(fault_with(bytes), "") << bytes;
    accepted += refusal(bytes) == "accepted" ? 1 : 0;
  }
  EXPECT_GT(accepted, 100);
}

}  // namespace
}  // namespace devia
