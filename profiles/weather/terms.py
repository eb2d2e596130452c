"""The words by which loggers and services tell their columns apart: which light, whose temperature, what time.

Patterns are matched against `spaced_words(label)`. The names of the quantities themselves are all readers' vocabulary.
"""

import re

from ...emulator.vocabulary.spelling import any_of, unaccented, word_pattern

# They tell one legacy code page from another.
TELLING_WORDS = ("радиац", "время", "температур", "辐射", "辐照", "时间", "日射", "日時", "気温", "일사", "słonecz")


# About a measurement, or a statistic of it, rather than the measurement.
NOT_A_READING = word_pattern(
    r"flags?|flg|qc|qf|qa|qn|status|source|code|err(or)?|sd|std|stde?v|sdev|sigma|var|n obs|count|samples|tmx|tmn"
    r"|max|min|hi|high|low|peak|maxim\w+|minim\w+|delta|alarm|limit|threshold|setpoint|valid|completeness",
    r"qualit|uncert|variance|num pts|deviation|reliab|最高|最低|最大|品質|均質",
)

WEAK_IRRADIANCE = re.compile(r"(g|sun|ee?)( \d+)?( (avg|mean))?")
IN_PLANE = word_pattern(
    r"poa|gti|gpoa|gii|gpi|g i|g gk|g poa|module|modul|panel|array|ref(erence)? cell",
    r"tilt|inclin|in ?plane|plane of|modulebene|geneigt|glob ?inc|斜|경사",
)
ORIENTED = word_pattern(r"\d+ (deg )?(south|north|east|west)|vertical")
HORIZONTAL = word_pattern(r"ghi|bhi|gh|g h|hor", r"hori[sz]|orizz|水平|수평")
GLOBAL = word_pattern(r"glob|global\w*|(c|sw)?glo|glbl", r"全天|总辐")
DIRECT_NORMAL = word_pattern(r"dni|bni|gb n|g bn|dnr|nip", r"pyrhelio|(dire[ck]t?|dir|beam)\w* ?norm|normal direct")
DIRECT = word_pattern(r"dni|bni|bhi|dnr|nip|dir|g ?b [hin]|beam", r"pyrhelio|direct|direkt|diret|直射|直接|直達|прям")
DIFFUSE = word_pattern(r"dhi|dif|diff|difu|gd h|g dh", r"dif+us|散射|散乱|рассеян")
PART_OF_SUNLIGHT = word_pattern(
    r"dni|bni|bhi|dhi|dnr|nip|dir|dif|diff|difu|g ?[bdr] [hin]|normal|beam|shaded",
    r"pyrhelio|shadow ?(band|ring)|direct|direkt|diret|dif+us|rozpros|散射|散乱|直射|直接|直達|прям|рассеян",
)
NOT_SUNLIGHT = word_pattern(
    r"net|neta|rn|ir|lw\w*|uv\w*|par|ppfd|lux|lx|klux|etr|etrn|toa|pot|cs|clr\w*|out|swout|swu|uw|rswr|swtdn|rear\w*"
    r"|back(side)?|ruck\w*|rpoa|rg \d{3}|le|pir|cgr? \d+|forecast",
    r"netto|netrad|long ?wave|langwell|infrar|thermal|terrestr|ultravio|photo ?syn|illum|clear ?sky|potential|theoret"
    r"|wae?rmestrahl|refle|rifle|albedo|upwelling|outgoing|gegenstrahl|atmosph|heat|latent|sensible|反射|净|紫外",
)
CLEAR_SKY = word_pattern(r"cs|clr\w*", r"clear ?sky")
NOT_LIGHT = word_pattern(
    r"temp\w*|wind\w*|rh|time|hours?|hrs|angle|zen|azim\w*|elev\w*|height|index|ratio|kt|m?v|volts?|voltage|current|ma"
    r"|amps?|batt\w*|noon|yield|loss|factor|gain|deg ?[cf]|mol|[uμm]mol|sensitivity|id|serial",
    r"temperat|zenith|altitude|duration|dauer|sunshine|zonneschijn|sunrise|sunset|humid|soiling|温度|時間|时数",
)
TOTAL = word_pattern(
    r"tot|sum|cum|acc|accum|daily|day|today|month\w*|year\w*|24 ?h\w*|to date|counter",
    r"ac+umul|cumul|kumul|summe|tages|diari|integr|累计|積算",
)
ENERGY = word_pattern(r"exposure", r"energ")
ELECTRIC = word_pattern(
    r"p?ac|p?dc|load|grid|kwh?", r"power|leistung|puissance|poten[cz]|generat|produ[ckz]|output|consum"
)
MAYBE_ELECTRIC = re.compile(r"(solar|global)( \d+)?")
MAYBE_ENERGY = word_pattern(parts=r"irradiation|insolation")
MODELLED = word_pattern(r"ext|extra|sim|sat", r"model|expect|simul|estimat|predict|satell")
FACING = word_pattern(r"up|dn|down|upper|lower|top|bottom")

MODULE = word_pattern(
    r"mod|mdul|pv|bom|t ?(m|mod|cell|pv|bom|array)|^tc",
    r"modul|cell|celula|zell|pann?el|painel|back ?sheet|组件|モジュール|모듈",
)
AIR = word_pattern(
    r"air|aire|aria|ar|ta|tt|tl|t 2 m?|t ?(air|amb|out|ext)\w*|airt[cfk]?|amb|out|ext|t?dry|db ?t",
    r"air ?temp|ambi[ea]n|dry ?bulb|outdoor|outside|exter|ester|luft|lucht|au(ss|ß)en|umgebung|buiten|powietrz"
    r"|vzduch|воздух|气温|気温|氣溫|环境|기온",
)
OTHER_TEMPERATURE = word_pattern(
    r"[mt]?dew|dp|td|[mt]?wet|soil|sol|sea|sky|skin|int|room|cpu|case|dome|body|box|p temp|ptemp|cr \d+|pyr|feels?"
    r"|wbgt|globe|lab|office|tempin[cf]?|in(?= (\w+ )?te?mp|( avg)?$)",
    r"dew ?p|taupunkt|orvalho|rocio|rosee|ground|boden|suelo|water|wasser|indoor|inside|inter[ni]|innen|logger"
    r"|batt|invert|wechselr|cabinet|enclos|transfor|sink|pyrano|ref(erence)? ?cell|apparent|chill|index|virtual"
    r"|potential|coeff|humid|feucht|press|露点|地温|^(?!.*(modul|panel|cell|\bpv\b)).*surface",
)
# What may stand beside a bare "temperature" that is still the air's.
NEUTRAL = re.compile(
    r"temp\w*|t|tmp|teplota|sicakl\w+|температура|温度|\d\d?|[cfk]|o[cf]|deg\w*|grad\w*|celsius|fahrenheit|kelvin"
    r"|avg|average|mean|smp|mittel|media|in|en|at?|m|ft|met|meteo|weather|station|value|wert"
)

NOT_WIND_SPEED = word_pattern(
    r"dir|wd|deg|run|[uv]|samp|tx", r"dire[ck]|direz|richt|kierun|gust|rajada|racha|rafa[lg]|raffica|boe|chill"
)

# In a table that stacks several series: the columns that tell them apart, and those that all of them share.
KEY = re.compile(
    r"(stations?|stn|site|sensor|device|entity|plant|location|channel|field|variable|parameter|metric|topic|tag|series"
    r"|element|name|id)( (id|name|no|number|code|abbr))?"
)
ANY_VALUE = re.compile(r"state|value|val|reading|wert|messwert|valor|valeur|valore")
UNIT = re.compile(r"units?( of measure(ment)?)?|uom|einheit")
INCHES = re.compile(r"(rain|precip|baro|press).*(\bin|inch\w*|hg)\b|(rain|barom\w*)in\b")  # so Fahrenheit too

# Weather services whose columns are codes, with the legend that they publish apart from the file.
CODED = {
    "DWD": {
        "GS_10": "global radiation (J/cm2)",
        "DS_10": "diffuse radiation (J/cm2)",
        "FG_LBERG": "global radiation (J/cm2)",
        "FD_LBERG": "diffuse radiation (J/cm2)",
    },
    "MeteoSwiss": {
        "gre000z0": "global radiation (W/m2)",
        "gre000h0": "global radiation (W/m2)",
        "tre200s0": "air temperature (C)",
        "tre200h0": "air temperature (C)",
    },
}
CODE_LEGENDS = {code: legend for codes in CODED.values() for code, legend in codes.items()}

SHADE = re.compile(r"shade ?(\d*)")

TIME = word_pattern(
    r"^(t|ts|dt|h|hh|hrs?)( (in )?(s|ms|min|h|sec|utc))?$|tid|ora|uur|utc|gmt|[ecmph][sd]t|lst|hhmm|hr ?mn|epoch|unix",
    r"time|date|datum|data|fecha|zeit|heure|hour(?!ly)|hora|horod|temps|tempo|tiempo|tijd|czas|godzina|stunde|period|clock"
    r"|elapsed|second|millis|время|дата|时间|時間|時刻|日時|日期|일시|시간",
)
DATE = word_pattern(r"date|datum|data|fecha")
NOT_THE_TIME = word_pattern(r"tmx|tmn|max|zone|offset|rise|set", r"sunrise|sunset|duration|uptime|sunshine")
DWELL = any_of(
    r"\bdwell|verweil|haltezeit|schrittdauer|\bhold(ing)? time|\btime (per|of|for)( each)? step",
    r"^(step |time )?(duration|dauer|hold)( [a-z]{1,7}){0,3}$",
)
MAYBE_DWELL = re.compile(r"(step time|(time )?interval|schrittzeit)( in)?( (m?s|sec|min|h))?")
STEP_NUMBER = re.compile(r"(step|schritt|seq|sequence|segment)( (no|nr|number))?")
PROGRAM_FLOW = word_pattern(r"ramp time|ramp duration|go ?to|repeats?|loops?|cycles?")
MISSING_READING = re.compile(r"[-?]+|na[nt]?|#?n/a|null|none", re.IGNORECASE)
START = word_pattern(r"start\w*|begin\w*|from|von|debut|inicio")
END = word_pattern(r"end|ending|ende|bis|fin")
UNIVERSAL = word_pattern(r"utc|gmt|dateutc")
ZONE = re.compile(r"tz|time ?zone|zeitzone")
LOCAL = word_pattern(r"local\w*|lst|lokal\w*|ortszeit")

SUEWS_TIME = {"iy": "year", "id": "day of year", "it": "hour", "imin": "minute"}

# A column that holds one part of the time has a name that is nothing else.
TIME_PARTS = {
    part: re.compile(unaccented(rf"(local |utc |lst )?({names})( (utc|lst|local|rtm|[ecmp]st|h))?"))
    for part, names in {
        "year": r"year|y|yr|yy(yy)?|jahr|ann(ee|o)|an|ano|jaar|rok|год|年",
        "month": r"month|m|mo|mon|mm|monat|mois|mes|mese|maand|miesiac|месяц|月",
        "day": r"day|d|dm|dy|dd|tag|jour|dia|giorno|dag|dzien|день|日|day of month",
        "day of year": r"(dec |decimal |frac |fractional )?"
        r"(do ?y|j ?day|yday|julian( day| date)?|day ?of ?(the )?year|jd)( dec| decimal| frac| fraction)?",
        "hour": r"hours?|hr|hh|h|he|stunde|heure|hora|ora|uur|godzina|час|时|時|hour of day|hour (ending|beginning)",
        "minute": r"minutes?|min|mi|mn|mm|minuto|minuut|minuta|分",
        "second": r"seconds?|sec|ss|sekunde|seconde|segundo|秒",
    }.items()
}

# The starts of month names: English, German, French, Spanish, Portuguese, Italian and Dutch.
MONTHS = (
    r"jan|ene|gen",
    r"fe[bv]",
    r"mar|mae?r|mrz|mrt",
    r"apr|avr|abr",
    r"ma[yig]|mei",
    r"jun|juin|giu",
    r"jul|juil|lug",
    r"aug|aou|ago",
    r"se[pt]",
    r"o[ckt]t|out",
    r"nov",
    r"de[cz]|dic",
)
