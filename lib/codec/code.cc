// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/code.h>

#include "codec/arguments.h"
#include "codec/kernels.h"

#include <cmath>

namespace gr::barneswall {
namespace {

//! Of 2x - c, before normalising.
double qam_energy(const code& c)
{
    return (c.width() * c.width() + c.height() * c.height() - 2) / 3.0;
}

std::complex<float> box_centre(const code& c)
{
    return { 0.5F * float(c.width() - 1), 0.5F * float(c.height() - 1) };
}

} // namespace

code::code(int m,
           const std::string& construction,
           bool normalize,
           int extra_bits,
           const std::string& shaping)
    : d_m(checked_range("m", m, 1, max_m)),
      d_lattice(checked_choice("construction", construction, { "ring", "lattice" }) == "lattice"),
      d_normalize(normalize),
      d_extra_bits(checked_range("extra_bits", extra_bits, 0, max_extra_bits)),
      d_square(checked_choice("shaping", shaping, { "box", "square" }) == "square")
{
    // A bad BARNESWALL_SIMD must throw here, and not later in a block's thread.
    active_kernels();
}

double code::symbol_energy() const { return d_normalize ? 1.0 : qam_energy(*this); }

double code::symbol_spacing() const { return d_normalize ? 2 / std::sqrt(qam_energy(*this)) : 2.0; }

void code::encode(const std::uint8_t* bits, std::size_t words, std::complex<float>* points) const
{
    const kernels& simd = active_kernels();
    const geometry g(*this);
    // Scratch only: nothing in it outlives a call.
    thread_local workspace memory;
    memory.reserve(simd.workspace_bytes(g));
    for (std::size_t done = 0; done < words; done += simd.lanes) {
        simd.encode(g,
                    memory,
                    bits + done * g.k,
                    std::min(simd.lanes, words - done),
                    reinterpret_cast<float*>(points + done * g.n));
    }
}

void code::to_qam(const std::complex<float>* points,
                  std::size_t count,
                  std::complex<float>* symbols) const
{
    const auto centre = box_centre(*this);
    const auto spacing = static_cast<float>(symbol_spacing());
    for (std::size_t i = 0; i < count; ++i) {
        symbols[i] = (points[i] - centre) * spacing;
    }
}

void code::from_qam(const std::complex<float>* symbols,
                    std::size_t count,
                    std::complex<float>* points) const
{
    const auto centre = box_centre(*this);
    const auto scale = static_cast<float>(1 / symbol_spacing());
    for (std::size_t i = 0; i < count; ++i) {
        points[i] = symbols[i] * scale + centre;
    }
}

bool code::operator==(const code& other) const
{
    return d_m == other.d_m && d_lattice == other.d_lattice && d_normalize == other.d_normalize &&
           d_extra_bits == other.d_extra_bits && d_square == other.d_square;
}

} // namespace gr::barneswall
