import re

from hardware.contract import Decoded, Kind, Reading, Reject
from hardware.lines import LineDriver

_LINE = re.compile(rb"NEAR (\w{1,32}) (\w{1,32}) (\d{1,5})cm")


class DoorwayDriver(LineDriver):
    """An invented reader, which prints its name, a tag and their distance: NEAR D1 T7 85cm"""

    label = "Doorway reader (example)"
    filter = "proximity"

    def decode_line(self, line: bytes, into: Decoded) -> None:
        if match := _LINE.fullmatch(line):
            reader, tag, distance_cm = (part.decode() for part in match.groups())
            value = int(distance_cm) / 100
            into.readings.append(Reading(kind=Kind.RANGE, tag=tag, beacon=reader, value=value))
        else:
            into.rejects.append(Reject("not a NEAR line", line.decode(errors="replace")))
