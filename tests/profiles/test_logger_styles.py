"""One day of weather, written as many loggers and services would write it, is always the same day."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from pvemu.emulator import InputError
from pvemu.profiles import open_profile

ISO = "{t:%Y-%m-%d %H:%M:%S}"
WARM = 15 + 900 * 25 / 800  # the cells at noon, in air of 15 degC
NO_AIR = WARM + 5


def comma(text):
    return lambda t, g: text.format(t=t, g=g).replace(".", ",").replace("_", ".")


def serial(time):
    return (time - datetime(1899, 12, 30)) / timedelta(days=1)


def unix(time):
    return time.replace(tzinfo=UTC).timestamp()


TIMES = {
    "iso with zone": ("time", "{t:%Y-%m-%dT%H:%M:%S}+05:30"),
    "iso with milliseconds": ("timestamp", "{t:%Y-%m-%dT%H:%M:%S}.000Z"),
    "no name": ("", ISO),
    "slashes, year first": ("Time", "{t:%Y/%m/%d %H:%M}"),
    "american": ("Date Time", "{t.month}/{t.day}/{t:%y %I:%M:%S %p}"),
    "british": ("Time", "{t:%d/%m/%Y %H:%M}"),
    "finnish": ("Aika", "{t.day}.{t.month}.{t:%Y} {t.hour}.{t:%M}"),
    "italian": ("Data", "{t:%d/%m/%Y %H.%M.%S}"),
    "french": ("Horodatage", "{t.day} juin 2024 {t:%Hh%M}"),
    "spanish": ("Fecha", lambda t: f"{t:%d-jun-%y %I:%M} {'a' if t.hour < 12 else 'p'}. m."),
    "month name first": ("Time", '"{t:%b %d, %Y %I:%M %p}"'),
    "unix date command": ("Time", "{t:%a %b %d %H:%M:%S} CEST 2024", 1),
    "mail date": ("Time", '"{t:%a, %d %b %Y %H:%M:%S} +0100"'),
    "japanese": ("日時", "2024年{t.month}月{t.day}日{t.hour}時{t.minute:02}分"),
    "korean half days": ("일시", lambda t: f"{t:%Y-%m-%d} {'오전' if t.hour < 12 else '오후'} {t:%I:%M:%S}"),
    "chinese half days": ("时间", lambda t: f"{t:%Y/%m/%d} {'上午' if t.hour < 12 else '下午'}{t:%I:%M}"),
    "time first": ("Time", "{t:%H:%M %d.%m.%Y}"),
    "file name style": ("Time", "{t:%Y-%m-%d_%H-%M-%S}"),
    "packed": ("TIMESTAMP", "{t:%Y%m%d%H%M}"),
    "packed with T": ("time", "{t:%Y%m%dT%H%M%SZ}"),
    "bare midnight": ("Time", lambda t: f"{t:%d.%m.%Y %H:%M}".removesuffix(" 00:00")),
    "spreadsheet number": ("Date", lambda t: f"{serial(t):.6f}"),
    "unix seconds": ("timestamp", lambda t: f"{unix(t):.0f}"),
    "unix milliseconds": ("ts", lambda t: f"{unix(t) * 1000:.0f}"),
    "date and time": ("Date,Time", "{t:%d.%m.%Y},{t:%H:%M}"),
    "time and date": ("Time,Date", "{t:%I:%M %p},{t:%m/%d/%Y}"),
    "davis half days": ("Date,Time", lambda t: f"{t:%m/%d/%y},{t:%I:%M} {'ap'[t.hour // 12]}"),
    "date at midnight and time": ("Date,Time", "{t:%Y-%m-%d} 00:00:00,1899-12-30 {t:%H:%M:%S}"),
    "date on first row": ("Date,Time", lambda t: f"{t:%Y-%m-%d}" * (t.hour == t.minute == 0) + f",{t:%H:%M}"),
    "spreadsheet numbers": ("Date,Time", lambda t: f"{serial(t) // 1:.0f},{serial(t) % 1:.6f}"),
    "packed date and time": ("date,time", "{t:%Y%m%d},{t:%H%M%S}"),
    "date and hhmm": ("Data,Hora UTC", "{t:%Y/%m/%d},{t:%H%M} UTC"),
    "date and h.mm": ("Date,Time", "{t:%Y-%m-%d},{t:%H.%M}"),
    "parts": ("Jahr,Monat,Tag,Stunde,Minute", "{t:%Y,%m,%d,%H,%M}"),
    "short parts": ("YYYY,MM,DD,hh,mm", "{t:%Y,%m,%d,%H,%M}"),
    "heat flux called H": ("year,DOY,H,time", lambda t: f"{t:%Y,%j},{t.hour * 2},{t.hour + t.minute / 60:.4f}"),
    "stamps without a year": ("Date/Time", "{t:%m/%d  %H:%M:%S}"),
    "no year": ("Month,Day,Hour,Minute", "{t:%m,%d,%H,%M}"),
    "day of year and hhmm": ("Year,DOY,Time", lambda t: f"{t:%Y,%j},{t.hour * 100 + t.minute}"),
    "day of year and hours": ("year,doy,hour", lambda t: f"{t:%Y,%j},{t.hour + t.minute / 60:.4f}"),
    "decimal day of year": ("Year,DOY", lambda t: f"{t:%Y},{int(f'{t:%j}') + serial(t) % 1:.6f}"),
    "utc and local": ("Time UTC,Local time", lambda t: f"{t + timedelta(hours=7)},{t}"),
    "sunrise first": ("Date,Sunrise,Time", "{t:%Y-%m-%d},05:{t.day},{t:%H:%M}"),
    "browser": ("Time", '"{t.month}/{t.day}/2024, {t:%I:%M:%S}\u202f{t:%p}"'),
    "javascript": ("Time", "{t:%a %b %d %Y %H:%M:%S} GMT+0100 (Central European Time)"),
    "named place": ("Time", "{t:%Y-%m-%dT%H:%M:%S}+02:00[Europe/Berlin]", 1),
    "matlab number": ("time", lambda t: f"{serial(t) + 693960:.7f}"),
    "digits of a date": ("Date,Time", "{t:%d%m%Y},{t:%H:%M}"),
    "day of year alone": ("Day,Time", lambda t: f"{int(f'{t:%j}') - 1},{t:%H:%M}"),
    "upload time first": ("Uploaded,Measured", lambda t: f"{t.replace(hour=t.hour // 3 * 3, minute=0)},{t}"),
    "row numbers": ("No,Station,Date/Time", "{t:%j%H%M},Roof east," + ISO),
}


@pytest.mark.parametrize("style", TIMES)
def test_ways_to_write_the_time(log, sun, style):
    header, stamp, *summer_h = TIMES[style]
    text = stamp if callable(stamp) else lambda t: stamp.format(t=t)
    path = log(f"{header},GHI", lambda t, g: f"{text(t + timedelta(hours=sum(summer_h)))},{g * (t.day - 19) / 2}")
    profile = open_profile(path, day="06-21")
    hours = np.arange(0, 24, 1 / 6)
    assert [profile.at(hour * 3600).irradiance for hour in hours] == pytest.approx(
        [sun(round(hour, 9)) for hour in hours], abs=0.2
    )
    assert not profile.warnings


COLUMNS = {
    "german": (
        "Anlage Süd;;\n\n"
        "Datum;Uhrzeit;Diffusstrahlung [W/m²];Globalstrahlung [W/m²];Taupunkt [°C];Außentemperatur [°C]",
        comma("{t:%d_%m_%Y};{t:%H:%M};50.5;{g};3.0;15.0"),
        WARM,
    ),
    "french": (
        "Date;Température de l'air (°C);Rayonnement net (W/m²);Rayonnement global (W/m²)",
        comma(ISO + ";15.0;80.5;{g}"),
        WARM,
    ),
    "spanish": ("Fecha,Radiación UV,Radiación solar (W/m2),Temperatura (ºC)", ISO + ",3,{g},15", WARM),
    "italian": ("Ora,Irraggiamento [W/mq],Temp. ambiente,Temp. modulo", ISO + ",{g},15,41", 41),
    "russian": ("Время,Солнечная радиация (Вт/м2),Температура воздуха", ISO + ",{g},15", WARM),
    "chinese": ("时间,直射辐射(W/m2),总辐射(W/m2),环境温度(℃)", ISO + ",33,{g},15", WARM),
    "turkish": ("Tarih,Işınım (W/m2),Sıcaklık (°C)", ISO + ",{g},15", WARM),  # noqa: RUF001
    "unknown language": ("Wakati,Mionzi [W/m²],Unyevu [%]", ISO + ",{g},55", NO_AIR),
    "campbell": (
        '"TOA5","Roof","CR1000","1234","CR1000.Std.32","CPU:met.CR1","5678","Ten"\n'
        '"TIMESTAMP","RECORD","PanelT","SlrMJ_Tot","SlrW_Max","SlrW_TMx","SlrW","AirTC"\n'
        '"TS","RN","Deg C","MJ/m^2","W/m^2","","W/m^2","Deg C"\n"","","Smp","Tot","Max","TMx","Smp","Smp"',
        f'"{ISO}",1,33,0.2,1100,"{ISO}",{{g}},15',
        WARM,
    ),
    "net radiometer": ("TIMESTAMP,SR01Dn,SR01Up,IR01Up,T107_C", lambda t, g: f"{t},{g / 5},{g},350,7", NO_AIR),
    "flux tower": ("TIMESTAMP,G,H,LE,NETRAD,SW_OUT,SW_IN,TS,TA", "{t:%Y%m%d%H%M},9,40,50,60,70,{g},8,15", WARM),
    "davis": (
        "\t\tTemp\tHi\tIn\tDew\tSolar\tHi Solar\tSolar\nDate\tTime\tOut\tTemp\tTemp\tPt.\tEnergy\tRad.\tRad.",
        "{t:%m/%d/%y}\t{t:%H:%M}\t15\t19\t22\t3\t4.4\t1100\t{g}",
        WARM,
    ),
    "hobo": (
        '"Plot Title: 2041"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 2041, SEN S/N: 77)",'
        '"Solar Radiation, W/m² (LGR S/N: 2041, SEN S/N: 78)"',
        "7,{t:%m/%d/%y %I:%M:%S %p},59,{g}",
        WARM,
    ),
    "ecowitt": ("dateutc,tempinf,tempf,uv,solarradiation", ISO + ",70,59,3,{g}", WARM),
    "units in cells": ("Time,Temperature,Dew Point,Solar", ISO + ",59 °F,40 °F,{g} w/m²", WARM),
    "unit row": ("Time,Irradiance,Ambient\n,kW/m2,K", lambda t, g: f"{t},{g / 1000},288.15", WARM),
    "kelvin unnamed": ("time,ssrd,t2m", ISO + ",{g},288.15", WARM),
    "milliwatts": ("Time,Irradiance (mW/cm2)", lambda t, g: f"{t},{g / 10}", NO_AIR),
    "suns": ("Time,Irradiance (suns)", lambda t, g: f"{t},{g / 1000}", NO_AIR),
    "underscored unit": ("time,poa_kw_m2,t_module_degF", lambda t, g: f"{t},{g / 1000},104", 40),
    "flags first": ("Time,GHI_flag,GHI QC,GHI_std,GHI_min,Clearsky GHI,GHI", ISO + ",1,2,30,4,950,{g}", NO_AIR),
    "plane before horizontal": ("Time,GHI,Rear POA,POA,POA sensor temp", ISO + ",77,60,{g},33", NO_AIR),
    "inverter portal": (
        "Time,PV Power (W),Solar yield (kWh),Daily irradiation (Wh/m2),Irradiance (W/m2),Inverter temp,Module temp",
        lambda t, g: f"{t},{g * 1.9},{t.hour},{t.hour * 50},{g},60,44",
        44,
    ),
    "dead sensor first": ("Time,Irradiance 1,Irradiance 2", ISO + ",0,{g}", NO_AIR),
    "empty sensor first": ("Time,POA,GHI,Module temp,Air temp", ISO + ",NAN,{g},-7999,15", WARM),
    "instrument temperature": ("Time,CMP11 Temp [C],CMP11 [W/m2],Logger T,Soil temp", ISO + ",33,{g},40,9", NO_AIR),
    "total radiation": ("Time,Total solar radiation (W/m2)", ISO + ",{g}", NO_AIR),
    "minutes in the name": ("Time,GHI 10 min avg,T", ISO + ",{g},15", WARM),
    "title with commas": ("Maximum yield study, tilted roof, 2024\nTime,GHI,Temperature", ISO + ",{g},15", WARM),
    "numbers in the preamble": ("Station,17,2\nHeight,12,4\nRate,10,1\n\nTime,GHI,Tamb", ISO + ",{g},15", WARM),
    "commented header": ("# site 7\n# time,ghi,temp_air", ISO + ",{g},15", WARM),
    "blanks between": ("time ghi temp", ISO + " {g} 15", WARM),
    "blanks and units": ("Date Time GHI (W/m2) Temp (C)", ISO + "  {g}  15", WARM),
    "negatives in brackets": ("Time,GHI,Air temp", lambda t, g: f"{t},{g or '(0.4)'},5.5-", WARM - 20.5),
    "sensors out of order": ("Time,POA 2,POA 1", lambda t, g: f"{t},{g / 2},{g}", NO_AIR),
    "row names of r": ('"time","ghi","temp"', '"{t:%j%H%M}","' + ISO + '",{g},15', WARM),
    "pandas groups": (",weather,weather\n,ghi,temp_air\ntime,,", ISO + ",{g},15", WARM),
    "dew point first": ("Time,ALLSKY_SFC_SW_DWN,T2MDEW,T2M", ISO + ",{g},3,15", WARM),
    "units after in": ("Zeit;Einstrahlung in W/m²;Temp in;Temperatur in °C", ISO + ";{g};22;15", WARM),
    "mast": ("Time,GHI,Temperature @ 80m,Temperature @ 2m", ISO + ",{g},9,15", WARM),
    "bifacial": ("Time,POA backside,POA front", lambda t, g: f"{t},{g / 7},{g}", NO_AIR),
    "shadow band": ("Time,Pyranometer shaded,Pyranometer", lambda t, g: f"{t},{g / 2},{g}", NO_AIR),
    "model first": ("Time,Modelled GHI,Measured GHI", lambda t, g: f"{t},{g * 1.2},{g}", NO_AIR),
    "energy per day": ("Time,Sol Rad (MJ/m2/day)", lambda t, g: f"{t},{g * 0.0864}", NO_AIR),
    "calories a minute": ("Time,Solar (cal cm-2 min-1)", lambda t, g: f"{t},{g * 60 / 41840}", NO_AIR),
    "btu": ("Time,Solar (Btu/h-ft2)", lambda t, g: f"{t},{g / 3.154591}", NO_AIR),
    "tenths": ("Time,Irradiance (0.1 W/m2),Temp (0.1 C)", lambda t, g: f"{t},{g * 10},150", WARM),
    "inches mean fahrenheit": ("Time,GHI,Temp,Rain (in)", ISO + ",{g},32,0", WARM - 15),
    "nights too hot": ("Time,POA,Module temp", lambda t, g: f"{t},{g},{50 + g / 20}", 35),
    "failed thermometer": ("Time,POA,Module temp", lambda t, g: f"{t},{g},{85 if g == 900 else 30}", 30),
    "aligned names": ("Date       Time       Global Rad   Air Temp", ISO + "   {g}   15", WARM),
    "home automation": (
        "entity_id,state,last_changed",
        "sensor.outdoor_temperature,15," + ISO + ".003Z\nsensor.solar_radiation,{g}," + ISO + "Z",
        WARM,
    ),
    "tags": ("Time,Tag,Value,Unit", lambda t, g: f"{t},Ambient,59,°F\n{t},GHI,{g / 1000},kW/m2", WARM),
    "two stations": ("STN,Time,GHI,Temp", "260," + ISO + ",{g},15\n270," + ISO + ",5,30", WARM),
    "long text columns": ("Site,State,Owner,Status,Time,Irradiance", "Roof,Bavaria,Lab,OK," + ISO + ",{g}", NO_AIR),
}


@pytest.mark.parametrize("style", COLUMNS)
def test_ways_to_name_the_columns(log, sun, style):
    header, row, cells = COLUMNS[style]
    profile = open_profile(log(header, row), day="06-21", thermal_lag=0)
    assert [profile.at(hour * 3600).irradiance for hour in range(24)] == pytest.approx(list(map(sun, range(24))))
    assert profile.at(12 * 3600).temperature == pytest.approx(cells, abs=0.01)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp850"])
def test_units_survive_any_encoding(log, encoding):
    path = log("Zeit;Einstrahlung [kW/m²];Luft [°F]", lambda t, g: f"{t};{g / 1000};59", encoding=encoding)
    assert open_profile(path, day="06-21", thermal_lag=0).at(43200)[:2] == pytest.approx((900, WARM))


@pytest.mark.parametrize(
    ("header", "joules"),
    [
        ("Time,Irradiation (Wh/m2)", 3600),
        ("Time,RADIACAO GLOBAL (Kj/m²)", 1e3),
        ("Time,SlrMJ_Tot", 1e6),
        ("Time,全天日射量(MJ/㎡)", 1e6),
        ("# Q : Globale straling (in J/cm2)\n# Time,Q", 1e4),
        ("Time,Solar (Ly)", 41840),
    ],
)
def test_each_intervals_energy_becomes_its_mean_power(log, header, joules):
    profile = open_profile(log(header, lambda t, g: f"{t},{g * 600 / joules:.8f}"), day="06-21")
    assert profile.at(12 * 3600 - 300).irradiance == pytest.approx(900, abs=0.01)


@pytest.mark.parametrize(
    ("header", "value", "cause"),
    [
        ("Solar radiation (Wh/m2)", lambda t, g: (min(max(t.hour + t.minute / 60, 6), 18) - 6) * 20, "running total"),
        ("Solar radiation (W/m2)", lambda t, g: (min(max(t.hour + t.minute / 60, 6), 18) - 6) * 90, "running total"),
        ("SR01Up_Tot (W/m^2)", lambda t, g: g * 2, "is a total"),
        ("Solar Energy", lambda t, g: g / 70, "is a total"),
        ("Irradiance", lambda t, g: g / 1000, "kW/m2 or suns"),
        ("Irradiance (W/m2)", lambda t, g: 0.8, "kW/m2 or suns"),
        ("Irradiance (kW/m2)", lambda t, g: g, "sunlight cannot"),
        ("Solar", lambda t, g: g * 120, "sunlight cannot"),
        ("Sensor 4 (W/m2)", lambda t, g: 300 + g / 10, "never dark"),
        ("Radiation", lambda t, g: 300 + g / 10, "never dark.*--irradiance-column"),
        ("DNI,DHI", lambda t, g: f"{g},{g}", "give --latitude and --longitude"),
        ("Direct,Diffuse", lambda t, g: f"{g},{g}", r"If on the horizontal, give --irradiance-column 2\+3"),
        (
            "GHI,Module (F),Air (C)",
            lambda t, g: f"{g},{20 + g / 30},20",
            "below the air's.*--module-temperature-column",
        ),
        ("DNI (W/m2)", lambda t, g: g, "no irradiance column"),
        ("Solar power (W)", lambda t, g: g, "no irradiance column"),
        ("solar_power", lambda t, g: g, "no irradiance column"),
        ("Solar generation", lambda t, g: g, "no irradiance column"),
        ("Solar elevation", lambda t, g: g / 15, "no irradiance column"),
        ("Solar radiation (lux)", lambda t, g: g, "no irradiance column"),
        ("Radiation (µmol/m²/s)", lambda t, g: g * 2, "no irradiance column"),
        ("Pyranometer (mV)", lambda t, g: g / 100, "no irradiance column"),
        ("Wind direction (rad)", lambda t, g: g / 150, "no irradiance column"),
        ("Global_active_power", lambda t, g: g / 150, "no irradiance column"),
        ("GHI flag", lambda t, g: 3, "no irradiance column"),
        ("GHI", lambda t, g: -g, "negative where it should be bright"),
        ("Irradiance (lumen/ft2)", lambda t, g: g, "no irradiance column"),
        ("poa_direct,poa_diffuse", lambda t, g: f"{g},{g}", r"--irradiance-column 2\+3"),
        ("GHI,Temp", lambda t, g: f"{g},15.5".replace(".", ","), "when a number holds a comma"),
        ("GHI,Temp", lambda t, g: f"{g * 1.2:,.0f},15.5", "when a number holds a comma"),
        ("Humidity (%)", lambda t, g: 55, "no irradiance column"),
    ],
)
def test_what_is_not_irradiance_is_refused_with_the_cause(log, header, value, cause):
    with pytest.raises(InputError, match=cause):
        open_profile(log(f"Time,{header}", lambda t, g: f"{t},{value(t, g)}"))


def test_an_energy_is_spread_over_its_own_interval(log):
    def changed(time, light):
        return f"{time},{light / 12}" if time.day == 20 else None if time.minute % 15 else f"{time},{light / 4}"

    profile = open_profile(log("Time,Irradiation (Wh/m2)", changed, days=2, minutes=5))
    assert [profile.irradiance[profile.time_s // 86400 == day].max() for day in (0, 1)] == [900, 900]
    hourly = log("Time,Irradiation (Wh/m2),Temp", lambda t, g: f"{t},{'' if t.minute else g},15")
    assert open_profile(hourly, day="06-21").at(11.5 * 3600).irradiance == 900


@pytest.mark.parametrize(
    ("header", "value", "doubt"),
    [
        ("Irradiance", lambda t, g: g / 10, "never exceeds 90 W/m2"),
        ("POA,GHI", lambda t, g: f"{g / 4},{g}", "only 25% of the light"),
    ],
)
def test_doubtful_light_comes_with_a_warning(log, header, value, doubt):
    assert doubt in open_profile(log(f"Time,{header}", lambda t, g: f"{t},{value(t, g)}")).warnings[0]


def test_seconds_beside_hours_and_minutes_in_one_number(write):
    rows = [f"{second % 60},2010,77,{1200 + second // 60},{second + 100}" for second in range(0, 300, 10)]
    profile = open_profile(write("\n".join(["Seconds,Year,DOY,Time,GHI", *rows])), day="03-18")
    assert profile.at(43200 + 130).irradiance == 230


def test_flags_override_columns_and_units(log):
    path = log("a,b,c,d,e,f", lambda t, g: f"{t:%Y-%m-%d,%H:%M},77,{g / 1000},59,18")
    options = {"time_column": "a+b", "irradiance_column": "4", "irradiance_unit": "kW/m2", "wind_unit": "km/h"}
    profile = open_profile(
        path, day="06-21", air_temperature_column="e", temperature_unit="f", wind_column="f", thermal_lag=0, **options
    )
    assert profile.at(43200)[:2] == pytest.approx((900, 15 + 900 / (25 + 6.84 * 5)), abs=0.01)
    with pytest.raises(InputError, match='no column of the file, which has "a", "b"'):
        open_profile(path, irradiance_column="z")


def test_a_file_without_names_needs_the_column(log):
    path = log("", ISO + ",3,{g}")
    with pytest.raises(InputError, match="--irradiance-column"):
        open_profile(path)
    assert open_profile(path, day="06-21", irradiance_column=3).at(43200).irradiance == 900


def test_notes_say_what_was_used(log):
    notes = " ".join(open_profile(log("Time (CET),GHI,POA [W/m2],Air [°F]", ISO + ",5,{g},59")).notes)
    for fact in ('"Time (CET)"', "every 10 min", "UTC+1", '"POA [W/m2]" (W/m2, in the array', "(degF)", '2 "GHI"'):
        assert fact in notes


def test_an_unnamed_sensor_comes_with_a_warning(log):
    assert "does not say what it measures" in open_profile(log("Time,CH1 (W/m2)", ISO + ",{g}")).warnings[0]


def test_repeated_headers_comments_and_footers_are_passed_over(log):
    def row(time, light):
        return "Time,GHI\n\nlogger restarted\n" * (time.hour == time.minute == 0) + f"{time},{light}"

    plain = open_profile(log("Time,GHI", ISO + ",{g}"))
    messy = open_profile(log("Time,GHI", row, footer="Total,123456\nMean,280"))
    assert (messy.irradiation, messy.duration_s, messy.warnings) == (plain.irradiation, plain.duration_s, ())


def test_a_joined_file_with_other_columns_is_not_read_as_the_first(log):
    def row(time, light):
        turn = "Time,Pressure,GHI\n" * (time == datetime(2024, 6, 22))
        return f"{time},{light},1013" if time.day < 22 else f"{turn}{time},1013,{light}"

    profile = open_profile(log("Time,GHI,Pressure", row))
    assert profile.irradiance.max() == 900
    assert "line 290" in profile.warnings[0]


def test_a_workbook_with_real_dates_and_a_cover_sheet(tmp_path, sun):
    book = openpyxl.Workbook()
    book.active.append(["Report", "June"])
    for name, scale in (("East", 1), ("West", 0.5)):
        sheet = book.create_sheet(name)
        sheet.append([None, "Date", "Time", "Irradiance (W/m²)"])
        for hour in range(24):
            sheet.append([None, datetime(2024, 3, 4), datetime(2024, 3, 4, hour).time(), scale * sun(hour)])
    book.save(tmp_path / "log.xlsx")
    assert open_profile(tmp_path / "log.xlsx", day="2024-03-04").at(43200).irradiance == 900
    assert open_profile(tmp_path / "log.xlsx", day="03-04", sheet="west").at(43200).irradiance == 450
    with pytest.raises(InputError, match="Its sheets: Sheet, East, West"):
        open_profile(tmp_path / "log.xlsx", sheet="North")


@pytest.mark.parametrize(
    ("header", "row", "peak_h"),
    [
        (  # the mean of the hour before, on a clock that stays in summer time
            "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
            "52.5,13.4,38.0,7200,Europe/Berlin,GMT+2\n\ntime,direct_radiation (W/m²),shortwave_radiation (W/m²)",
            "{t:%Y-%m-%dT%H:%M},5,{g}",
            10.5,
        ),
        (
            "-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates (month/day/year): 06/20/2024 through 06/22/2024 in UTC\n"
            "Location: Latitude  48.1   Longitude 11.6\nALLSKY_SFC_SW_DWN  All Sky Shortwave (Wh/m^2)\n-END HEADER-\n"
            "YEAR,MO,DY,HR,CLRSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DWN",
            "{t:%Y,%m,%d,%H},5,{g}",
            13.5,
        ),
        (
            "# Latitude (positive North, ISO 19115): 55.79\n# Longitude (positive East, ISO 19115): 12.53\n"
            "# Time reference: Universal time (UT)\n# 4. GHI. Global irradiation at ground level (Wh/m2)\n#\n"
            "# Observation period;TOA;Clear sky GHI;GHI",
            lambda t, g: f"{t:%Y-%m-%dT%H:%M:%S}.0/{t + timedelta(hours=1):%Y-%m-%dT%H:%M:%S}.0;9;5;{g}",
            13.5,
        ),
        (  # stamps in UTC, for a site six hours behind
            "Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,40.5,-90.1,0,200,-6\n"
            "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI",
            "{t:%Y,%m,%d,%H},30,5,{g}",
            6.5,
        ),
        ("TIMESTAMP_START,TIMESTAMP_END,SW_IN", lambda t, g: f"{t:%Y%m%d%H%M},{t:%Y%m%d%H}59,{g}", 12.5),
        ("ghi,period_end,period", "{g},{t:%Y-%m-%dT%H:%M:%S}+10:00,PT60M", 11.5),
        ("MESS_DATUM;DS_10;GS_10", lambda t, g: f"{t:%Y%m%d%H%M};1;{g * 9 / 25}", 11.5),
        ("#Time - time reference UTC+0\nTime;GHI (Wh/m2)", "{t:%d.%m.%Y %H}:30;{g}", 12.5),
        ("Averaging: end of period\nTime,GHI", ISO + ",{g}", 11.5),
        ("PVSYST v7\ndate;GlobHor;GlobInc", "{t:%d/%m/%y %H:%M};5;{g}", 12.5),
        ("X\n35.0 -6.6 1617 -1 version 1", "{t:%Y %j %m %d %H} 0 0 79 {g} 0 1 0 1 0", 10.5),
        ("iy id it imin qn kdown", "{t:%Y %j %H %M} -999 {g}", 11.5),
        ("Date,Hour,GHI", lambda t, g: f"{t:%Y-%m-%d},{t.hour + 1},{g}", 12.5),
        ("Date,Time,GHI", lambda t, g: f"{t:%Y-%m-%d},{t.hour + 1}:00,{g}", 12.5),
        ("Date,Interval,GHI", lambda t, g: f"{t:%Y-%m-%d},{t:%H}:00-{t.hour + 1:02}:00,{g}", 12.5),
    ],
)
def test_services_own_conventions_for_the_hour(log, header, row, peak_h):
    assert open_profile(log(header, row, minutes=60), day="06-21").at(peak_h * 3600).irradiance == 900


def test_json_as_records_lines_or_columns(write, sun):
    records = [{"time": f"2024-06-21T{hour:02}:00", "shortwave_radiation": sun(hour)} for hour in range(24)]
    columns = {name: [record[name] for record in records] for name in records[0]}
    keyed = {"GHI": {record["time"]: record["shortwave_radiation"] for record in records}}
    for text in ("\n".join(map(json.dumps, records)), *map(json.dumps, (records, {"hourly": columns}, keyed))):
        assert open_profile(write(text), day="06-21").at(43200).irradiance == 900
