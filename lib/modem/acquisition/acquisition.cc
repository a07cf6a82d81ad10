// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

// Noise reaches this score about once in 1e7 positions, so what does is worth cleaning.
constexpr int convincing_score = 4000;

//! Tries the spectrum both ways up, and each kind of header that \p read may hold.
bool read_header(const reading& read, const header_reader& decode_header, acquisition& found)
{
    const auto longest = static_cast<int>(read.following.size());
    std::vector<int> lengths{ longest };
    if (longest == version1_header_symbols) {
        lengths.push_back(128);
    }
    // The header lies so far from the preamble's middle that a small frequency error rotates it.
    // These are radians at its own middle; the estimate's deviation there is up to 0.25.
    for (const double phase_error : { 0.0, -0.25, 0.25, -0.5, 0.5 }) {
        const double error = phase_error / (read.fit.heard + longest) * 2;
        samples corrected = read.following;
        rotate(corrected, error);
        const sample start = phasor(error * read.fit.heard / 2);
        for (const bool inverted : { false, true }) {
            for (const int length : lengths) {
                samples symbols(length);
                for (int k = 0; k < length; ++k) {
                    const sample symbol = times(corrected[k], start);
                    symbols[k] = inverted ? std::conj(symbol) : symbol;
                }
                found.header = decode_header(symbols);
                if (found.header) {
                    found.inverted = inverted;
                    return true;
                }
            }
        }
    }
    return false;
}

//! The longest headers to look for after \p blocks, likeliest first: a late start loses blocks.
std::vector<int> header_lengths(int blocks)
{
    switch (blocks) {
    case 1:
        return { version1_header_symbols };
    case 2:
        return { version1_header_symbols, 256, 512 };
    case 4:
        return { 256, version1_header_symbols, 512 };
    default:
        return { 512, 256, version1_header_symbols };
    }
}

/*!
 * Reads the preamble, and moves \p likely to its strongest path. The detector may have peaked on an
 * echo or between two paths, all the more since its notch reshapes what echoes have coloured.
 */
std::optional<reading>
first_reading(const stream_buffer& stream, candidate& likely, span allowed, bool clean)
{
    const auto latest = static_cast<int>(
        std::min<position>(allowed.end - samples_to_start - likely.at, path_reach_after));
    const auto reader_at = [&](int offset) {
        return preamble_reader(
            stream, { likely.at + offset, likely.blocks }, version1_header_symbols, clean);
    };
    for (int offset : { 0, -2, 2 }) {
        if (offset > latest || (clean && offset != 0)) {
            break;
        }
        auto reader = reader_at(offset);
        auto read = reader.read();
        if (!read) {
            continue;
        }
        // With less noise than this, most of the energy is in the path that was found.
        if (!read->more_blocks && read->fit.noise > 0.7) {
            if (const int further = reader.stronger_path(read->fit, latest - offset);
                further != 0) {
                offset += further;
                read = reader_at(offset).read();
            }
        }
        if (!read || likely.at + offset < allowed.first) {
            break;
        }
        likely.at += offset;
        return read;
    }
    return std::nullopt;
}

//! As read_header(), with another try without echoes.
bool read_header_through_echoes(preamble_reader reader,
                                reading read,
                                const header_reader& decode_header,
                                acquisition& found)
{
    if (read_header(read, decode_header, found)) {
        return true;
    }
    auto equalized = reader.equalized(read.fit);
    if (equalized) {
        read.following = std::move(*equalized);
    }
    return equalized && read_header(read, decode_header, found);
}

} // namespace

acquisition acquire(const stream_buffer& stream,
                    candidate likely,
                    span allowed,
                    const header_reader& decode_header)
{
    acquisition found;
    for (const int length : header_lengths(likely.blocks)) {
        for (const bool clean : { false, true }) {
            if (clean && found.result == acquisition::outcome::no_frame &&
                likely.score < convincing_score) {
                break;
            }
            // Whether there is a frame at all is settled without waiting for a long header.
            const bool first_look = found.result == acquisition::outcome::no_frame;
            std::optional<reading> read;
            if (first_look) {
                read = first_reading(stream, likely, allowed, clean);
                found.at = likely.at;
                if (!read) {
                    continue;
                }
                if (read->more_blocks) {
                    found.result = acquisition::outcome::more_blocks;
                    return found;
                }
                found.result = acquisition::outcome::bad_header;
                found.fit = read->fit;
            }
            found.needed = likely.at + samples_for_header(length);
            if (found.needed > allowed.end) {
                found.result = acquisition::outcome::needs_more;
                return found;
            }
            preamble_reader reader(stream, likely, length, clean);
            if (!first_look || length != version1_header_symbols) {
                read = reader.read();
            }
            if (read && read_header_through_echoes(reader, *read, decode_header, found)) {
                found.result = acquisition::outcome::good_header;
                found.fit = read->fit;
                return found;
            }
        }
        if (found.result == acquisition::outcome::no_frame) {
            break;
        }
    }
    return found;
}

} // namespace gr::barneswall::modem
