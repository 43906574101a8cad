"""The words by which a register says that a site is in use, planned or gone."""

import re
from typing import Literal

from eua.io.headings.words import simplify, words_of

State = Literal["built", "live", "planned", "gone"]

_BUILT = r"exist[ae]nt\w*|existing|exists|built|installed|owned|legacy|deployed|constructed"
_BUILT += r"|bestand|bestehend|vorhanden|esistente|bestaand|istniejac\w+|существующ\w+"
_LIVE = r"a[ck]tiv[eao]?|actif|actief|ativ[ao]|attiv[ao]|aktywn\w|live|open|online|enabled|current"
_LIVE += r"|operati(onal|ng|ve|v[ao])|operationnel\w*|working|running|commissioned|functional"
_LIVE += r"|(in|en|em|im|on)(service|servicio|servizio|use|operation|operacao|betrieb|gebruik|air)"
_LIVE += r"|czynn[aey]|ouverte?|abiert[ao]|abert[ao]|apert[ao]|offen|действующ\w+|активн\w+"
_PLANNED = r"plann(ed|ing)|propos\w+|candidat\w*|kandidat|potential|future|new|pending|prospective"
_PLANNED += r"|(under|en|em|in)constru\w+|geplant|planung|imbau|neu|gepland|nieuw|planowan\w"
_PLANNED += r"|pro[jy]e[ct]\w*|planifi\w+|plane[aj]\w*d[ao]|previst[ao]|prevue?|propuest[ao]"
_PLANNED += r"|nuev[ao]|nouveau|nuov[ao]|nov[ao]|pianificat[ao]|планир\w+"
_GONE = r"closed|decom\w*|retired|removed|dismantled|demolished|abandon\w*|cancell?ed|expired"
_GONE += r"|terminated|revoked|suspended|disabled|disused|defunct|offline|deleted|shutdown|dead"
_GONE += r"|(de|des|dis)a[ckt]?tiv\w+|withdrawn|stillgelegt|geschlossen|abgebaut|gesloten|fermee?"
_GONE += r"|demonte\w*|desmantel\w+|cerrad[ao]|debaja|clausurad[ao]|fechad[ao]|encerrad[ao]"
_GONE += r"|chius[ao]|dismess[ao]|zamkniet\w|закрыт\w*"
_GONE += r"|(outof|hors|fuerade|forade|fuori|ausser|buiten)(servi\w+|use|order|betrieb|gebruik)"
_STATES: dict[State, re.Pattern[str]] = {
    "gone": re.compile(f"{_GONE}|(in|un|non|not|nicht|niet|nie|no|не)({_LIVE})"),
    "planned": re.compile(f"{_PLANNED}|(un|non|not|notyet)({_BUILT})"),
    "built": re.compile(_BUILT),
    "live": re.compile(_LIVE),
}
_STATUS = re.compile(r"\w*status|statut|stato|etat|zustand|situa[cz]\w+|lifecycle|статус|状态|상태")
_MOST_WORDS = 4  # more make a remark


def state_of(text: str, *, is_a_state: bool = False) -> State | None:
    """Return the state that a heading or a value names, as in "Not in service".

    Words of two meanings count only where the text `is_a_state` for some other reason.
    """
    words = [simplify(word.text) for word in words_of(text)]
    if len(words) > _MOST_WORDS:
        return None
    runs = {"".join(words[start:end]) for end in range(len(words) + 1) for start in range(end)}
    if words == ["baja"] and is_a_state:  # which also means "low"
        return "gone"
    if len(words) > 1:
        runs -= {"new", "nova", "novo", "nueva", "nuevo", "neu", "nieuw"}  # as in names of places
    return next((name for name, said in _STATES.items() if any(map(said.fullmatch, runs))), None)


def is_only_a_state(text: str) -> bool:
    """True if the text says nothing else, as "Closed" does and "Closed cabinet" does not."""
    whole = "".join(simplify(word.text) for word in words_of(text))
    return any(said.fullmatch(whole) for said in _STATES.values())


def is_status(heading: str) -> bool:
    """True if the heading says that its values are states, whatever their language."""
    return any(_STATUS.fullmatch(simplify(word.text)) for word in words_of(heading))
