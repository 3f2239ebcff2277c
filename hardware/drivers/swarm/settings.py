"""A swarm connection's options."""

import re
from typing import Literal

from pydantic import Field, field_validator

from hardware.contract import PluginSettings
from hardware.drivers.swarm.formats import ID

MAX_LIST_CHARS = 4_000


class SwarmSettings(PluginSettings):
    poll: str = Field(
        default="",
        max_length=MAX_LIST_CHARS,
        title="Nodes to poll",
        description="The ids that this module ranges to in turn. "
        "Empty if the nodes range by themselves.",
    )
    poll_hz: float = Field(default=5.0, ge=0.2, le=50, title="Rounds of polling per second")
    tag_end: Literal["initiator", "responder"] = Field(
        default="initiator",
        title="Which end is the tag",
        description="The initiator starts a ranging. A module that polls is the initiator.",
    )
    beacons: str = Field(
        default="",
        max_length=MAX_LIST_CHARS,
        title="Fixed nodes",
        description="If either end may start a ranging, the beacons' ids. All others are tags.",
    )
    results: Literal["all", "initiated", "answered"] = Field(
        default="all",
        title="Notified results to use",
        description="Modules overhear each other. If several are connected, have each use only "
        "those that it initiated, or only those that it answered.",
    )
    levels: bool = Field(default=False, title="Pass on signal levels as well")

    @field_validator("poll", "beacons")
    @classmethod
    def _node_ids(cls, text: str) -> str:
        nodes = text.upper().replace(",", " ").split()
        for node in nodes:
            if not re.fullmatch(ID, node):
                raise ValueError(f"{node!r} is not a node id of 12 hex digits")
        return " ".join(dict.fromkeys(nodes))
