# SPDX-License-Identifier: GPL-3.0-or-later
"""What `barneswall rx` says when things have gone wrong: what it saw, and what to try."""

from collections.abc import Iterator

from ...modem import audio
from ...modem.receiving import Listener
from ...modem.recording_writer import Recorder
from ...modem.signal_search import Signal
from ...modem.sound_files import container
from ...modem.tuning import Tuning
from ...modem.wording import counted, hertz, prefixed
from .link_report import describe_clipping, describe_fault, describe_level
from .sources import Source

# Clipping below this share of the samples does little harm.
_MUCH_CLIPPING = 1e-3
# Any will do to turn a share of the sample rate into an option.
_SUPPOSED_RATE = 1e6


def notes(source: Source, recorder: Recorder | None) -> Iterator[str]:
    if (recording := source.recording) and recording.ends_within_a_sample:
        yield f"{recording.path} ends within a {recording.format.name} sample"
    if recording and recording.damage:
        yield f"{recording.path} could not be read to its end: {recording.damage}"
    if recorder and recorder.unannotated:
        yield f"the metadata had no room to mark {counted(recorder.unannotated, 'burst')}"


def failures(source: Source, listener: Listener, failure: str | None) -> list[str]:
    """`failure` is why the file or the pattern has not arrived, if it has not."""
    found = []
    if (recording := source.recording) and recording.wrong_checksum:
        found.append(
            f"{recording.path} does not match its core:sha512, so it was damaged or changed; "
            "it has been read all the same"
        )
    counts = listener.counts()
    if failure and counts["packets_ok"]:
        found.append(failure)
    elif failure and recording and (misread := recording.misread(sure=bool(counts["bursts"]))):
        found.append(f"{failure} ({misread})")
    elif failure:
        observe = _sound_observations if source.tuning.real else _observations
        seen = "".join(f"\n  {line}" for line in observe(source, listener))
        found.append(f"{failure} ({_stage_reached(counts)}){seen}")
    return found


def _stage_reached(counts: dict[str, int]) -> str:
    if not counts["bursts"]:
        return "no burst was found"
    if counts["bad_headers"] == counts["bursts"]:
        return "no header could be read: the signal is too weak, or the symbol rate is off"
    return "every CRC failed: the signal is too weak for its code, or distorted"


def _observations(source: Source, listener: Listener) -> Iterator[str]:
    tuning, is_radio = source.tuning, source.recording is None
    level = listener.levels.whole
    if level.dbfs is None:
        yield f"The input had {describe_level(level)}."
        return
    clipping = describe_clipping(level) if level.clipped else "no clipping"
    too_loud = level.clipped > _MUCH_CLIPPING * level.samples
    yield f"Input: {describe_level(level)}, {clipping}{'; lower the gain' * too_loud}."
    if _may_be_sound(source):
        yield "If it is a stereo recording of sound, and not a radio's I and Q, give --audio."
    signals = listener.search.signals()
    if not signals:
        settings = (
            "--freq, --gain and the antenna" if is_radio else "the recording's tuning and gain"
        )
        yield f"No signal stands above the noise: check {settings}."
        return
    yield f"Strongest signal: {_describe(signals[0], tuning)}."
    # Someone else's may well be the strongest.
    ours = next(filter(listener.search.has_bursts, signals), None)
    likeliest = ours or max(signals, key=lambda one: (bool(one.symbol_rate), bool(one.width)))
    if likeliest is not signals[0]:
        yield f"Also: {_describe(likeliest, tuning)}."
    if 0 < likeliest.width < 0.6:
        yield _options_for(likeliest, tuning, is_radio)
    if not ours:
        yield "No header could be read there, so it may not be from barneswall tx."
    elif listener.counts()["bad_crcs"]:
        yield "Its headers were read, so lower the sender's --bits-per-symbol, or raise the SNR."


def _may_be_sound(source: Source) -> bool:
    rate = source.recording and source.recording.metadata.sample_rate
    return bool(source.recording and container(source.recording.path) and rate and rate <= 96_000)


def _sound_observations(source: Source, listener: Listener) -> Iterator[str]:
    level, tuning, counts = listener.levels.whole, source.tuning, listener.counts()
    if not level.samples:
        yield "The input had no samples."
        return
    yield f"Input: {describe_level(level)}."
    has_headers = counts["bursts"] > counts["bad_headers"]
    # Each signal has a mirror image below 0 Hz.
    signals = [] if has_headers else [one for one in listener.search.signals() if one.centre > 0]
    ours = next(filter(listener.search.has_bursts, signals), None)
    fault = listener.microphone and listener.microphone.fault()
    if ours and (options := _sound_options_for(ours, tuning)):
        yield f"Bursts were heard at another rate or pitch. Try: {options}"
    elif fault:
        text = describe_fault(fault)
        yield f"{text[0].upper()}{text[1:]}."
    elif has_headers:
        yield (
            "Echoes or noise spoil the packets: move the microphone closer, or lower the sender's "
            f"--bits-per-symbol (its default is {audio.DEFAULTS.bits_per_symbol:g})."
        )
    else:
        yield (
            "The microphone works, but hears no bursts: turn up the loudspeaker or move closer, "
            "turn off noise suppression, and give both ends --audio and the same --symbol-rate "
            "and --freq."
        )


def _sound_options_for(signal: Signal, tuning: Tuning) -> str | None:
    rate, expected, carrier = tuning.corrected()
    found = (signal.symbol_rate or 0) * rate
    symbol_rate = _roundest(found, max(signal.doubt * rate, 3e-4 * found))
    centre = _roundest(signal.centre * rate, found / 20)
    if abs(symbol_rate / expected - 1) < 0.002 and abs(centre - carrier) < found / 4:
        return None
    return f"--symbol-rate {prefixed(symbol_rate)} --freq {prefixed(centre)}"


def _describe(signal: Signal, tuning: Tuning) -> str:
    def amount(share: float) -> str:
        if tuning.sample_rate:
            return f"{hertz(share * tuning.sample_rate, 3)}Hz"
        return f"{share:.3g} of the sample rate"

    centre = _roundest(signal.centre, signal.width / 200)
    place = "at the centre"
    if centre:
        place = f"{amount(abs(centre))} {'above' if centre > 0 else 'below'} the centre"
    return f"{amount(signal.width)} wide, {place}" if signal.width else f"a tone {place}"


def _options_for(signal: Signal, tuning: Tuning, is_radio: bool) -> str:
    per_sample = min(signal.symbol_rate or signal.width, 0.5)
    rate = tuning.corrected()[0] if tuning.sample_rate else _SUPPOSED_RATE
    doubt, slack = signal.doubt or per_sample / 100, per_sample * rate / 100
    offset = signal.centre * rate + tuning.drift
    symbol_rate = _roundest(per_sample * rate, doubt * rate)
    expected = (tuning.symbol_rate or rate / tuning.samples_per_symbol, tuning.offset)
    if (
        abs(symbol_rate - expected[0]) <= 2 * doubt * rate
        and abs(offset - expected[1]) < 10 * slack
    ):
        return "That is where it was looked for."
    if is_radio:
        place = f"--freq {prefixed(_roundest((tuning.centre or 0) + offset, slack), 10)}"
        return f"Try: --symbol-rate {prefixed(symbol_rate)} {place}"
    offset = _roundest(offset, slack)
    place = f" --offset={prefixed(offset)}" if offset or tuning.offset else ""
    if tuning.sample_rate:
        return f"Try: --symbol-rate {prefixed(symbol_rate)}{place}"
    sps = _roundest(1 / per_sample, doubt / per_sample**2)
    return f"Try: --sps {max(sps, 2):g}" + (f" --rate {prefixed(rate)}{place}" if place else "")


def _roundest(value: float, doubt: float) -> float:
    """The number with the fewest digits within `doubt` of `value`, as a person would have set."""
    roundings = (round(value, places) + 0.0 for places in range(-13, 13))
    return next((near for near in roundings if abs(near - value) <= doubt), value)
