"""A PV module: five parameters at STC, and how they move with light and heat."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar

from ..constants import THERMAL_VOLTAGE
from ..curves import DiodeCurve, Parameters
from ..curves.diode import key_points
from ..datasheets.assumptions import traits_of
from ..datasheets.checks import check_breakdown, check_bypass_diodes
from ..datasheets.datasheet import Datasheet
from ..datasheets.technology import BACK_CONTACT, TECHNOLOGIES
from ..errors import InputError
from ..floats import Floats
from ..interfaces import Model
from ..json_object import JsonObject
from .store import stored_as
from .translation import LEAK_EXPONENT, Translation
from .translation_papers import CharuTranslation, FengTranslation
from .translation_trimmed import TrimmedTranslation
from .translation_tuning import match_heat, open_circuit_voltage, parameters_at_stc, peak_power

_Figure = TypeVar("_Figure", float, Floats)
AnyTranslation = Translation | CharuTranslation | FengTranslation

_TRANSLATIONS: dict[str, type[AnyTranslation]] = {
    kind.kind: kind for kind in (Translation, TrimmedTranslation, CharuTranslation, FengTranslation)
}
_DARK = 1e-9  # W/m2, far below starlight
_BRIGHTEST = 1e5  # W/m2
_COLDEST, _HOTTEST = -100.0, 150.0  # degC
_OPEN_SHUNT = 1e12  # ohm


def check_conditions(irradiance: float, temperature: float) -> None:
    if not -math.inf < irradiance <= _BRIGHTEST:
        raise InputError(f"The irradiance must be a number of W/m2 up to {_BRIGHTEST:g}, not {irradiance:g}.")
    if not _COLDEST <= temperature <= _HOTTEST:
        hint = f" If that is kelvin, give {temperature - 273.15:.4g}." if 200 < temperature < 400 else ""
        raise InputError(f"The cell temperature must be {_COLDEST:g} to {_HOTTEST:g} degC, not {temperature:g}.{hint}")


def deviation_indices(found: Iterable[_Figure], stated: Iterable[_Figure]) -> tuple[_Figure, _Figure]:
    """%MPDI and OMDI of Charu et al. (2024), from the Voc, Isc, Vmp and Imp of a curve and of its datasheet."""
    (voc, isc, vmp, imp), (stated_voc, stated_isc, stated_vmp, stated_imp) = found, stated
    power_error = abs(vmp * imp - stated_vmp * stated_imp)
    others = abs(imp - stated_imp) + abs(isc - stated_isc) + abs(voc - stated_voc)
    return 100 * power_error / (stated_vmp * stated_imp), power_error + others


@stored_as("module")
@dataclass(frozen=True)
class Module(Model):
    """Made by `fit_datasheet`, `load_model` or `from_parameters`."""

    parameters: Parameters  # at STC
    translation: AnyTranslation
    cells: int  # in series
    name: str = "module"
    technology: str = "c-si"
    half_cut: bool = False
    noct_temperature: float | None = None  # degC
    datasheet: Datasheet | None = field(default=None, repr=False)
    method: str = "auto"  # of the fit that made it
    notes: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    history: tuple[float, ...] = field(default=(), repr=False, compare=False)  # a search's best cost; not stored
    bypass_diodes: int | None = None  # as stated; None leaves it to the array
    breakdown: float | None = None  # V, positive: one cell's reverse breakdown voltage, as stated
    back_contact: bool = False  # such cells break down at a few volts

    def parameters_at(self, irradiance: float = 1000.0, temperature: float = 25.0) -> Parameters:
        """The five parameters at an irradiance [W/m2] and a cell temperature [degC]."""
        irradiance, temperature = float(irradiance), float(temperature)
        check_conditions(irradiance, temperature)
        if irradiance == 1000.0 and temperature == 25.0:
            return self.parameters
        lit = self.translation.apply(self.parameters, self._voc, max(irradiance, _DARK) / 1000, temperature)
        return lit if irradiance >= _DARK else lit._replace(photocurrent=0.0)

    def curve(self, irradiance: float = 1000.0, temperature: float = 25.0) -> DiodeCurve:
        return DiodeCurve(self.parameters_at(irradiance, temperature))

    @property
    def ideality(self) -> float:
        """The ideality factor of one cell at STC."""
        return self.parameters.nNsVth / (self.cells * THERMAL_VOLTAGE)

    @property
    def mpdi(self) -> float | None:
        """%MPDI: how far the true peak power at STC is from the datasheet's [%]."""
        return self._indices[0]

    @property
    def omdi(self) -> float | None:
        """OMDI: the sum of the errors of Pmp [W], Imp [A], Isc [A] and Voc [V] at STC, each as a magnitude."""
        return self._indices[1]

    @property
    def _indices(self) -> tuple[float | None, float | None]:
        sheet, stc = self.datasheet, self.stc
        return deviation_indices((stc.voc, stc.isc, stc.vmp, stc.imp), sheet.points) if sheet else (None, None)

    @cached_property
    def stc(self) -> DiodeCurve:
        """The curve at 1000 W/m2 and 25 degC."""
        return DiodeCurve(self.parameters)

    @cached_property
    def _voc(self) -> float:
        return open_circuit_voltage(self.parameters)

    @classmethod
    def from_parameters(
        cls, parameters: Parameters, irradiance: float = 1000.0, temperature: float = 25.0, **known: object
    ) -> Module:
        """The module that has exactly these parameters at an irradiance [W/m2] and a cell temperature [degC].

        `known` takes a datasheet's other keys: name, cells, technology, alpha_isc, beta_voc, gamma_pmp, noct,
        half_cut, bypass_diodes, breakdown.
        """
        check_conditions(irradiance, temperature)
        if irradiance < 1:
            raise InputError(f"A module cannot be made from a curve at {irradiance:g} W/m2.")
        given = _checked(parameters)
        suns = irradiance / 1000
        stc = parameters_at_stc(Translation(), given, suns, temperature)
        shape_with_heat = Translation()
        for _ in range(3):  # the coefficients refer to STC, which is known only once they are
            voc, isc, _, _ = key_points(stc)
            sheet = Datasheet(voc, isc, 0.8 * voc, 0.92 * isc, **known)  # a usual knee: this curve is not on trial
            traits = traits_of(sheet)
            translation = replace(
                shape_with_heat,
                alpha_isc=traits.alpha_isc,
                beta_voc=traits.beta_voc,
                voc_slope=traits.nnsvth / voc,
                shunt_exponent=traits.shunt_exponent,
                dim_leak=min(0.7 * voc / (isc * given.resistance_shunt * suns**LEAK_EXPONENT), traits.most_leak),
            )
            translation = shape_with_heat = match_heat(translation, stc, voc, peak_power(stc), traits.gamma_pmp)
            stc = parameters_at_stc(translation, given, suns, temperature)
        return cls(
            given if (irradiance, temperature) == (1000, 25) else stc,
            translation,
            traits.cells,
            name=str(known.get("name") or f"{peak_power(stc):.4g} W module"),
            technology=traits.technology,
            half_cut=traits.half_cut,
            noct_temperature=sheet.noct.temperature if sheet.noct else None,
            method="parameters",
            notes=traits.notes,
            warnings=traits.warnings,
            bypass_diodes=sheet.bypass_diodes,
            breakdown=sheet.breakdown,
            back_contact=sheet.cell_design == BACK_CONTACT,
        )

    def to_dict(self) -> JsonObject:
        return {
            "kind": "module",
            "name": self.name,
            "technology": self.technology,
            "cells": self.cells,
            "half_cut": self.half_cut,
            **{key: value for key in ("bypass_diodes", "breakdown", "back_contact") if (value := getattr(self, key))},
            "noct_temperature": self.noct_temperature,
            "method": self.method,
            "parameters": _checked(self.parameters)._asdict(),
            "translation": {"kind": self.translation.kind, **asdict(self.translation)},
            "datasheet": self.datasheet.to_dict() if self.datasheet else None,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_dict(cls, stored: JsonObject) -> Module:
        kind = _TRANSLATIONS[stored["translation"]["kind"]]
        translation = kind(**{law.name: _law(stored["translation"][law.name], law.default) for law in fields(kind)})
        noct, diodes, breakdown = map(stored.get, ("noct_temperature", "bypass_diodes", "breakdown"))
        module = cls(
            _checked(Parameters(**stored["parameters"])),
            translation,
            int(stored["cells"]),
            name=str(stored.get("name") or "module"),
            technology=str(stored["technology"]),
            half_cut=bool(stored.get("half_cut")),
            noct_temperature=None if noct is None else float(noct),
            datasheet=Datasheet(**stored["datasheet"]) if stored.get("datasheet") else None,
            method=str(stored.get("method", "auto")),
            notes=tuple(map(str, stored.get("notes", ()))),
            warnings=tuple(map(str, stored.get("warnings", ()))),
            bypass_diodes=None if diodes is None else int(diodes),
            breakdown=None if breakdown is None else abs(float(breakdown)),
            back_contact=bool(stored.get("back_contact")),
        )
        if module.bypass_diodes is not None:
            check_bypass_diodes(module.bypass_diodes)
        if module.breakdown is not None:
            check_breakdown(module.breakdown)
        if module.cells < 1 or module.technology not in TECHNOLOGIES:
            raise ValueError("its cells or its technology are impossible")
        if module.noct_temperature is not None and not 0 < module.noct_temperature < _HOTTEST:
            raise ValueError("its NOCT is impossible")
        for irradiance in (_DARK, 200.0, _BRIGHTEST):  # an edited file must fail now, not in the middle of a run
            for temperature in (_COLDEST, _HOTTEST):
                _checked(module.parameters_at(irradiance, temperature))
        return module


def _law(stored: Any, default: object) -> Any:
    return tuple(map(float, stored)) if isinstance(default, tuple) else float(stored)


def _checked(parameters: Parameters) -> Parameters:
    il, i0, rs, rsh, a = map(float, parameters)
    rsh = _OPEN_SHUNT if rsh == math.inf else rsh
    if not (all(0 < value < math.inf for value in (il, i0, rsh, a)) and 0 <= rs < math.inf):
        raise InputError(f"The five parameters must be finite and positive (Rs may be 0), not {tuple(parameters)}.")
    return Parameters(il, i0, rs, rsh, a)
