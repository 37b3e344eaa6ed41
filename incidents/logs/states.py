"""What a state says about an alarm. Patterns apply to a text as `fold` leaves it."""

import re
from functools import lru_cache
from typing import Final

from acceptance.tables.sheets import fold

_STATES: Final = {
    "came": "1 true wahr vrai on ein + k i c came come comes coming incoming in raised raise set "
    "active activated actif aktiv alarm alm unack_alm occurred triggered start started begin "
    "kommt kommen gekommen kommend anstehend beginn apparu apparue apparition arrive arrivee "
    "arrivant debut",
    "went": "0 false falsch faux off aus - g o went go goes gone going outgoing out cleared clear "
    "reset inactive deactivated inactif inaktiv normal ok rtn unack_rtn ack_rtn returned resolved "
    "end ended geht gehen gegangen gehend behoben ende disparu disparue disparition parti partie "
    "partant fin normale recovered restored retabli retablie retombee return effacee "
    "zuruckgesetzt beendet",
    "neither": "q ack acked ack_alm acknowledged acknowledge quittiert quittung quittieren "
    "acquitte acquittee acquittement",
}
_STATE_OF: Final = {word: state for state, words in _STATES.items() for word in words.split()}
_STATE_LETTERS = re.compile(r"\(?(?:k[gq]{0,2}|i[oa]{0,2})\)?([gqoa])")
_NOT: Final = "not|nicht|non|pas|no longer|nicht mehr|plus"
_ACKNOWLEDGEMENT = re.compile(
    rf"\b(?P<not>(?:{_NOT}) |un ?|in)?"
    r"(?:ack|acked|acknowledged?|quittiert|bestae?tigt|acquittee?|confirmed)\b"
)
_NEGATED = re.compile(rf"\b(?:{_NOT}) (?:in alarm|en alarme|active?|aktiv|actif|anstehend)\b")
_IN_ALARM = re.compile(r"\b(?:en (?:alarme|defaut|cours)|im alarm|steht an|presente?)\b|^problem$")
_JOINED = re.compile(r"[,;/|&+]| (?:and|und|et) ")
_FILLERS: Final = frozenset(
    ("alarm", "alarme", "and", "und", "et", "but", "of", "to", "retour", "a", "la",
     "shelved", "suppressed", "disabled")
)  # fmt: skip
_STANDS = re.compile(
    r"(?:still |noch |toujours )?(?:open|ongoing|active|pending|in progress|unresolved|down|firing"
    r"|offen|aktiv|anstehend|steht an|laufend|lauft|andauernd|in bearbeitung|en cours|ouverte?"
    rf"|actif|(?:{_NOT}) (?:resolved|cleared|restored|closed|behoben|resolue?|terminee?))"
)
_RECOVERY = re.compile(
    r"\b(?:restored|recovered|cleared|resolved|released|back|again|ok|normale?|wieder\w*|behoben"
    r"|aufgehoben|beendet|retablie?|retour|fin)\b"
)
_OVER = re.compile(
    r"closed|done|completed?|finished|fixed|geschlossen|abgeschlossen|erledigt|beendet"
    r"|close?|cloturee?|terminee?|resolue?|fermee?"
)


@lru_cache(1000)
def state_meaning(value: str) -> str | None:
    """Whether a value says that an alarm "came", "went", or "neither" as an acknowledgement."""
    text = value.strip().lower()
    if letters := _STATE_LETTERS.fullmatch(text):  # Siemens' KG, (K)Q, IO: the last is the news.
        return "went" if letters[1] in "go" else "neither"
    if meaning := _STATE_OF.get(text):
        return meaning
    plain = _IN_ALARM.sub("active", _NEGATED.sub("inactive", fold(value[:100])))
    acknowledgement = _ACKNOWLEDGEMENT.search(plain)
    rest = [word for word in _ACKNOWLEDGEMENT.sub("", plain).split() if word not in _FILLERS]
    meanings = {_STATE_OF.get(word) for word in rest}
    if acknowledgement and len(meanings) == 1 and None not in meanings:
        return meanings.pop()
    if acknowledgement and not acknowledgement["not"]:
        # Beside a comma there is a second state, which is not known.
        is_alone = meanings <= {None} and not (rest and _JOINED.search(text))
        return "neither" if is_alone and len(text) < 30 else None
    if acknowledgement and not rest:
        return "came" if "alarm" in plain else None
    meanings.discard(None)
    return meanings.pop() if len(meanings) == 1 and len(text) < 30 else None


@lru_cache(1000)
def is_acknowledged(value: str) -> bool:
    """Whether a state, such as "Cleared, Acknowledged", may only repeat the one before it."""
    found = _ACKNOWLEDGEMENT.search(fold(value[:100]))
    return bool(found and not found["not"])


def tells_of_recovery(text: str) -> bool:
    """Whether a message's text says that something is over, as "Supply restored" does."""
    return bool(_RECOVERY.search(fold(text[:300])))


@lru_cache(1000)
def still_stands(value: str) -> bool | None:
    """Whether a stop's status says that it goes on or that it is over; None if it says neither."""
    plain = fold(value[:100])
    if _STANDS.fullmatch(plain):
        return True
    if _OVER.fullmatch(plain):
        return False
    return {"came": True, "went": False}.get(state_meaning(value) or "") if plain[1:] else None
