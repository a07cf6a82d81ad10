# SPDX-License-Identifier: GPL-3.0-or-later
"""Closed forms and bounds to hold a measured error rate against.

Every function takes a number or an array of them and returns the same shape. SNRs are in dB.
A function of `(code, esn0_db)` can be drawn as a curve, or inverted by `required_esn0_db`.
"""

from .effective import effective_noise, effective_noise_bound, effective_noise_density
from .gains import Gains, erasure_gains, response_gains, rician_gains
from .limits import capacity, normal_approximation, shannon_limit_db
from .qam import qam_ber, qam_ser, uncoded_ber, uncoded_cer
from .rounding import crossover_probability, theta_bound
from .snr import (
    ebn0_to_esn0,
    esn0_to_ebn0,
    esn0_to_lattice_snr,
    esn0_to_noise_voltage,
    esn0_to_vnr,
    lattice_snr_to_esn0,
    noise_voltage_to_esn0,
    required_esn0_db,
    vnr_to_esn0,
)
from .spheres import effective_radius, sphere_lower_bound, sphere_upper_bound

__all__ = [
    "Gains",
    "capacity",
    "crossover_probability",
    "ebn0_to_esn0",
    "effective_noise",
    "effective_noise_bound",
    "effective_noise_density",
    "effective_radius",
    "erasure_gains",
    "esn0_to_ebn0",
    "esn0_to_lattice_snr",
    "esn0_to_noise_voltage",
    "esn0_to_vnr",
    "lattice_snr_to_esn0",
    "noise_voltage_to_esn0",
    "normal_approximation",
    "qam_ber",
    "qam_ser",
    "required_esn0_db",
    "response_gains",
    "rician_gains",
    "shannon_limit_db",
    "sphere_lower_bound",
    "sphere_upper_bound",
    "theta_bound",
    "uncoded_ber",
    "uncoded_cer",
    "vnr_to_esn0",
]
