import csv
from pathlib import Path

import numpy as np
import pytest

from pvemu.emulator import Datasheet, InputError, library_datasheet, load_model, read_datasheet, save_model
from pvemu.emulator.fits.datasheet import fit_quietly
from pvemu.emulator.fits.datasheet.auto import fit_auto_together

LARGE = {"voc": 53.59, "isc": 13.44, "vmp": 45.23, "imp": 12.58}
SMALL = {"voc": 24.5, "isc": 6.9, "vmp": 20.6, "imp": 6.5}


def low_light(module):
    return 500 * module.curve(200, 25).pmp / module.stc.pmp


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (LARGE, "recent"),
        ({**LARGE, "cells": 156}, "recent"),
        ({**SMALL, "cells": 72}, "recent"),
        ({**SMALL, "cells": 36, "technology": "TOPCon"}, "recent"),
        ({"voc": 69.6, "isc": 6.03, "vmp": 57.6, "imp": 5.65, "cells": 96, "technology": "HIT"}, "older"),
        ({"voc": 22.0, "isc": 16.4, "vmp": 17.6, "imp": 15.2, "cells": 72}, "older"),  # two strings of old cells
        ({"voc": 39.7, "isc": 9.6, "vmp": 32.5, "imp": 9.1, "cells": 60, "technology": "PERC"}, "older"),
    ],
)
def test_a_note_says_which_generation_was_assumed(values, kind):
    module = fit_quietly(Datasheet(**values))
    assert f"Assumed {kind} silicon" in module.notes[-1]
    assert (low_light(module) > 98) == (kind == "recent")
    assert fit_auto_together([Datasheet(**values)])[0].curve(200).pmp == pytest.approx(module.curve(200).pmp)


@pytest.mark.parametrize("stated", [90, 96, 100])
def test_a_stated_efficiency_beats_the_assumption(stated):
    module = fit_quietly(Datasheet(**LARGE, low_light=stated))
    assert low_light(module) == pytest.approx(stated)
    assert not any("silicon" in note for note in module.notes)


def test_thin_film_warns_unless_low_light_is_given():
    sheet = library_datasheet("FS-4112-3")
    assert "low_light" in fit_quietly(sheet).warnings[-1]
    assert not any("low_light" in w for w in fit_quietly(Datasheet(**sheet.to_dict(), low_light=97)).warnings)


@pytest.mark.parametrize(
    ("name", "back_contact"),
    [
        *((name, False) for name in ("TOPCon", "n-type i-TOPCon", "HJT", "Mono PERC", "bifacial", "Heterojunction")),
        *((name, True) for name in ("IBC", "HPBC 2.0", "N-type ABC", "back contact", "Back-Contact TOPCon")),
    ],
)
def test_names_in_use_and_what_a_model_keeps(tmp_path, name, back_contact):
    sheet = Datasheet(**LARGE, technology=name, breakdown="-5.5 V", bypass_diodes=4)
    save_model(fit_quietly(sheet), tmp_path / "m.json")
    module = load_model(tmp_path / "m.json")
    assert (module.technology, module.back_contact) == ("c-si", back_contact)
    assert (module.breakdown, module.bypass_diodes, module.datasheet) == (5.5, 4, sheet)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"breakdown": 0}, "one cell's reverse voltage"),
        ({"bypass_diodes": 2.5}, "whole number"),
        ({"low_light_points": [[400, -0.3]]}, "40 to 125"),
        ({"low_light_points": 98}, "list of"),
        ({"low_light_points": {200: 97}, "low_light": 98}, "Keep one"),
        ({"matrix": [[200, 25, 50, 13, 43, 12]]}, "cannot be this module's"),
    ],
)
def test_slips_in_the_further_keys(values, message):
    with pytest.raises(InputError, match=message):
        Datasheet(**LARGE, **values)


def test_recent_modules_from_their_row_alone(shared_data):
    errors = []
    for row in csv.DictReader((shared_data / "modern/low-light.csv").read_text(encoding="utf-8").splitlines()):
        module = fit_quietly(Datasheet(**{k: v for k, v in row.items() if not k.startswith(("eff", "stated"))}))
        stated = {int(key[4:]): 1 + float(value) / 100 for key, value in row.items() if key[:3] == "eff" and value}
        misses = [module.curve(g, 25).pmp / (module.stc.pmp * g / 1000 * ratio) - 1 for g, ratio in stated.items()]
        errors.append(np.sqrt(np.mean(np.square(misses))))
    assert np.mean(errors) < 0.008

    whole = read_datasheet(shared_data / "modern/emmvee-e620-matrix.PAN")
    module = fit_quietly(Datasheet(**whole.to_dict() | dict.fromkeys(("low_light", "low_light_points", "matrix"))))
    assert [module.curve(*row[:2]).vmp for row in whole.matrix] == pytest.approx(
        [r.vmp for r in whole.matrix], rel=0.01
    )


def test_a_table_loses_no_module_to_a_column_that_means_something_else(cli):
    Path("t.csv").write_text("name,voc,isc,vmp,imp,Matrix,Bypass diodes\nA,38,8.8,30.3,8.27,6x10,yes\n")
    assert "bypass_diodes was not used" in cli("fit", "--batch", "t.csv").stdout
