"""Each kind of hardware that the demo can run on: its beacons, its tags and its physics."""

from palletwatch.demo.rigs.base import Link, Rig
from palletwatch.demo.rigs.chirp import ChirpRig
from palletwatch.demo.rigs.cricket import CricketRig
from palletwatch.demo.rigs.espresense import EspresenseRig
from palletwatch.demo.rigs.ranging import Dwm1001Rig, MarvelmindRig, SwarmRig

__all__ = ["RIGS", "Link", "Rig"]

RIGS: dict[str, type[Rig]] = {
    rig.driver: rig
    for rig in (Dwm1001Rig, MarvelmindRig, SwarmRig, CricketRig, EspresenseRig, ChirpRig)
}
