"""The YAML block of an SSSOM table."""

import textwrap
from typing import TYPE_CHECKING

from wemi.errors import InputError
from wemi.standards.mappings.curies import BUILT_IN, is_absolute
from wemi.standards.mappings.model import Metadata

if TYPE_CHECKING:
    from yaml import Node

_DEEPEST = 20


def parsed_metadata(text: str, file: str) -> dict[str, Metadata]:
    """Strings, lists and maps only, so that a version 1.10 or a date stays as it was written."""
    import yaml

    text = textwrap.dedent(text)
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if isinstance(event, yaml.AliasEvent) or depth > _DEEPEST:
                line = event.start_mark.line + 1 if event.start_mark else None
                raise InputError("SSSOM metadata has no YAML aliases and no deep nesting", file, line)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"the metadata is not YAML: {error.problem}", file, line) from None
    except yaml.YAMLError:
        raise InputError("the metadata holds a control character", file) from None
    metadata = _value(root, file) if root else {}
    if not isinstance(metadata, dict):
        raise InputError("the metadata must be lines of the form `#slot: value`", file, 1)
    return metadata


def _value(node: "Node", file: str) -> Metadata:
    from yaml import ScalarNode, SequenceNode

    if isinstance(node, ScalarNode):
        return str(node.value)
    if isinstance(node, SequenceNode):
        return [_value(member, file) for member in node.value]
    slots: dict[str, Metadata] = {}
    for key, content in node.value:
        name, value = str(_value(key, file)), _value(content, file)
        # A YAML loader would keep the last one, and a prefix given twice would change every IRI unseen.
        if slots.setdefault(name, value) != value:
            raise InputError(f'the metadata gives "{name}" twice', file, key.start_mark.line + 1)
    return slots


def declared_prefixes(metadata: dict[str, Metadata], file: str) -> dict[str, str]:
    declared = metadata.get("curie_map") or {}
    if not isinstance(declared, dict):
        raise InputError("curie_map must list `prefix: namespace` pairs, indented under it", file)
    prefixes = {}
    for prefix, namespace in declared.items():
        if not isinstance(namespace, str) or not is_absolute(namespace):
            raise InputError(f'curie_map gives "{prefix}" something that is not an IRI', file)
        if BUILT_IN.get(prefix, namespace) != namespace:
            raise InputError(f'curie_map changes the built-in prefix "{prefix}", {BUILT_IN[prefix]}', file)
        prefixes[prefix] = namespace
    return prefixes
