"""Finds the offset between a reference's clock and the recording's, from their contacts."""

from collections.abc import Mapping

import numpy as np

from gaitstream.errors import GaitstreamError
from gaitstream.files.recording import Floats

NEAR_S = 0.3  # of a given offset: less than half of any stride
_FAR_S = 0.1  # a contact that is further off counts as missed, however far
_CLEARLY_BETTER = 1.3
_MOST_CONTACTS = 200  # of each side's, to compare
_ANCHORS = 3


def fit_offset(reference: Mapping[str, Floats], found: Mapping[str, Floats], near: float | None) -> float:
    """What to add to the reference's times. Contacts are sorted, and by side.

    Walking repeats itself, so an offset of whole strides fits nearly as well. Only the small differences
    from stride to stride, and the starts and stops, tell the true one.
    """
    sides = [side for side in reference if len(reference[side]) and len(found.get(side, ()))]
    few = {side: reference[side][:: len(reference[side]) // _MOST_CONTACTS + 1] for side in sides}

    def errors(offset: float) -> Floats:
        return np.concatenate([_to_nearest(few[side] + offset, found[side]) for side in sides])

    guesses = {
        round(guess, 2)
        for side in sides
        for anchor in np.quantile(few[side], np.linspace(0.25, 0.75, _ANCHORS), method="nearest")
        for guess in (found[side] - anchor).tolist()
        if near is None or abs(guess - near) < NEAR_S
    }
    fits = []
    for guess in guesses:
        off = errors(guess)
        offset = guess + float(np.median(off[np.abs(off) < _FAR_S]))
        fits.append((float(np.minimum(np.abs(errors(offset)), _FAR_S).mean()), offset))
    misfit, best = min(fits, default=(_FAR_S, 0.0))
    if misfit > 0.7 * _FAR_S:
        raise GaitstreamError(
            "No offset makes the reference's contacts fit the recording's; check that both are of one walk."
        )
    rival_misfit, rival = min((each for each in fits if abs(each[1] - best) > NEAR_S), default=(np.inf, 0.0))
    # The fewer the contacts, the more easily a wrong offset fits by chance.
    if near is None and rival_misfit < misfit * (_CLEARLY_BETTER + 10 / len(errors(best))) + 1e-3:
        raise GaitstreamError(
            f"Offsets of {best:.2f} s and {rival:.2f} s fit about equally well, as the strides are too few "
            f"or too even; add --offset with a value within {NEAR_S:g} s of the true one."
        )
    return best


def _to_nearest(times: Floats, others: Floats) -> Floats:
    after = np.searchsorted(others, times)
    late, early = others[np.minimum(after, len(others) - 1)] - times, others[np.maximum(after - 1, 0)] - times
    return np.where(np.abs(late) < np.abs(early), late, early)
