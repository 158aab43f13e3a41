"""Saves a shop in the format that the file's name asks for."""

from __future__ import annotations

from titov.formats.benchmark import standard
from titov.formats.files import json
from titov.formats.files.output import Target, ending_of, replacing
from titov.formats.files.source import check_readable
from titov.formats.shops.document import shop_document
from titov.model.instance import Instance

SHOP_ENDINGS = (".json", ".txt")


def save_shop(shop: Instance, target: Target) -> None:
    """Save a shop as JSON, or in the standard layout."""
    if ending_of(target, SHOP_ENDINGS, "a shop") == ".json":
        content = json.render(shop_document(shop))
    else:
        content = standard.render(shop).encode()
    check_readable(len(content), target, "shorten its labels, or split the shop")
    with replacing(target) as file:
        file.write(content)
