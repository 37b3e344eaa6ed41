"""The table's headings and the types of units, as people write them in three languages."""

import re
from typing import Final

from acceptance.tables.listings import Headings, without_brackets
from acceptance.tables.sheets import fold

# By the field of `Machine`. Where two headings fit one field, the one listed first is taken.
_HEADINGS: Final = {
    "number": "element|element id|element no|element number|element name|elementnummer"
    "|element nr|anlagenelement|anlagenteil|numero d element|machine number|maschinennummer"
    "|numero de machine|n de machine|n d element|geratenummer|gerate nr|n de l appareil|appareil"
    "|machine|maschine|equipment|equipement|betriebsmittel|bmk|gerat|geraet"
    "|repere|tag|kennung|component|komponente|composant|unit|einheit|unite|id|name|nom"
    "|bezeichnung|designation|number|nummer|numero|no|nr|n",
    "area": "area|bereich|anlagenbereich|zone|secteur|section|abschnitt|group|gruppe|groupe"
    "|aisle|gasse|allee|location|ort|emplacement",
    "type": "type|typ|element type|elementtyp|type d element|machine type|maschinentyp|kind|art"
    "|elementart|nature|category|kategorie|categorie",
    "weight": "weight|weighting|weighting factor|weight factor|gewichtung|gewichtungsfaktor"
    "|wichtung|wichtungsfaktor|ponderation|facteur de ponderation|coefficient de ponderation"
    "|k|k factor|k faktor|gewicht|poids|factor|faktor|facteur|coefficient|share|anteil|part",
    "buffer_s": "buffer|buffer time|puffer|pufferzeit|tampon|temps tampon|temps de tampon"
    "|duree tampon|duree du tampon|uberbruckungszeit|autonomie",
    "element": "counts as|zahlt als|zaehlt als|compte comme",
    "payload_kg": "payload|nutzlast|traglast|charge utile",
    "order_number": "order number|order no|order|auftragsnummer|auftrag|bestellnummer"
    "|numero de commande|n de commande|no de commande|commande",
}
_UNIT_AT_THE_END = re.compile(
    r"( (in|en|k|kg|percent|prozent|pct|h|hh|m|mm|min|minutes?|minuten|s|ss|se[ck]|seconde?s?"
    r"|sekunden))+$"
)
_MASS = re.compile(r"\b(kg|t|lbs?)\b")
_MACHINE = re.compile(
    r"crane|stacker|shuttle|mini ?load|retrieval|regalbedien|regalforder|transstock|transtock"
    r"|navette|\b(srm|rbg|rfz|s r|asrs|as rs|mast)(?![a-z])|(ein|zwei|doppel)mast|(mono|bi) ?mat\b"
)
_ELEMENT = re.compile(
    r"convey|convoy|(?<!regal)f(o|oe)rder|lift|heber|aufzug|elevat|ascenseur|control|steuer"
    r"|rechner|computer|server|\b(wcs|wms|mfr|plc|sps)(?![a-z])"
)
_KINDS: Final = {
    "element": True,
    "machine": False,
    "maschine": False,
    "gerat": False,
    "appareil": False,
}


def stated_as_element(text: str) -> bool | None:
    """Read the word "element" or "machine", or a type that is plainly one of the two."""
    return _KINDS.get(fold(text), looks_like_element(text, ""))


def looks_like_element(type_name: str, number: str) -> bool | None:
    """Judge a unit by its type, or else by its number. A shuttle's lift is an element."""
    for text in map(fold, (type_name, number)):
        if _ELEMENT.search(text):
            return True
        if _MACHINE.search(text):
            return False
    return None


def _spellings(heading: str) -> list[str]:
    words = _UNIT_AT_THE_END.sub("", fold(without_brackets(heading)))
    spellings = [words, words.removesuffix("s")]
    is_a_mass = _MASS.search(fold(heading)) and set(spellings) & {*_HEADINGS["weight"].split("|")}
    return [] if is_a_mass else spellings


HEADINGS: Final = Headings(_HEADINGS, _spellings)
