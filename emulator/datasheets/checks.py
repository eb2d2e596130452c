"""Impossible values are refused, naming the likely slip. Doubtful ones come back as warnings."""

from ..errors import InputError

MOST_BYPASS_DIODES = 200

# %/K: outside the first range a value is refused, outside the second it is doubted.
_COEFFICIENTS = {
    "alpha_isc": ((-0.2, 0.6), (-0.06, 0.2), "A"),
    "beta_voc": ((-1.0, -0.03), (-0.55, -0.16), "V"),
    "gamma_pmp": ((-1.2, -0.02), (-0.7, -0.12), "W"),
}


def check_points(voc: float, isc: float, vmp: float, imp: float, row: str = "") -> None:
    for key, value in (("voc", voc), ("isc", isc), ("vmp", vmp), ("imp", imp)):
        if not 1e-9 <= value <= 1e6:
            raise InputError(f"{row}{key} must be above 0 and at most 1e6, not {value:g}.")
    if 0.5 * voc < vmp < voc and 0.5 * isc < imp < isc:
        return
    if 0.5 * voc < imp < voc and 0.5 * isc < vmp < isc:
        raise InputError(f"{row}Vmp {vmp:g} V and Imp {imp:g} A do not suit Voc and Isc: they are probably swapped.")
    for peak, end, at_peak, at_end, unit in (("Vmp", "Voc", vmp, voc, "V"), ("Imp", "Isc", imp, isc, "A")):
        pair = f"{row}{peak} ({at_peak:g} {unit}) must be"
        if not 0.002 < at_peak / at_end < 500:
            raise InputError(f"{pair} a little below {end} ({at_end:g} {unit}). Is one of them in m{unit}?")
        if at_peak >= at_end:
            raise InputError(f"{pair} below {end} ({at_end:g} {unit}). Are the two swapped?")
        if at_peak <= 0.5 * at_end:
            raise InputError(f"{pair} over half of {end} ({at_end:g} {unit}) on any unshaded module. Check both.")


def doubt_points(voc: float, isc: float, vmp: float, imp: float, pmp: float | None) -> list[str]:
    doubts = []
    if not 0.72 <= imp / isc <= 0.975:
        doubts.append(f"Imp/Isc = {imp / isc:.3f} is implausible: modules have 0.75 to 0.97. Check Imp and Isc.")
    if not 0.62 <= vmp / voc <= 0.89:
        doubts.append(f"Vmp/Voc = {vmp / voc:.3f} is implausible: modules have 0.65 to 0.88. Check Vmp and Voc.")
    if pmp is not None and abs(pmp - vmp * imp) > 0.015 * vmp * imp:
        doubts.append(f"The stated power of {pmp:g} W is not Vmp x Imp = {vmp * imp:.4g} W, which the model follows.")
    return doubts


def check_swap(alpha_isc: float | None, beta_voc: float | None) -> None:
    if alpha_isc is not None and beta_voc is not None and alpha_isc < -0.1 and beta_voc > -0.03:
        raise InputError(
            f"alpha_isc = {alpha_isc:g} %/K and beta_voc = {beta_voc:+g} %/K are probably swapped: "
            "Isc rises a little with heat and Voc falls."
        )


def is_usual(key: str, value: float) -> bool:
    low, high = _COEFFICIENTS[key][1]
    return low <= value <= high


def doubt_coefficient(key: str, value: float, reference: float) -> list[str]:
    """`value` [%/K] is relative to `reference`, the Isc, Voc or Pmp at STC."""
    (least, most), (low, high), symbol = _COEFFICIENTS[key]
    if low <= value <= high:
        return []
    readings = [
        (100 * value / reference, f'If it is in {symbol}/K, write "{value:g} {symbol}/K".'),
        (0.1 * value / reference, f'If it is in m{symbol}/K, write "{value:g} m{symbol}/K".'),
        (100 * value, f"If it is a fraction per kelvin, write {100 * value:g}."),
        (-value, "Is its sign wrong?"),
    ]
    hint = next((text for reading, text in readings if low <= reading <= high), "Check the value and its unit.")
    usual = f"modules have {low:g} to {high:g} %/K. {hint}"
    if not least <= value <= most:
        raise InputError(f"{key} = {value:.4g} %/K cannot be right: {usual}")
    return [f"{key} = {value:.4g} %/K is implausible: {usual}"]


def doubt_silicon(alpha_isc: float, beta_voc: float, gamma_pmp: float, isc: float) -> list[str]:
    """Coefficients [%/K] that a thin film may have, but a crystalline cell does not."""
    doubts = []
    if abs(alpha_isc) < 0.008 and 0.02 < 100 * alpha_isc / isc < 0.12:
        value = f"{alpha_isc:.4g}"
        doubts.append(f'alpha_isc = {value} %/K is low for silicon. If it is in A/K, write "{value} A/K".')
    if gamma_pmp > alpha_isc + beta_voc + 0.02:
        doubts.append(
            f"gamma_pmp = {gamma_pmp:.3g} %/K beside beta_voc = {beta_voc:.3g} %/K would have the fill factor rise "
            "with heat, which in silicon it does not. Check both: are they swapped?"
        )
    return doubts


def check_bypass_diodes(count: int) -> None:
    if not 1 <= count <= MOST_BYPASS_DIODES:
        raise InputError(f"bypass_diodes must be from 1 to {MOST_BYPASS_DIODES}, usually 3, not {count}.")


def check_breakdown(volts: float) -> None:
    if not 0.5 <= volts <= 100:
        raise InputError(
            f"breakdown = {volts:g} V must be one cell's reverse voltage, from 0.5 to 100 V: "
            "3 to 5.5 V for back-contact cells, and 15 V or more for most others."
        )


def check_low_light(value: float) -> None:
    if 40 <= value <= 125:
        return
    hint = ""
    if 0.4 <= value <= 1.25:
        hint = f" Did you mean {100 * value:g}?"
    elif abs(value) < 12:
        hint = f" For a loss of {abs(value):g} %, write {100 - abs(value):g}."
    raise InputError(f"low_light = {value:g} must be the efficiency at 200 W/m2 as % of that at STC, 40 to 125.{hint}")
