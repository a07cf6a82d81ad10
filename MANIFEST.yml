title: gr-barneswall
version: 1.2.0
brief: Barnes-Wall lattice coded modulation for GNU Radio
tags: [lattice codes, coded modulation, forward error correction, FEC, polar codes, QAM, burst modem]
author: [The gr-barneswall developers]
copyright_owner: [The gr-barneswall developers]
license: GPL-3.0-or-later
gr_supported_version: ['3.10']
description: |-
  Coded modulation from Barnes-Wall lattices. It has the encoder and decoders of Harshan, Viterbo
  and Belfiore, a near-maximum-likelihood ensemble decoder, and codes tailored to a rate and a
  channel, with a list decoder. With them come a BER sink that finds its own delay, a modem for
  USRP and Soapy radios and for sound cards, a two-way link, an error-rate simulator and teaching labs.
