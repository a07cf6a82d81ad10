// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/decoder.h>

#include <iostream>
#include <vector>

int main() // NOLINT(bugprone-exception-escape)
{
    const gr::barneswall::code code(2);
    std::vector<std::uint8_t> bits{ 1, 0, 1, 1 };
    std::vector<std::complex<float>> symbols(code.n());
    code.encode(bits.data(), 1, symbols.data());
    code.to_qam(symbols.data(), symbols.size(), symbols.data());
    symbols[0] += 0.9F;

    std::vector<std::uint8_t> decoded(code.k());
    gr::barneswall::decoder(code, "ensemble").decode(symbols.data(), 1, decoded.data());
    for (const int bit : decoded) {
        std::cout << bit;
    }
    std::cout << '\n';
}
