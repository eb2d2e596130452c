"""What every reader knows of units and quantities. A new unit goes in `units`, a new name in `quantities`.

spelling     brings text into a form in which it can be compared
units        each unit with its size, and the unit that a text is
labels       the unit that stands somewhere in a column's label
light        the same for sunlight, which may be a power or an energy
quantities   what voltage, irradiance, Voc and the others are called
evidence     which wins where a flag, a stated unit, the values and a word in prose disagree
"""
