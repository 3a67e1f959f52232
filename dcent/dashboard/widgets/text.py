"""Messages, with the user's own text shown as typed."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st

from dcent.errors import InputError

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns :smile:, arrows, dashes and addresses into something else after it has read the escapes.
_REWRITTEN = re.compile(r":(?=[\w+/-]+:|//)|(?<=www)(?=\.)|@(?=\w)|<(?=[-=])|-(?=[->])|[>~](?==)", re.IGNORECASE)
_WORD_JOINER = "\u2060"

_OUT_OF_MEMORY = (
    "This computer ran out of memory. Keep fewer features (Prepare, on the Data page), "
    "raise the cut-off, or close other programs, and try again."
)
_UNEXPECTED = "DCENt met a fault of its own. Your data and fit are unchanged; the details are in the terminal."


def md(text: object) -> str:
    r"""Escape text for Markdown, which Streamlit also reads in labels, captions, help and messages.

    >>> print(md("*a* <b>"))
    \*a\* \<b\>
    """
    joined = _REWRITTEN.sub(rf"\g<0>{_WORD_JOINER}", str(text).strip())
    return re.sub(r"\s*\n\s*", "  \n", _PUNCTUATION.sub(r"\\\g<0>", joined))


def show_error(error: Exception | str, lead: str = "") -> None:
    """Say what went wrong, after an optional lead in bold. Never a traceback."""
    if isinstance(error, InputError | str):
        message = str(error)
    elif isinstance(error, MemoryError):
        message = _OUT_OF_MEMORY
    else:
        logging.getLogger("dcent").error("Unexpected failure", exc_info=error)
        message = f"{_UNEXPECTED} ({type(error).__name__})"
    st.error(f"**{md(lead)}** {md(message)}" if lead else md(message), icon=":material/error:")


@contextmanager
def plain_errors(lead: str = "") -> Iterator[None]:
    """Turn bad input or a lack of memory inside the block into a message."""
    try:
        yield
    except (InputError, MemoryError) as error:
        show_error(error, lead)


def show_notices(notices: Iterable[str]) -> None:
    """Show sentences that the user should know, together in one box."""
    lines = [md(notice) for notice in dict.fromkeys(notices)]
    if lines:
        st.info(lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines), icon=":material/info:")
