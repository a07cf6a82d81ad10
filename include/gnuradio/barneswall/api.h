// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Not taken from <gnuradio/attributes.h>, so that the codec builds without GNU Radio.
#define BARNESWALL_API __attribute__((visibility("default")))
