"""A JSON document, with errors that name the place."""

from __future__ import annotations

import json
from typing import Any

from gnfast._readers.text.source import TextSource


def load_json(text: TextSource) -> Any:
    content = text.read()
    try:
        # A hook in Python gives Ctrl-C its chance.
        return json.loads(content, object_hook=lambda fields: fields, parse_int=lambda digits: int(digits))
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(content.rstrip()) or error.msg.startswith("Unterminated")
        raise text.error(f"the JSON is {'truncated' if is_cut else f'broken: {error.msg}'}", error.lineno) from None
    except (RecursionError, ValueError):
        raise text.error("the JSON is nested too deeply, or has a number of thousands of digits") from None
