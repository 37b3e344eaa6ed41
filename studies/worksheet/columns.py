"""The worksheet's columns and choices, by the names that people give them in three languages."""

import re

from acceptance.tables.sheets import fold

MAX_ROWS = 5_000
LEVEL_COLUMNS = ("level_1", "level_2", "level_3", "level_4")
RATINGS = ("severity", "detectability", "frequency")
NEW_RATINGS = tuple(f"new_{rating}" for rating in RATINGS)

_HEADERS = {
    "component": "component|item|part|assembly|composant|organe|element|komponente|bauteil"
    "|baugruppe",
    "cause": "root cause|cause|failure root cause|failure cause|potential cause|cause primaire"
    "|cause primaire de defaillance|cause premiere|cause racine|cause de defaillance|ursache"
    "|grundursache|fehlerursache|ausfallursache",
    "failure": "failure|failure mode|potential failure mode|defaillance|mode de defaillance"
    "|ausfall|ausfallart|fehler|fehlerart|versagen",
    "consequence": "consequence|direct consequence|direct consequence of the failure|effect"
    "|direct consequence of a failure|failure effect|potential effect|consequence directe|effet"
    "|consequence directe de la defaillance|folge|direkte folge|unmittelbare folge|fehlerfolge"
    "|auswirkung",
    "comment": "comment|remark|note|commentaire|remarque|kommentar|bemerkung|anmerkung",
    "severity": "severity|s|sev|gravite|g|severite|bedeutung|b|schwere|schweregrad",
    "detectability": "detectability|d|det|detection|detectabilite|non detection|entdeckung|e"
    "|entdeckbarkeit|erkennbarkeit|entdeckungswahrscheinlichkeit",
    "frequency": "frequency|f|freq|occurrence|occ|o|frequence|haufigkeit|haeufigkeit|auftreten|a"
    "|auftretenswahrscheinlichkeit",
    "action": "action|recommended action|measure|mesure|action corrective|massnahme",
    "action_type": "action type|type|type of action|type d action|type de mesure|massnahmenart"
    "|massnahmentyp|art der massnahme|art|typ",
    "owner": "owner|action owner|responsible|responsable|pilote|verantwortlich|verantwortlicher"
    "|zustandig",
    "enough": "enough|sufficient|suffisant|suffisante|ausreichend|genugt",
    "rpn": "rpn|risk priority number|ipr|npr|criticite|rpz|risikoprioritatszahl",
    "number": "no|nr|n|number|numero|nummer|id",
}
_CHOICES = {
    "action_type": {
        "maintenance": "maintenance|preventive maintenance|preventive|maintenance preventive"
        "|vorbeugende instandhaltung|vorbeugende wartung|instandhaltung|wartung",
        "quality": "quality|qualite|qualitat|qualitaet",
        "design": "design|conception|konstruktion|auslegung",
        "operation": "operation|operational|exploitation|betrieb",
    },
    "enough": {
        "yes": "yes|y|x|true|1|enough|sufficient|oui|vrai|suffisant|ja|wahr|ausreichend",
        "no": "no|n|false|0|not enough|insufficient|non|faux|insuffisant|nein|falsch",
    },
}
CHOICE_COLUMNS = tuple(_CHOICES)

_COLUMN_OF = {name: column for column, names in _HEADERS.items() for name in names.split("|")}
_LEVEL = re.compile(
    r"(?:component |composant |komponenten ?)?(?:level|niveau|ebene|stufe)"
    r"(?: de composant)? ?([1-4]|i{1,3}|iv)"
)
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_NEW = re.compile(
    r"\b(?:after action|apres action|nach massnahme|new|after|revised|residual|nouvelle|nouvel"
    r"|nouveau|apres|neue[rs]?|neu|nachher)\b"
)


def column_named(header: str) -> str | None:
    """Return the column that a header means, in any case and with or without accents."""
    words = fold(header)
    if level := _LEVEL.fullmatch(words):
        return f"level_{_ROMAN.get(level[1], level[1])}"
    is_new = bool(_NEW.search(words)) or header.strip().endswith(("'", "’", "′"))
    for text in (words, fold(re.sub(r"[(\[].*?[)\]]", " ", header))):
        name = " ".join(_NEW.sub(" ", text).removesuffix(" 1 10").split())
        if column := _COLUMN_OF.get(name) or _COLUMN_OF.get(name.removesuffix("s")):
            return f"new_{column}" if is_new and column in (*RATINGS, "rpn") else column
    return None


def choice_named(column: str, text: str) -> str | None:
    """Return the stored value that a typed choice means."""
    words = fold(text)
    return next(
        (code for code, names in _CHOICES[column].items() if words in names.split("|")), None
    )
