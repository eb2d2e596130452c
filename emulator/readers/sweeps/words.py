"""What tracers and labs call things, in lower case and without accents."""

import re
import unicodedata


def fold(text: str) -> str:
    """Text as it is compared: lower case, no accents, superscripts as digits, every micro sign as u."""
    text = text.replace("Â", "").replace("Î¼", "u").replace("\u2212", "-")  # the first two: UTF-8 read as Latin-1
    decomposed = unicodedata.normalize("NFKD", text)
    text = unicodedata.normalize("NFC", "".join(part for part in decomposed if not "\u0300" <= part <= "\u036f"))
    return text.lower().replace("\u03bc", "u").replace("\u2212", "-").replace("\u0131", "i")


def tokens(text: str) -> list[str]:
    """The words of a name, also where only a capital parts them, as in AnodeV."""
    parted = re.sub(r"(?<=[a-z]{2})(?<!\bmi)(?=[A-Z])", " ", text)
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=current|voltage)(?=[mu][av]$)", " ", fold(parted)))


def vocabulary(words: str) -> frozenset[str]:
    return frozenset(fold(words).split())


VOLTAGE = vocabulary(
    "voltage voltages volt volts potential bias ewe ecell spannung tension tensao tensione tensiune voltaje voltagem "
    "spanning spänning spænding spenning jännite napięcie napětí napätie napon feszültség gerilim voltaj tegangan "
    "напряжение напруга τάση 电压 電壓 電圧 전압"
)
CURRENT = vocabulary(
    "current currents curr amp amps ampere amperes amperage photocurrent strom stromstärke stromdichte courant "
    "intensité intensidad corriente corrente curent stroom strøm virta prąd natężenie proud prúd struja áram akim arus "
    "ток струм ρεύμα 电流 電流 전류"
)
DENSITY = vocabulary("density stromdichte densité densidad densidade densità плотность 密度 밀도")
IRRADIANCE = vocabulary(
    "irradiance irradiation irr irrad insolation radiation einstrahlung bestrahlungsstärke irradiancia irradiación "
    "radiación irradiação irraggiamento éclairement ensoleillement instraling освещенность 辐照度 日射強度 일사량"
)
TEMPERATURE = vocabulary(
    "temperature temp temperatur temperatura temperatuur tcell tmod tmodule modultemperatur zelltemperatur "
    "температура 温度 온도"
)
AREA = vocabulary("area fläche zellfläche surface superficie aire oppervlakte площадь 面积 面積 면적")
# Quantities that stand beside voltage and current, and are neither.
OTHER = vocabulary(
    "power p watt watts leistung puissance potencia potenza vermogen moc мощность 功率 電力 전력 resistance r ohm ohms "
    "widerstand resistencia time t date timestamp zeit temps tiempo tempo index idx no nr point points step status "
    "mode intensity efficiency eff pce ff wavelength frequency capacitance"
)
# One figure of a curve, not its points.
SUMMARY = vocabulary(
    "voc uoc isc jsc ik oc sc vmp vmpp umpp ump imp impp jmp jmpp mp mpp pmp pmpp pmax vmax umax imax jmax vpm ipm "
    "max min maximum minimum circuit"
)
# Voltages and currents that are not the device's own measured ones.
ASIDE = vocabulary(
    "set setpoint setting control ctrl programmed target commanded soll sollwert ref reference monitor photodiode "
    "err error std stdev sigma uncertainty fit fitted model simulated limit compliance range shunt abs log supply "
    "battery pyranometer dac diode"
)
# What may follow V, U, I or J without a break, as in Vmeas.
SYMBOL_ENDINGS = ASIDE | vocabulary(
    "m meas measured mess pv cell mod module panel dut raw corr cor opc stc out in load dc exp data light dark fw rv "
    "fwd rev for bias app source sense bus solar"
)
CURVE_ID = vocabulary("curve sweep scan trace run direction pixel device sample module id kurve messung curva courbe")
TOTALS = vocabulary("total totals sum summe gesamt mean average avg mittelwert median std stdev count max min")

UNSPACED = tuple(word for word in VOLTAGE | CURRENT | DENSITY | IRRADIANCE | TEMPERATURE | AREA if word >= "\u3000")
# These tell a legacy code page from the others.
FOREIGN = (*UNSPACED, "напряжение", "напруга", "ток", "ρεύμα", "napięcie", "prąd", "napětí")


def word_set(text: str) -> set[str]:
    """The tokens of a name, and the known words inside it in scripts that use no spaces."""
    found = set()
    for token in tokens(text):
        inside = [word for word in UNSPACED if word in token] if not token.isascii() else []
        found.update(inside or [token])
    return found
