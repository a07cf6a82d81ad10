// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <string>

namespace gr::barneswall {

/*!
 * \brief A Barnes-Wall lattice code: k bits in n = 2^m QAM symbols.
 *
 * A small immutable value, safe to copy and to share between threads. Bits are unpacked,
 * one in a byte. docs/codes.md defines the labelling.
 */
class BARNESWALL_API code
{
public:
    static constexpr int max_m = 10;
    static constexpr int max_extra_bits = 4;

    /*!
     * \param m            1 to 10
     * \param construction "ring" (Construction A') or "lattice"
     * \param normalize    scale the symbols to unit mean energy
     * \param extra_bits   0 to 4 uncoded bits more in each symbol
     * \param shaping      "box" or "square"
     * \throws std::invalid_argument naming the value given and those allowed
     */
    explicit code(int m,
                  const std::string& construction = "ring",
                  bool normalize = true,
                  int extra_bits = 0,
                  const std::string& shaping = "box");

    int m() const { return d_m; }
    std::string construction() const { return d_lattice ? "lattice" : "ring"; }
    bool normalize() const { return d_normalize; }
    int extra_bits() const { return d_extra_bits; }
    std::string shaping() const { return d_square ? "square" : "box"; }

    //! Symbols in a codeword.
    int n() const { return 1 << d_m; }
    //! Bits in a codeword.
    int k() const { return d_m * n() / 2 + d_extra_bits * n(); }
    //! Bits in a symbol.
    double rate() const { return static_cast<double>(k()) / n(); }
    //! The constellation has 2^levels() points.
    int levels() const { return d_m + d_extra_bits; }
    //! Whether the points are half of a square grid: square shaping at odd levels().
    bool checkerboard() const { return d_square && levels() % 2 == 1; }
    //! Whether every codeword is a lattice point, as the ensemble decoder needs.
    bool inside_lattice() const { return d_lattice || d_m <= 5; }

    //! Points lie in the box 0 <= Re < width(), 0 <= Im < height().
    int width() const { return 1 << ((levels() + 1) / 2); }
    int height() const { return d_square ? width() : 1 << (levels() / 2); }
    //! The least squared distance between two codewords' points.
    int min_squared_distance() const { return checkerboard() ? 2 * n() : n(); }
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
    int d_m;
    bool d_lattice;
    bool d_normalize;
    int d_extra_bits;
    bool d_square;
};

} // namespace gr::barneswall
