"""What the quantities are called, in the languages met most.

A name may be trusted further in one place than in another: "rad" will do for the light in a weather log, and not in
the notes above a sweep. So the names are grouped by how they are looked for.
"""

from .spelling import tokens, word_list, word_pattern

# Whole words, to compare with `word_set`.
VOLTAGE = word_list(
    "voltage voltages volt volts potential bias ewe ecell spannung tension tensao tensione tensiune voltaje voltagem "
    "spanning spänning spænding spenning jännite napięcie napětí napätie napon feszültség gerilim voltaj tegangan "
    "напряжение напруга τάση 电压 電壓 電圧 전압"
)
CURRENT = word_list(
    "current currents curr amp amps ampere amperes amperage photocurrent strom stromstärke stromdichte courant "
    "intensité intensidad corriente corrente curent stroom strøm virta prąd natężenie proud prúd struja áram akim arus "
    "ток струм ρεύμα 电流 電流 전류"
)
DENSITY = word_list("density stromdichte densité densidad densidade densità плотность 密度 밀도")
IRRADIANCE = word_list(
    "irradiance irradiation irr irrad insolation radiation einstrahlung bestrahlungsstärke irradiancia irradiación "
    "radiación irradiação irraggiamento éclairement ensoleillement instraling освещенность 辐照度 日射強度 일사량"
)
TEMPERATURE = word_list(
    "temperature temp temperatur temperatura temperatuur tcell tmod tmodule modultemperatur zelltemperatur "
    "температура 温度 온도"
)
AREA = word_list("area fläche zellfläche surface superficie aire oppervlakte площадь 面积 面積 면적")
# One figure of a curve, not its points.
SUMMARY = word_list(
    "voc uoc isc jsc ik oc sc vmp vmpp umpp ump imp impp jmp jmpp mp mpp pmp pmpp pmax vmax umax imax jmax vpm ipm "
    "max min maximum minimum circuit"
)

_TOTALS = word_list(
    "total totals totale totaal subtotal sum summe suma somme gesamt mean average avg mittelwert median std stdev "
    "count max min maximum minimum итого 合计 合計"
)
_BESIDE_TOTALS = word_list("grand sub all of row rows module modules point points dev")

UNSPACED = tuple(word for word in VOLTAGE | CURRENT | DENSITY | IRRADIANCE | TEMPERATURE | AREA if word >= "\u3000")

# Words, parts of words and loggers' abbreviations, to find in `spaced_words`.
IRRADIANCE_IN_LABEL = word_pattern(
    r"ghi|gti|poa|gpoa|gii|gpi|g gk|irr|rad|srad|solar|slr\w*|sol rad|solrad|sr|rs|rg|sw|swin|swd|swdown|iswr|rsds"
    r"|ssrd|glob|global\w*|(c|sw)?glo|glbl|irad|gh|g [hi]|g hor|g tilt|psp|cmp? \d+|smp \d+|pyr|k ?(in|down)|s dn"
    r"|swgdn|ref(erence)? cell|suns",
    r"plane of array|irradia|irrag|radia[tcz]|rayonn|strahl|straling|stråling|insola|pyrano|pirano|short ?wave"
    r"|ensoleil|eclairement|promieniow|nas[lł]onecz|zareni|sateily|sugarzas|isinim|radyasyon|радиац|излучен|ακτινοβολ"
    r"|辐射|辐照|輻射|日射|일사|globhor|globinc",
)
TEMPERATURE_IN_LABEL = word_pattern(
    r"t|t[acm]|tmp|tt|tl|t ?(air|amb|mod|cell|pv|bom|out|ext|array)\w*|air ?t[cfk]?|db ?t|t?dry|at",
    r"temp(?!s\b|o\b)|dry ?bulb|teplota|sicakl|lampotila|homersek|температур|θερμοκρ|温|溫|온도|기온",
)
WIND_IN_LABEL = word_pattern(r"ws|wspd|wnd|ff|wv|wind ?spd", r"wind|vent[o ]|viento|vind|wiatr|ветр|风速|風速|풍속")

# Whole names, in lower case with only letters and digits: a datasheet's keys, and patterns for a matrix's columns.
POINT_KEYS = {
    "voc": "voc uoc vocref opencircuitvoltage leerlaufspannung",
    "isc": "isc iscref shortcircuitcurrent kurzschlussstrom",
    "vmp": "vmp vmpp ump umpp vpm vm vmpref vpmax mppvoltage maximumpowervoltage maxpowervoltage voltageatpmax"
    " voltageatmpp voltageatmaximumpower optimumoperatingvoltage",
    "imp": "imp impp ipm im impref ipmax mppcurrent maximumpowercurrent maxpowercurrent currentatpmax"
    " currentatmpp currentatmaximumpower optimumoperatingcurrent",
    "pmp": "pmp pmpp pmax pm pnom power maximumpower maxpower peakpower ratedpower nominalpower",
}
MATRIX_COLUMNS = {
    "irradiance": r"(?:effective|poa)?(?:irradiance|irradiation|irrad|irr|poa|gpoa|g|ee|e)(?:poa|global|eff)?",
    "temperature": r"(?:cell|module|mod)?(?:temperature|temp|t)(?:cell|module|mod|j|m|c)?",
    "isc": r"isc|shortcircuitcurrent",
    "voc": r"[vu]oc|opencircuitvoltage",
    "imp": r"i(?:mpp|mp|pmax|pm|max)|(?:mpp|maxpower|maximumpower)current",
    "vmp": r"[vu](?:mpp|mp|pmax|pm|max)|(?:mpp|maxpower|maximumpower)voltage",
}


def word_set(text: str) -> set[str]:
    """The tokens of a name, and the known words inside it in scripts that use no spaces."""
    found = set()
    for token in tokens(text):
        inside = [word for word in UNSPACED if word in token] if not token.isascii() else []
        found.update(inside or [token])
    return found


def is_total(cell: str) -> bool:
    """Whether a cell names a row of totals, as "Grand total:" does and "Total Energie TE1300" does not."""
    found = set(tokens(cell[:80]))
    return bool(found & _TOTALS) and found <= _TOTALS | _BESIDE_TOTALS
