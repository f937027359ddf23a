// Decks that must be read, and what they must mean.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "deck/keys.hpp"
#include "decks.hpp"
#include "devia/deck/command_line.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using namespace std::string_literals;
using std::numbers::pi;
using Strings = std::vector<std::string>;

std::string resolved(const std::string& bytes) { return parse_deck(bytes, "wave.ini").config.text; }

/// UTF-16 or UTF-32 from text in Latin-1.
std::string widened(const std::string& text, int width, bool big_endian) {
  std::string bytes;
  for (const char c : text)
    bytes += big_endian ? std::string(width - 1, '\0') + c : c + std::string(width - 1, '\0');
  return bytes;
}

TEST(Deck, GivesTheValuesThatItHolds) {
  const Deck deck = with({});
  const Config& config = deck.config;
  EXPECT_EQ(config.grid, (Box{.dimensions = 1, .cells = {64, 1, 1}, .length = {4 * pi, 1, 1}}));
  EXPECT_EQ(config.time.end, 5);
  ASSERT_EQ(config.initial.size(), 1);
  EXPECT_DOUBLE_EQ(config.initial[0].density({1, 0, 0}), 1 + 0.01 * std::pow(std::sin(1), 3));
  EXPECT_EQ(config.initial[0].velocity[0]({}), -0.5);
  EXPECT_EQ(config.collisions.model, CollisionModel::landau);
  EXPECT_EQ(config.collisions.coefficient, 10);
  EXPECT_EQ(config.output.interval, 0.25);
  EXPECT_EQ(config.where("time.end"), "wave.ini:7: time.end");
  EXPECT_EQ(deck.warnings, Strings{});
}

/// The settings outside the box and the populations, in a form that compares.
auto settings(const Config& c) {
  return std::tuple(c.run.method, c.run.seed, c.run.wall_time, c.run.balance, c.time.step, c.field.strength,
                    c.field.solver, c.collisions.kernel, c.collisions.bgk_scheme, c.particles.weight,
                    c.particles.per_cell, c.particles.coarse_ratio, c.resampling.basis, c.resampling.modes,
                    c.resampling.threshold, c.resampling.margin, c.resampling.sync_interval,
                    c.output.phase_space, c.output.particles, c.checkpoint.interval, c.checkpoint.keep);
}

TEST(Deck, HasTheDefaultsOfConfig) { EXPECT_TRUE(settings(with({}).config) == settings(Config{})); }

TEST(Deck, PutsEachKeyInItsPlace) {
  const Config got = with({"run.seed=18446744073709551615", "run.wall_time=1-02:03:04", "run.balance=no",
                           "time.step=1/8", "field.strength=0", "field.solver=multigrid",
                           "collisions.kernel=takizuka-abe", "particles.per_cell=1e3",
                           "particles.coarse_ratio=1", "resampling.basis=fourier", "resampling.modes=12",
                           "resampling.threshold=0.5", "resampling.margin=2", "resampling.sync_interval=3",
                           "output.phase_space=on", "checkpoint.interval=4", "checkpoint.keep=7"})
                         .config;
  Config want;
  want.run = {.method = Method::hdp, .seed = UINT64_MAX, .wall_time = 93784, .balance = false};
  want.time.step = 0.125;
  want.field = {0, FieldSolver::multigrid};
  want.collisions.kernel = Kernel::takizuka_abe;
  want.particles = {std::nullopt, 1000, 1};
  want.resampling = {ResamplingBasis::fourier, 12, 0.5, 2, 3};
  want.output.phase_space = true;
  want.checkpoint = {4, 7};
  EXPECT_TRUE(settings(got) == settings(want));
  EXPECT_TRUE(settings(parse_deck(got.text, "deck.ini").config) == settings(want));

  const Config bgk = with({"run.method=pic", "collisions.model=bgk", "collisions.frequency=2",
                           "collisions.bgk_scheme=implicit", "particles.weight=1e-7", "output.particles=1"})
                         .config;
  EXPECT_EQ(bgk.run.method, Method::pic);
  EXPECT_EQ(bgk.collisions.frequency, 2);
  EXPECT_EQ(bgk.collisions.bgk_scheme, BgkScheme::backward_euler);
  EXPECT_EQ(bgk.particles.weight, 1e-7);
  EXPECT_TRUE(bgk.output.particles);
}

TEST(Deck, IsTheSameHoweverItWasSaved) {
  const std::string latin = "# Débye, 20 °C\n" + clean_deck;
  const Strings forms{"\xEF\xBB\xBF" + clean_deck,
                      "\xEF\xBB\xBF" + edited("# A wave.\n", ""),
                      edited("\n", "\r\n"),
                      edited("\n", "\r"),
                      edited("\n", "\r\r\n"),
                      edited("out\n", "out"),
                      clean_deck + "\x1a",
                      "\xFF\xFE" + widened(edited("\n", "\r\n"), 2, false),
                      "\xFE\xFF" + widened(clean_deck, 2, true),
                      widened(clean_deck, 2, false),
                      widened(clean_deck, 2, true),
                      "\xFF\xFE\0\0"s + widened(clean_deck, 4, false),
                      "\0\0\xFE\xFF"s + widened(clean_deck, 4, true),
                      latin,
                      "# D\xE9ploy\xE9, 20 \xB0, \x85\n" + clean_deck,
                      edited(" = ", "\xA0=\xA0"),
                      edited("-0.5",
                             "\x96"
                             "0.5")};
  for (const std::string& form : forms) EXPECT_EQ(resolved(form), resolved(clean_deck)) << form;
}

TEST(Deck, IsTheSameHoweverItWasTyped) {
  const std::vector<std::array<const char*, 2>> edits{{"[grid]", "[ GRID ] ; the box"},
                                                      {"cells", "Cells"},
                                                      {"landau", "LANDAU"},
                                                      {"sin(x)", "SIN (X)"},
                                                      {"pi", "Pi"},
                                                      {"pi", "π"},
                                                      {"4*pi", "4×pi"},
                                                      {"4*pi", "4 * pi"},
                                                      {"4*pi", "4·π"},
                                                      {"4*pi", "(1 + 1)*(2*pi)"},
                                                      {"# A", "; A"},
                                                      {"= 5", "= 5 # the end"},
                                                      {"= 5", "= 5; 5 periods"},
                                                      {"= 5", "= 5#end"},
                                                      {"= 64", "= 64 ; 128"},
                                                      {"= 64", "= 64; it's enough"},
                                                      {"= out", "= out # folder"},
                                                      {"= out", "= out; folder"},
                                                      {"landau", "\"landau\""},
                                                      {"landau", "'landau' # why"},
                                                      {"landau", "“landau”"},
                                                      {"= 64", "= \"64\""},
                                                      {"= out", "= \"out\""},
                                                      {" = ", "="},
                                                      {" = ", ": "},
                                                      {" = ", "\t=\t"},
                                                      {" = ", "\u00a0=\u202f"},
                                                      {" + ", "\u00a0+\u00a0"},
                                                      {"\n", " \n\t "},
                                                      {"\n", "\u200b\n"},
                                                      {"-0.5", "−0.5"},
                                                      {"-0.5", "-.5"},
                                                      {"1e-2", "1e−2"},
                                                      {"1e-2", "1.d-2"},
                                                      {"1e-2", "1.0D-02"},
                                                      {"1e-2", "0.01"},
                                                      {"^3", "**3"},
                                                      {"^3", "³"},
                                                      {"= 64", "= 64.0"},
                                                      {"= 64", "= 2^6"},
                                                      {"= 64", "= 064"},
                                                      {"= 64", "= +6.4e1"},
                                                      {"= 64", "= ６４"},
                                                      {"[grid]\ncells = 64", "grid.cells = 64\n[grid]"},
                                                      {"length", "[time]\n[grid]\nlength"}};
  for (const auto& [from, to] : edits) EXPECT_EQ(resolved(edited(from, to)), resolved(clean_deck)) << to;
}

TEST(Deck, TakesListsInTheUsualForms) {
  const Box want{.dimensions = 2, .cells = {64, 32, 1}, .length = {4 * pi, 2, 1}};
  for (const char* cells : {"64, 32", "64,32", "64 32", "64\t32", "64x32", "64 X 32", "64×32", "[64, 32]",
                            "(64 32)", "{64,32}", "64, 32,", "2^6 2^5", "'64', '32'"}) {
    for (const char* length :
         {"4*pi, 2", "4 * pi 1 + 1", "4*pix2", "4*pi × 2", "4×pi, 2", "max(1, 4)*pi exp(0)*2"}) {
      EXPECT_EQ(with({"grid.cells="s + cells, "grid.length="s + length}).config.grid, want)
          << cells << length;
    }
  }
  const auto walls = [](const std::string& text) {
    return with({"grid.cells=64 4", "grid.length=4*pi 1", "grid.boundary=" + text}).config.grid.boundary;
  };
  using enum Boundary;
  EXPECT_EQ(walls("Reflecting"), (std::array{reflecting, reflecting, periodic}));
  EXPECT_EQ(walls("periodic reflecting"), (std::array{periodic, reflecting, periodic}));
  EXPECT_EQ(walls("['reflecting', 'periodic']"), (std::array{reflecting, periodic, periodic}));
}

TEST(Deck, KeepsAFoldersNameAsItIs) {
  for (const std::string name :
       {"My Runs/Été −1", "a #1; b", "\"it's\"", " a ", "C:\\runs\\", "$(x) `y` = z"}) {
    const Config config = with({"output.directory=" + name}).config;
    EXPECT_EQ(config.output.directory, name);
    EXPECT_EQ(parse_deck(config.text, "deck.ini").config.output.directory, name);
  }
  EXPECT_EQ(parse_deck(edited("= out", "= My Runs/1"), "a").config.output.directory, "My Runs/1");
  EXPECT_EQ(parse_deck(edited("directory = out", ""), "my decks/a b.v2.ini").config.output.directory,
            "a b.v2");
}

TEST(Deck, SumsPopulationsInTheOrderOfTheirNames) {
  const std::string beam = "[initial.Beam]\ndensity = x < 1 ? 0 : 0.1\ntemperature = 2\ntemperature_y = 3\n";
  const Config config = parse_deck(beam + edited("[initial]", "[initial.core]"), "a").config;
  ASSERT_EQ(config.initial.size(), 2);
  const Population& first = config.initial[0];
  EXPECT_EQ(first.section, "initial.beam");
  EXPECT_EQ((Vec3{first.temperature[0]({}), first.temperature[1]({}), first.temperature[2]({})}),
            (Vec3{2, 3, 2}));
  EXPECT_EQ(config.initial[1].velocity[0]({}), -0.5);
  EXPECT_EQ(resolved(beam + clean_deck), resolved(clean_deck + beam));
}

TEST(Deck, ResolvesAnyNumberToTheSameBits) {
  std::mt19937_64 random(test_seed(1));
  for (int n = 0; n < 100; ++n) {
    const std::string number = std::to_string(random()) + "e-" + std::to_string(random() % 200) + "/3";
    const Config first = with({"time.end=" + number, "initial.temperature=" + number}).config;
    const Config again = parse_deck(first.text, "deck.ini").config;
    EXPECT_EQ(first.time.end, std::stod(number) / 3);
    EXPECT_EQ(again.time.end, first.time.end);
    EXPECT_EQ(again.output.interval, first.output.interval);
    EXPECT_EQ(again.initial[0].temperature[2]({}), first.time.end);
  }
}

TEST(Deck, EveryExampleResolvesToItselfAndTakesOtherModels) {
  int examples = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(DEVIA_SOURCE_DIR "/examples")) {
    if (file.path().extension() != ".ini") continue;
    ++examples;
    const Deck deck = read_deck(file);
    EXPECT_EQ(deck.warnings, Strings{});
    EXPECT_EQ(resolved(deck.config.text), deck.config.text);
    for (const Strings& overrides : {Strings{"collisions.model=none"},
                                     {"run.method=pic", "particles.weight=auto"},
                                     {"collisions.model=bgk", "collisions.frequency=1"}}) {
      EXPECT_EQ(parse_deck(read_deck(file, overrides).config.text, "deck.ini").warnings, Strings{}) << file;
    }
  }
  EXPECT_GE(examples, 6);
}

TEST(Expression, FollowsTheRulesOfArithmetic) {
  const std::vector<std::pair<const char*, double>> cases{{"-x^2", -4},
                                                          {"2^3^2", 512},
                                                          {"x^-1", 0.5},
                                                          {"1/2*x", 1},
                                                          {"1 - -x", 3},
                                                          {"x - y - z", -6},
                                                          {"x*-y", -6},
                                                          {"2^-x*3", 0.75},
                                                          {"pi", pi},
                                                          {"log(e)", 1},
                                                          {"log10(1e3)", 3},
                                                          {"mod(-x, y)", 1},
                                                          {"min(x, y) + max(y, z)", 7},
                                                          {"sign(-x)", -1},
                                                          {"sech(0)", 1},
                                                          {"0.5 && x", 1},
                                                          {"0.5 || 0", 1},
                                                          {"x < y ? 7 : 8", 7},
                                                          {"x ≥ y ? 7 : y < z ? 8 : 9", 8},
                                                          {"1 < x and x < 2 or z == 5", 1},
                                                          {"(x < y) == (y < z)", 1},
                                                          {"1e20*(x - 2 + 1e-20)", 1}};
  for (const auto& [text, value] : cases) {
    const Expression formula(text);
    EXPECT_DOUBLE_EQ(formula({2, 3, 5}), value) << text;
    EXPECT_EQ(Expression(formula.text()).text(), formula.text());
  }
  const Expression formula("exp(y)");
  EXPECT_EQ((std::array{formula.depends_on(0), formula.depends_on(1), formula.depends_on(2)}),
            (std::array{false, true, false}));
}

CommandLine parsed(std::vector<const char*> words) {
  words.insert(words.begin(), "devia");
  return parse_command_line(static_cast<int>(words.size()), words.data());
}

TEST(CommandLine, PartsDeckKeysFlagsAndPetscOptions) {
  const CommandLine line =
      parsed({"--restart", "my deck.ini", "--initial.beam.velocity_x=-1", "--time.end", "2", "-q",
              "--initial.velocity_x", "-sin(x)", "--check", "--", "-log_view", "--help"});
  EXPECT_EQ(line.deck, "my deck.ini");
  EXPECT_EQ(line.overrides,
            (Strings{"initial.beam.velocity_x=-1", "time.end=2", "initial.velocity_x=-sin(x)"}));
  EXPECT_EQ(line.petsc_options, (Strings{"-log_view", "--help"}));
  EXPECT_TRUE(line.restart && line.quiet && line.check);
  EXPECT_FALSE(line.help || line.version || line.overwrite);
  EXPECT_EQ(line.restart_file, "");

  const CommandLine named = parsed({"--restart=a=1.h5", "deck.ini", "--overwrite"});
  EXPECT_TRUE(named.restart && named.overwrite);
  EXPECT_EQ(named.restart_file, "a=1.h5");
  EXPECT_TRUE(parsed({"--help"}).help);
  EXPECT_TRUE(parsed({"--version"}).version);
}

TEST(CommandLine, RefusesWhatItCannotFollow) {
  const std::vector<std::pair<std::vector<const char*>, const char*>> cases{
      {{}, "no deck"},
      {{"a", "b"}, "one deck"},
      {{"a", "--restart", "b.h5"}, "--restart=FILE"},
      {{"a", "--restart="}, "lacks its file"},
      {{"a", "--restart=b", "--restart=c"}, "more than once"},
      {{"a", "--restart", "--overwrite"}, "one of them"},
      {{"a", "--overwirte"}, "did you mean --overwrite?"},
      {{"a", "--over"}, "did you mean --overwrite?"},
      {{"a", "--override=time.end=1"}, "unknown flag"},
      {{"a", "--seed=2"}, "did you mean --run.seed?"},
      {{"a", "-check"}, "did you mean --check?"},
      {{"a", "-hq_view"}, "PETSc"},
      {{"a", "--check=no"}, "does not take"}};
  for (const auto& entry : cases) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, entry.second, refusal_of([&] { parsed(entry.first); }));
  }
}

/// With one blank for each run of blanks and line ends, and without Markdown's backticks.
std::string squeezed(const std::string& text) {
  std::string result;
  for (const char c : text) {
    const bool blank = c == ' ' || c == '\n';
    if (c != '`' && !(blank && result.ends_with(' '))) result += blank ? ' ' : c;
  }
  return result;
}

TEST(Reference, HasTheKeysOfTheHelpAndNoOthers) {
  const std::string help = squeezed(help_text());
  std::string table = "| key | default | meaning | |---|---|---| ";
  for (const deck::Key& key : deck::keys()) {
    const std::string fallback = key.fallback.empty() ? "required" : key.fallback;
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "--" + key.name + " (" + fallback + ") " + key.meaning, help);
    table += "| " + key.name + " | " + fallback + " | " + key.meaning + " | ";
  }
  const std::string page = squeezed(read_deck_file(DEVIA_SOURCE_DIR "/docs/deck.md"));
  const std::size_t start = page.find("| key |");
  EXPECT_EQ(page.substr(start, page.find("## ", start) - start), table);
}

}  // namespace
}  // namespace devia
