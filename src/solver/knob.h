#pragma once
#include <cstdlib>
#define KNOB(name, value) ([] { static const double knob_ = std::getenv(#name) ? std::atof(std::getenv(#name)) : (value); return knob_; }())
inline double g_work = 0, g_reviews = 0, g_rebuilds = 0;
