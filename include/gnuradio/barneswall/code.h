// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::barneswall {

struct tailoring;

//! Everything that tells one code from another. docs/codes.md explains each choice.
struct BARNESWALL_API code_options {
    //! 1 to 10; for a tailored code, 3 to 10.
    int m = 0;
    //! "ring" (Construction A'), "lattice" or "tailored".
    std::string construction = "ring";
    //! Scale the symbols to unit mean energy.
    bool normalize = true;
    //! The paper's codes: 0 to 4 uncoded bits more in each symbol.
    int extra_bits = 0;
    //! The paper's codes: "box", the default, or "square". Tailored codes: "voronoi" or "box",
    //! and by default the better.
    std::optional<std::string> shaping{};
    //! Tailored codes: the bits in a codeword, from 1 to 8 for each symbol.
    std::optional<int> k{};
    //! Tailored codes: "awgn" for noise alone, or "any". Also "bursty" and "fading".
    std::string channel = "awgn";
    //! Tailored codes: the rule that chooses the rows. There is one so far, "v1".
    std::optional<std::string> design{};

    //! A copy with the defaults filled in and the names in lower case.
    //! \throws std::invalid_argument naming the value given and those allowed
    code_options checked() const;

    bool operator==(const code_options& other) const;
};

/*!
 * \brief A code of k bits in n = 2^m QAM symbols: one of the paper's, or a tailored one.
 *
 * An immutable value, cheap to copy and safe to share between threads. Bits are unpacked,
 * one in a byte. docs/codes.md defines the labelling.
 */
class BARNESWALL_API code
{
public:
    static constexpr int max_m = 10;
    static constexpr int max_extra_bits = 4;
    static constexpr int min_tailored_m = 3;
    static constexpr int max_tailored_rate = 8;

    //! \throws std::invalid_argument naming the value given and those allowed
    explicit code(const code_options& options);

    //! One of the paper's codes.
    explicit code(int m,
                  const std::string& construction = "ring",
                  bool normalize = true,
                  int extra_bits = 0,
                  const std::string& shaping = "box");

    //! An empty \p shaping picks the better.
    static code
    tailored(int m, int k, const std::string& shaping = "", const std::string& channel = "awgn");

    //! With every default filled in. They make an equal code.
    const code_options& options() const { return d_options; }
    int m() const { return d_options.m; }
    std::string construction() const { return d_options.construction; }
    bool normalize() const { return d_options.normalize; }
    int extra_bits() const { return d_options.extra_bits; }
    std::string shaping() const { return d_options.shaping.value_or(""); }
    std::string channel() const { return d_options.channel; }
    bool is_tailored() const { return d_rows != nullptr; }
    //! A few words for legends and messages, such as "tailored (256, 768) fading".
    std::string label() const;

    //! Symbols in a codeword.
    int n() const { return 1 << m(); }
    //! Bits in a codeword.
    int k() const { return d_options.k.value_or(0); }
    //! Bits in a symbol.
    double rate() const { return static_cast<double>(k()) / n(); }
    //! The constellation has 2^levels() points.
    int levels() const { return d_levels; }
    //! Whether the points are half of a square grid: square shaping at odd levels().
    bool checkerboard() const { return d_square && levels() % 2 == 1; }
    //! Whether every codeword is a Barnes-Wall lattice point, as the ensemble decoder needs.
    bool inside_lattice() const;

    //! Points lie in the box 0 <= Re < width(), 0 <= Im < height().
    int width() const { return 1 << ((levels() + 1) / 2); }
    int height() const { return d_square ? width() : 1 << (levels() / 2); }
    //! The least squared distance between two codewords' points. For a tailored code, a lower
    //! bound on it.
    int min_squared_distance() const;
    //! Tailored codes: about the Es/N0 in dB at which the default decoder gets one word in 1000
    //! wrong. That is on Rayleigh fading for a "fading" code, and else on Gaussian noise.
    std::optional<double> needed_esn0_db() const;
    //! Tailored codes: for each level, a letter for each of its 2 n() rows. That is m for a
    //! message bit, c for a check (a dynamic frozen bit), s for shaping. Else empty.
    std::vector<std::string> rows() const;
    //! The mean energy of the symbols that to_qam() gives: 1 if normalised.
    double symbol_energy() const;
    //! The distance between the symbols of two points that are 1 apart.
    double symbol_spacing() const;

    //! Encodes words * k() bits as words * n() points. Only each byte's low bit counts.
    void encode(const std::uint8_t* bits, std::size_t words, std::complex<float>* points) const;

    //! Centres and scales \p count points. May work in place.
    void to_qam(const std::complex<float>* points,
                std::size_t count,
                std::complex<float>* symbols) const;

    //! The inverse of to_qam(), with no rounding. May work in place.
    void from_qam(const std::complex<float>* symbols,
                  std::size_t count,
                  std::complex<float>* points) const;

    bool operator==(const code& other) const;
    bool operator!=(const code& other) const { return !(*this == other); }

private:
    friend struct tailoring;
    code(code_options checked, std::shared_ptr<const tailoring> rows);
    double qam_energy() const;

    code_options d_options;
    std::shared_ptr<const tailoring> d_rows;
    int d_levels;
    bool d_square;
};

} // namespace gr::barneswall
