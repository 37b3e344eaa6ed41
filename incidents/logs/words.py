"""The words by which columns are recognised, in English, French and German.

Patterns apply to a header as `acceptance.tables.sheets.fold` leaves it: lower case, no accents.
"""

import re
from typing import Final

from acceptance.tables.sheets import fold
from incidents.logs.options import Subject

_ID: Final = "id|no|nr|n|num|number|numero|nummer|name|nom|code|tag|bezeichnung|kennung|ref"
_FAULT: Final = (
    "fault|error|err|alarm|alarme|failure|event|message|msg|stop|downtime|reason|status|incident"
    "|defaut|panne|erreur|arret|evenement|fehler|stoe?r|stoe?rungs?|melde|meldungs?|ereignis"
)
_OF: Final = "(?: ?(?:de l|de la|de|du|des|d|der|of))? ?"

_MACHINE: Final = (
    "machine|mach|maschine|appareil|gerae?t|srm|rbg|transtockeur|regalbediengerae?t|tk"
    "|(?:stacker ?)?crane|stacker|kran|turbine|wtg|equipment|equipement|equip|asset"
    "|storage and retrieval machine|s r machine|shuttle|robot"
)
_UNIT: Final = (
    "anlagen ?(?:teil|element|kennzeichen)|teilanlage|element|betriebsmittel(?:kennzeichen)?|bmk"
    "|host|node|work ?(?:cell|station)|arbeitsplatz|conveyor|convoyeur|foe?rderer|materiel"
    "|functional location|technischer platz|poste technique|maquina|macchina|equipo"
)
_PLACE: Final = (
    f"{_UNIT}|line|ligne|linie|station|system|area|zone|bereich|location|ort|poste|cell|unit|anlage"
)
_AFFECTED: Final = (
    r"affected|impacted|failed|faulty|stopped|betroffene\w?|gestoe?rte\w?|concernee?|en panne"
    "|en defaut|impactee?"
)
# Words that make a header say something else than which machine it is.
_NO_MACHINE: Final = (
    r"\b(?:types?|typ|art|kind|state|status|etat|statut|zustand|mode|model|modele|class|classe"
    r"|klasse|group|groupe|gruppe|count|hours|time|temps|part|piece|speed|operator|user|by|par|ack"
    r"|text|texte|message|fault|error|defaut|alarm|alarme|reason|cause|action|down|stopped|ip)\b"
    r"|prio|sever|gravit|level|niveau|categor|kategor|shift|schicht|equipe\b|team|bediener"
    r"|benutzer|operateur|utilisateur|techni[ck]i?[ae][nr]|quitt|acknowl|comment|bemerk|remar"
    r"|week|woche|semaine|month|monat|mois|year|jahr|annee|ticket|order|auftrag|durat|dauer|duree"
    r"|\b(?:per|pro|cycles?|spiele|stop|arret|panne)\b|fehler|stoe?rung"
)


def _named(things: str) -> str:
    return f"(?:(?:{_ID}){_OF})?(?:{things})(?:s|e|n|en)?(?: ?(?:{_ID}))?"


def _perhaps_affected(things: str) -> str:
    return f"(?:(?:{_AFFECTED}) ?)?{_named(things)}(?: (?:{_AFFECTED}))?"


def _about_fault(things: str) -> str:
    return f"(?:(?:{_FAULT}) ?)?(?:{things})(?:{_OF}(?:{_FAULT}))?(?: ?(?:1|en|fr|de))?"


# For each key, patterns for the whole header, the likeliest first.
_TEXTS: Final = {
    "machine": (
        _named(_MACHINE),
        f"(?:{_AFFECTED}) ?{_named(_MACHINE)}|{_named(_MACHINE)} (?:{_AFFECTED})",
        _named("anlage|device|unit|aggregat|aisle|allee|gasse|engin|work ?center|ress?ource"),
        _named("line|ligne|linie|station|system|systeme|installation|vehicle|source"),
        "stoe?rort",
        _perhaps_affected(f"{_UNIT}|anlage|device|unit|system"),
        # "Production equipment", "Work cell / Machine", and then "Machine / Line".
        f"(?!.*(?:{_NO_MACHINE})).* {_named(f'{_MACHINE}|{_UNIT}|anlage|device')}",
        f"{_named(f'{_MACHINE}|{_UNIT}|anlage|device')} (?:or |oder |ou )?{_named(_PLACE)}",
        _perhaps_affected("object|objekt|objet|cell|zelle|cellule|einheit|unite|plant item"),
    ),
    "cause_found": ("cause found|cause constatee|festgestellte ursache|root cause",),
    "action": (
        (
            "actions?(?: taken)?|corrective action|remedy|mesures?(?: prises?)?|action corrective"
            "|massnahmen?|abhilfe"
        ),
    ),
    "category": ("kind of cause|type de cause|art der ursache",),
    "component": ("component|composant|baugruppe|bauteil|komponente",),
    "not_restored": ("not restored|non remis en marche|nicht wieder in betrieb",),
    "faulty_cycles": ("faulty cycles?|cycles? defectueux|fehlerhafte spiele|fehlspiele?",),
    "zone": ("time ?zone|tz|zeitzone|fuseau(?: horaire)?|utc offset",),
    "code": (
        _about_fault("codes?|kode"),
        f"(?:fault|error|err|alarm|alarme|msg|message|fehler|stoe?r|melde|meldungs?) ?(?:{_ID})",
        f"(?:{_ID}){_OF}(?:defaut|alarme|erreur|message)",
    ),
    "description": (
        _about_fault("symptom|symptome|nature|art(?= der)|nature de la panne"),
        _about_fault(
            "description|descr?|beschreibung|(?:kurz|short )?texte?|libelle|message|meldung|msg"
        ),
        _about_fault("reason|grund|motif|raison|cause|ursache|designation|bezeichnung"),
        f"(?:{_FAULT}|problem|probleme)(?: ?(?:name|type|art))?",
        (
            "comments?|commentaires?|kommentar|remarks?|remarques?|bemerkung(?:en)?|notes?|details?"
            "|observations?"
        ),
        "display ?path",
    ),
    "state": (
        _about_fault("state|status|etat|statut|zustand") + "|state ?after|came went|k g",
        (
            "(?:machine|maschinen|betriebs|operating) ?(?:state|status|zustand|mode)|etat machine"
            "|transition|mode|kommt geht|gekommen gegangen"
        ),
        "(?:is |alarm )?active|aktiv|actif|in alarm",
    ),
    "kind": ("kind|type|typ|nature|art|category|categorie|kategorie",),
    "value": (
        ".*(?:correct|richtig|good|gut|\\bok\\b).*|value|valeur|wert",
        ".*(?:counter|compteur|zae?hler|reading|releve).*",
        (
            "(?!.*(?:fault|defect|fehl|time|zeit|duree|temps))"
            ".*(?:cycle|spiel|zykl|count|anzahl|nombre|quantit|menge).*"
        ),
    ),
}
TEXT_HEADERS: Final = {key: [re.compile(one) for one in some] for key, some in _TEXTS.items()}

_START: Final = r"start|begin|began|debut|anfang|commence|\b(?:von|from|ab|de$|depuis|since)\b"
_END: Final = (
    r"\bend(?!ro)|end(?:e|ed|zeit\w*|time|date)?\b|\bfin\b|finish|beendet|\b(?:bis|until|till)\b"
    r"|^to\b|\bto$|jusqu|^(?:heure|date)fin"
)
_REPAIR: Final = "repair|repar|depann|beheb|instandsetz|intervention|entstoe?r"
_PAUSE: Final = r"pause|\bbreak|lunch"
# The first pattern that is found in a header gives its role. A header with "stop" names the
# start beside "restart", and the end beside "start"; "repaired" is the end if nothing else is.
_ROLES: Final = (
    ("", r"^quitus|\back|quitt|modif|updated|geae?ndert|export|planned|prevu|geplant|\bsoll"),
    ("c", f"(?=.*(?:{_REPAIR}))(?=.*(?:{_START}|begonnen))"),
    ("repaired", f"(?=.*(?:{_REPAIR}))(?=.*(?:{_END}))|repaired|repare|repariert|fixed"),
    ("b", r"arriv(?!.*(?:alarm|defaut))|eintreff|eingetroffen|ankunft|on ?site|vor ort|respon"),
    (
        "d",
        (
            f"{_END}|restor|restart|running|resum|recover|repris|remise|redemarr|retabli|retour"
            r"|betriebsbereit|wieder|neustart|gegangen|\bgeh(?:t|en)|\bwent|\bgone|going|clear|resol"
            r"|clos(?:ed|e|ure)\b|clotur|behoben|dispar|\b(?:off|out|up|aus|rtn|reset|back)\b"
            r"|^time(?:off|out)$|^(?:off|up)time$|normal|deactiv|inactiv|return"
        ),
    ),
    (
        "a",
        (
            f"{_START}|gekommen|\\bkomm(?:t|en)|\\bcame|coming|raised|appar|occur|aufgetreten"
            r"|auftreten|trigger|activ|\bopen|onset|^(?:time ?on|on ?time|on|in|time ?in|in ?time)$"
        ),
    ),
    ("stop", r"stop|arret|halt"),
    (
        "fault",
        (
            r"panne|stoe?r|stillstand|ausfall|fail|fault|down|defaut|incident|alarm|error|fehler"
            r"|report|created|detect|gemeldet"
        ),
    ),
    ("when", r"date|datum|time|zeit|heure|horodat|jour|\bday|\btag\b|when|stamp|^ts$|^dt$"),
)
_PERIOD_ROLES: Final = (
    ("c", f"(?=.*(?:{_PAUSE}))(?=.*(?:{_END}))"),
    ("b", f"(?=.*(?:{_PAUSE}))(?=.*(?:{_START}))"),
)
_SHIFT = re.compile(r"\bshift|schicht|\bposte\b")
_LETTER = re.compile(r"^(?:time |heure |zeit )?([abcd])$|[(\[]([abcd])[)\]]|^([abcd]) ?[-–:=.)] ")
DURATION: Final = re.compile(
    r"duration|\bdur\b|dauer|duree|down ?time|length|elapsed|(?:ausfall|stillstands?|stoe?r)zeit"
    r"|temps (?:d |de )?(?:arret|panne|immob|perdu)|lost time|time lost|outage|\bt (?:def|aus)\b"
    r"|^(?:minutes?|minuten|mins?|seconds?|secondes|sekunden|hours|stunden)\b"
    r"|\b(?:minutes|mins?|minuten|seconds|hours)$"
)
PARTIAL_DURATION: Final = re.compile(
    rf"{_REPAIR}|{_PAUSE}|wait|warte|attente|diagnos|respon|\bt[123]\b|cumul|kumul|\back|plan"
)
OTHER_LENGTH: Final = re.compile(
    r"(?:up|run|response|reaction|repair|waiting|diagnosis) ?time|reaktionszeit|reparaturzeit"
    r"|temps d\w? (?:reponse|reparation|intervention|attente)"
)
# Under a header such as "Status", these may be said of a machine that runs, or of an alarm.
TWO_SIDED: Final = frozenset(
    ("1", "true", "wahr", "vrai", "on", "ein", "active", "start", "started")
)
NAMES_AN_ALARM: Final = re.compile(_FAULT.replace("|status", "").replace("|event", ""))
NO_MACHINE: Final = re.compile(_NO_MACHINE)
DAY_WORD: Final = re.compile(r"date|datum|jour|\bday|\btag\b")
ALARM_NUMBER: Final = re.compile(_ID)
BARE_FAULT: Final = re.compile(_FAULT.replace("|status", ""))
TOTAL: Final = re.compile(
    r"(?:(?:grand|sub|sous) ?)?(?:totals?|totaux)\b|(?:gesamt|zwischen)?summe|sum\b|somme|gesamt"
    r"|insgesamt|average|moyenne|mittelwert|durchschnitt|rt count"
)
_SHEETS: Final = {
    Subject.PERIODS: re.compile(r"^(shifts?|postes|schichten|pauses|pausen|breaks)( \D+)?$"),
    Subject.CYCLES: re.compile(r"^(cycles|cycle counts|spiele|zyklen|counters|compteurs)$"),
    None: re.compile(r"^(notes|notizen|attributions?|imputations?|zuordnung(en)?|\w+ 2\b.*)$"),
}
_FORM_2 = re.compile(r"form|imprime|formblatt")


def time_role(header: str, subject: Subject) -> str | None:
    """What a column of times with this header would be; empty for one that is never wanted."""
    if subject == Subject.INCIDENTS and (letter := _LETTER.search(header.strip().lower())):
        return "".join(filter(None, letter.groups())).upper()
    words = fold(header)
    if subject == Subject.INCIDENTS and _SHIFT.search(words):
        return ""
    roles = (*_PERIOD_ROLES, *_ROLES[1:]) if subject == Subject.PERIODS else _ROLES
    if header.strip().lower() == "à":
        return "d"
    return next((role for role, pattern in roles if re.search(pattern, words)), None)


def is_known(header: str) -> bool:
    """Whether a cell reads like the header of a column that a log would have."""
    words = fold(header)
    texts = (pattern for patterns in TEXT_HEADERS.values() for pattern in patterns)
    return len(words) < 40 and bool(
        time_role(header, Subject.INCIDENTS)
        or DURATION.search(words)
        or any(pattern.fullmatch(words) for pattern in texts)
    )


def sheet_is_about(name: str, subject: Subject) -> bool | None:
    """Whether a sheet's name speaks for a subject or against it; None if it says nothing."""
    words = fold(name)
    for named, pattern in _SHEETS.items():
        if pattern.search(words) and (" 2" not in words or _FORM_2.match(words)):
            return named == subject
    return None


def heads(key: str, header: str) -> bool:
    """Whether a header is one of those of a key in `TEXT_HEADERS`."""
    return any(pattern.fullmatch(fold(header)) for pattern in TEXT_HEADERS[key])
