// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder and the decoder for people who frame their own packets. Each takes PDUs on the port
// "pdus" and gives one for each on the port "pdus", with the same metadata. Other messages are
// counted and dropped.
#pragma once

#include <gnuradio/barneswall/decoder_settings.h>
#include <gnuradio/block.h>

namespace gr::barneswall {

//! Turns a PDU of bytes into one of QAM symbols: encoder_bc and qam_mapper_cc in one.
class BARNESWALL_API pdu_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_encoder>;

    static constexpr std::size_t max_symbols = std::size_t{ 1 } << 24;

    //! \param padding as for encoder_bc
    static sptr make(const code& code, const std::string& padding = "exact");

    virtual std::int64_t bad_pdus() const = 0;
};

/*!
 * \brief Turns a PDU of QAM symbols into one of bytes.
 *
 * The metadata's "weights", if there, is a vector of floats with one for each symbol. It is taken
 * out, and "trusted" is put in: whether the decoder believes all of the packet's codewords, and
 * sees no sign that the packet was cut short.
 */
class BARNESWALL_API pdu_decoder : virtual public gr::block, public decoder_settings
{
public:
    using sptr = std::shared_ptr<pdu_decoder>;

    //! \p padding is the encoder's. The other parameters are those of decoder.
    static sptr make(const code& code,
                     const std::string& algorithm = "",
                     const std::string& padding = "exact",
                     std::optional<double> epsilon = std::nullopt,
                     int attempts = decoder::default_attempts,
                     int threads = 1,
                     int list_size = decoder::default_list_size);

    virtual std::int64_t bad_pdus() const = 0;
};

} // namespace gr::barneswall
