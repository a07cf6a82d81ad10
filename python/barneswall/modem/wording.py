# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts in messages."""


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def ignored(packets: int, what: str) -> str:
    """An addition to a line of status, which is empty if no packet was ignored."""
    return f", ignored {counted(packets, 'packet')} {what}" if packets else ""
