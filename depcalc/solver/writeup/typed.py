"""What a user has typed, as a handout would print it."""

import re

from ...derivation.greek import GREEK

_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "**": "^", "*": "·", '"': "", "`": ""}


def in_print(text: str) -> str:
    """`2*lambda_c >= 1` becomes 2·λ_c ≥ 1."""
    for typed, printed in _SIGNS.items():
        text = text.replace(typed, printed)
    return re.sub(r"(?<![A-Za-z_])[A-Za-z]+", lambda word: GREEK.get(word[0], word[0]), text)
