"""When to read a source: at the end of each update, and for the score at instants that no load can foresee."""

import math
import random

from ..interfaces import Reading, Source
from .output import NAP_S, Output
from .sampling import BLOCK_READINGS, Look, SampledShare

_LONGEST_SILENCE_S = 1.0  # however slow the updates, the source is read this often: for its watchdog, and for trips
_SHORTEST_GAP_S = 0.01  # between random readings, on average
_SHORTEST_SIMULATED_GAP_S = 0.05  # a simulation's score needs none of them, and each costs computing time
_MOST_SIMULATED_READINGS = 6000  # in one stage


class Watch:
    """Time is cut into stretches of random length, and each is read at two random instants. An update waits for them.

    On a crowded link, which the updates alone keep busy for over half of the time, there is no room for that. There
    the updates' own readings count, and the updates are stretched at random, so that no load stays in step with them.
    """

    def __init__(self, output: Output, simulated: bool, seed: int) -> None:
        self._output, self._clock, self._simulated = output, output.clock, simulated
        self._random = random.Random(seed).random
        # A whole reading may clear the fault that it reports, so it must not pass unseen as a power reading.
        self._reads_power = type(output.source).read_power is not Source.read_power
        self.read_s = self._power_read_s = output.source.spec.min_period_s / 4  # until one has been timed
        self._last_read_s = self._last_power_read_s = math.inf
        self._last_upload_s = 0.0
        self.replied_at = self._read_by = 0.0  # on the clock: the last whole reading, and when the next is needed
        self.begin(0.0, math.inf, math.inf)

    def begin(self, start: float, end: float, period_s: float, is_scored: bool = True) -> None:
        """A new stage, with its start and end on the clock."""
        self.share = SampledShare()
        self._start, self._end, self._period_s = start, end, period_s
        self._shortest_simulated_gap_s = _SHORTEST_SIMULATED_GAP_S if is_scored else _LONGEST_SILENCE_S
        self._covered_until, self._instants = start, list[float]()
        self._weight_s, self._busy_s, self._pmp = 0.0, 0.0, 0.0
        self._partner: Look | None = None
        self._crowded = False
        self._stretch, self._stretched = 0.0, 0
        self._powers: list[float] = []

    def plan(self, pmp: float, upload_s: float) -> float:
        """After an update. Returns the share of a period by which to put off the next."""
        self._pmp, self._powers = pmp, []
        spec = self._output.source.spec
        if upload_s:  # one slow upload is no slow link
            upload_s, self._last_upload_s = min(upload_s, self._last_upload_s), upload_s
        self._busy_s = spec.min_period_s if spec.kind == "software" else self.read_s + upload_s
        # A slow whole reading would also bunch the random ones up behind it, always at the same phase.
        self._crowded = max(2 * self._busy_s, 5 * self.read_s) > self._period_s
        if not self._crowded or pmp <= 0:
            return 0.0
        if self._stretched % BLOCK_READINGS == 0:
            self._stretch = self._random() / BLOCK_READINGS
        self._stretched += 1
        return self._stretch

    def wait(self, deadline: float, is_last: bool) -> bool:
        """Until it is time for the update's own reading. True if that falls on a random instant."""
        self._output.beat()
        self._read_by = self._clock.now() + _LONGEST_SILENCE_S
        if self._pmp > 0 and not self._crowded:
            # A reading that would overlap the update's own takes its place. The end of a stage is kept to the dot.
            while (instant := self._next_instant()) < deadline - self._power_read_s:
                if not self._sleep_until(instant) or self._clock.now() >= deadline - self._power_read_s:
                    break
                self._take(self._read_power())
            if instant < deadline + self._busy_s and not is_last:
                return self._sleep_until(instant)
        self._sleep_until(deadline)
        return False

    def read(self, duration_s: float, on_instant: bool, deadline: float) -> Reading:
        """The update's own reading, which must then be verified."""
        reading = self.timed_read()
        if self._crowded or self._pmp <= 0:
            self._covered_until, self._instants = deadline, []
            if self._pmp > 0:
                self.share.add_to_block(Look(power_of(reading), self._pmp, duration_s))
                self.share.missed(duration_s - (self._output.source.spec.aperture_s or 0.0), self._pmp)
        elif on_instant or (self._instants and self._instants[-1] < deadline):
            self._take(power_of(reading))
        if not self._powers:
            self._powers.append(power_of(reading))
        if reading.output_on and not reading.fault:
            self._sleep_until(deadline)
        return reading

    @property
    def mean_power(self) -> float:
        """Of the readings since the last update [W]."""
        return sum(self._powers) / len(self._powers)

    @property
    def reply_lag_s(self) -> float:
        """The part of a reading's time that is not its acquisition, and so how old a reply may be."""
        return max(self.read_s - (self._output.source.spec.aperture_s or 0.0), 0.0)

    def timed_read(self) -> Reading:
        began = self._clock.now()
        reading = self._output.read()
        took_s = self._clock.now() - began
        self.read_s, self._last_read_s = min(took_s, self._last_read_s), took_s  # one slow reply is no slow link
        if self._last_power_read_s == math.inf:
            self._power_read_s = self.read_s
        self.replied_at = began + took_s
        self._read_by = self.replied_at + _LONGEST_SILENCE_S
        return reading

    def _read_power(self) -> float:
        output, began = self._output, self._clock.now()
        if not self._reads_power or began > self._read_by - _LONGEST_SILENCE_S / 2:
            output.verify(reading := self.timed_read())
            return power_of(reading)
        power = output.retry(output.source.read_power).power
        took_s = self._clock.now() - began
        self._power_read_s, self._last_power_read_s = min(took_s, self._last_power_read_s), took_s
        output.beat()
        return power

    def _take(self, power: float) -> None:
        self._instants.pop()
        look = Look(power, self._pmp, self._weight_s)
        self.share.add_paired(look, self._partner)
        self._partner = look
        self._powers.append(power)

    def _next_instant(self) -> float:
        if not self._instants:
            start, gap_s = self._covered_until, self._gap_s()
            if start >= self._end:
                return math.inf
            if (behind_s := self._clock.now() - start) > 4 * (gap_s + self._busy_s):  # the link or the computer stalled
                self.share.missed(behind_s, self._pmp)
                start += behind_s
            length_s = gap_s * (1.5 + self._random())
            if self._end - start < length_s + gap_s:
                length_s = max(self._end - start, 0.0)
            self._instants = sorted((start + length_s * self._random() for _ in range(2)), reverse=True)
            self._covered_until, self._weight_s, self._partner = start + length_s, length_s / 2, None
            self.share.missed(gap_s - (self._output.source.spec.aperture_s or 0.0), self._pmp)
        return self._instants[-1]

    def _gap_s(self) -> float:
        """Random readings take half of the time that the updates leave."""
        gap_s = max(2 * self._power_read_s / (1 - self._busy_s / self._period_s), _SHORTEST_GAP_S)
        if not self._simulated:
            return gap_s
        length_s = (self._end if self._end < math.inf else self._covered_until) - self._start
        return max(gap_s, self._shortest_simulated_gap_s, length_s / _MOST_SIMULATED_READINGS)

    def _sleep_until(self, wake: float) -> bool:
        """False if a stop was requested."""
        clock, output = self._clock, self._output
        while (now := clock.now()) < wake and not output.stop_requested:
            if now >= self._read_by and wake - now > NAP_S:
                output.verify(self.timed_read())
            clock.sleep_until(min(wake, now + NAP_S))
            output.beat()
        return not output.stop_requested


def power_of(reading: Reading) -> float:
    """The instrument's own power reading if it has one [W]."""
    return reading.voltage * reading.current if reading.power is None else reading.power
