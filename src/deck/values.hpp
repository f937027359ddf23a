#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "deck/vocabulary.hpp"
#include "devia/core/vec3.hpp"

/// Readers of one value. Each throws an InputError that gives the cause; the caller adds the place.
namespace devia::deck {

/// A constant expression with a finite value.
double number(const std::string& text, const Vocabulary& vocabulary = {});
double positive(const std::string& text, const Vocabulary& vocabulary = {});
double at_least(double least, const std::string& text, const Vocabulary& vocabulary = {});
Count whole(const std::string& text, Count least, Count most, const Vocabulary& vocabulary = {});
std::uint64_t seed(const std::string& text);
/// From seconds, HH:MM:SS or DAYS-HH:MM:SS.
double seconds(const std::string& text);
bool boolean(const std::string& text);
/// The place of `text` among the `names`.
std::size_t choice(const std::string& text, const std::vector<std::string>& names);
/// Whether `text` is `word`, in any case.
bool says(const std::string& text, const std::string& word);
/// A folder's name, with a leading ~ replaced by the home folder.
std::string folder(const std::string& text);

/// The items of a list of words, between commas or blanks.
std::vector<std::string> words(const std::string& text);
/// The items of a list of constant expressions, between commas, blanks or an x. The sign × parts items if
/// `cross_parts`, and else multiplies.
std::vector<std::string> items(const std::string& text, bool cross_parts);

}  // namespace devia::deck
