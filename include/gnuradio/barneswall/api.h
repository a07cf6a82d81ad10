// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Not taken from <gnuradio/attributes.h>, so that the codec builds without GNU Radio.
#ifndef _WIN32
#define BARNESWALL_API __attribute__((visibility("default")))
#elif defined(BARNESWALL_EXPORTS)
#define BARNESWALL_API __declspec(dllexport)
#else
#define BARNESWALL_API __declspec(dllimport)
#endif
