"""Which spellings stand for the same currency."""

_SIGN_OF = {"EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥", "RMB": "¥", "INR": "₹", "KRW": "₩"}
_SIGN_OF |= {"RUB": "₽", "TRY": "₺", "AUD": "$", "USD": "$", "NZD": "$", "CAD": "$", "SGD": "$"}


def one_currency(first: str, second: str) -> str | None:
    """Return the more precise of two spellings, or None if they are different currencies."""
    if first in ("", second, _SIGN_OF.get(second)):
        return second
    return first if second in ("", _SIGN_OF.get(first)) else None
