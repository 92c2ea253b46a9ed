"""Puts the library's messages, which name the command's flags, into Python's words."""

import re

# The flags whose keyword is not their own name.
KEYWORDS = {"from": "start", "to": "end", "start": "start_time", "set": "settings", "lag": "lags"}
# The words after a flag that are its value, and not the rest of the sentence.
CHOICES = {
    "kind": "waveform|rr|beats|trends",
    "unit": "s|ms|samples",
    "clean": "default|limits|adaptive|none",
    "spectrum": "welch|wavelet|wigner|lomb|ar",
    "resp": "none",
}
RECORDING = "<recording>"
_NUMBER = r"\d+(?:\.\d+)?"
_QUOTED = r"(?<!\w)'[^']*'|“[^”]*”|`neorhythm [^`]*`"
_FLAG = r"(?<![^\s(`])--(?P<flag>[a-z][a-z0-9]*(?:-[a-z0-9]+)*)(?![\w/\\]|\.\w)"
_VALUE = r"'[^']*'|[^\s,;()`]*[^\s,;()`.:]"
_HELD = r"<(?P<held>recording|beats|breaths|resp|spo2|hr|states|periods|reference)>"
_PART = re.compile(rf"{_QUOTED}|{_FLAG}|{_HELD}")
_NEXT_WORD = re.compile(rf" ({_VALUE})")


def in_python_words(text: str) -> str:
    """``text`` with ``--rate 500`` as ``rate=500``, and the names of data in memory as those of the arguments."""
    if _is_about_memory(text):
        text = text.replace("the file ", "it ")
    words, place = [], 0
    while part := _PART.search(text, place):
        words.append(text[place : part.start()])
        place = part.end()
        if held := part["held"]:
            words.append("the recording" if part[0] == RECORDING else f"the argument {held}")
        elif flag := part["flag"]:
            following = _NEXT_WORD.match(text, place)
            value = _value(flag, following[1], text[: part.start()]) if following else None
            words.append(f"{KEYWORDS.get(flag, flag.replace('-', '_'))}={value or ''}")
            place = following.end() if following and value is not None else place
        else:
            words.append(part[0])
    return "".join(words) + text[place:]


def _is_about_memory(text: str) -> bool:
    return re.match(_HELD, text) is not None


def _value(flag: str, word: str, before: str) -> str | None:
    """``word`` as Python would have it; empty for a placeholder, and None if it is not the flag's value."""
    if re.fullmatch("HZ|NAME|FILE|LIST|COLUMN|DIR|LABEL|LEVEL|N", word):
        return ""
    if re.fullmatch(_NUMBER, word) or word.startswith("'"):
        return word
    if flag == "set" and "=" in word:
        key, _, value = word.partition("=")
        return f'{{"{key}": "{value}"}}'
    is_advice = flag in ("adjust", "by") and before.lower().endswith("pass ") and word not in ("to", "and", "with")
    is_example = before.endswith("such as ") or is_advice
    is_value = is_example or re.fullmatch(CHOICES.get(flag, ""), word) or re.match(r"[@\d]|\w+=", word)
    return f'"{word}"' if is_value else None
