"""The catalogue's headings and the words in its cells, in three languages."""

from collections.abc import Mapping
from typing import Final

from acceptance.tables.listings import Headings, without_brackets
from acceptance.tables.sheets import fold
from rams.record import SUPPLIER, USER

# By the field of `rams.catalogue.Code`.
HEADINGS: Final = Headings(
    {
        "code": "code|fault code|error code|alarm code|fehlercode|storcode|stoercode|storungscode"
        "|meldecode|code defaut|code de defaut|code erreur|code d erreur|code alarme"
        "|fault number|error number|alarm number|message number|fehlernummer|fehler nr"
        "|meldenummer|meldungsnummer|storungsnummer|alarm id|number|nummer|numero|id|nr",
        "text": "text|texte|message text|fault text|alarm text|meldetext|fehlertext|stortext"
        "|libelle|message|meldung|description|beschreibung|bezeichnung|designation",
        "stops": "stops|stop|stops the machine|stops machine|stoppt|halt an|haelt an|stillstand"
        "|stoppt das gerat|arrete|arret|arrete la machine|arrete l appareil|bloquant",
        "may_follow": "may follow|can follow|follows|consequence|kann folgen|darf folgen|folgt"
        "|folgefehler|folgemeldung|folgestorung|folge|peut suivre|peut decouler|consecutif",
        "cause": "cause|party|responsible|responsibility|verursacher|ursache|verantwortlich"
        "|verantwortung|responsable|responsabilite|imputation",
        "category": "kind of cause|category|cause category|art der ursache|ursachenart|kategorie"
        "|type de cause|nature de la cause|categorie",
        "component": "component|komponente|bauteil|baugruppe|composant|organe",
        "machine_type": "machine type|element type|maschinentyp|geratetyp|geraetetyp|elementtyp"
        "|type de machine|type d appareil|type d element",
    },
    lambda heading: [fold(without_brackets(heading))],
)


def _by_word(words: Mapping[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, listed in words.items() for word in listed.split("|")}


PARTIES: Final = _by_word(
    {
        USER: "user|buyer|customer|betreiber|kunde|kaufer|auftraggeber|utilisateur|client"
        "|acheteur|exploitant",
        SUPPLIER: "supplier|vendor|manufacturer|lieferant|hersteller|auftragnehmer|fournisseur"
        "|constructeur",
    }
)
# By the values of `incidents.models.Category`. A test holds these to its labels.
CATEGORIES: Final = _by_word(
    {
        "mechanical": "mechanical|mechanical fault|mechanisch|mechanik|mechanischer fehler"
        "|mecanique|defaut mecanique",
        "electrical": "electrical|electrical fault|elektrisch|elektrik|elektrischer fehler"
        "|electrique|defaut electrique",
        "sensor": "sensor|sensor fault|sensorik|sensorfehler|capteur|defaut de capteur",
        "control": "control|software|control or software fault|steuerung"
        "|steuerungs oder softwarefehler|commande|logiciel|defaut de commande ou de logiciel",
        "operating_error": "operating error|bedienfehler|bedienung|erreur de manœuvre"
        "|erreur de manoeuvre",
        "wrong_data": "wrong data|falsche daten|donnees erronees",
        "bad_load": "bad load|bad pallet|bad pallet or load|ladung|palette"
        "|mangelhafte palette oder ladung|palette ou charge defectueuse",
        "manual_storage": "manual storage|manual storage in an automatic plant|handeinlagerung"
        "|handeinlagerung in einer automatischen anlage|stockage manuel"
        "|stockage manuel dans une installation automatique",
        "poor_maintenance": "poor maintenance|mangelhafte wartung|entretien insuffisant",
        "other": "other|sonstiges|autre",
    }
)
