"""Upright faces that stop a particle, or hide a beacon from it."""

from tracking.contract import Floats
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.ultrasound.state import VX, VY, Singles, X, Y, Z, f32

Box = tuple[float, float, float, float]  # least x, least y, most x, most y
Face = tuple[float, float, float, float]  # x1, y1, x2, y2


@step
def bounds(cloud: Singles, count: int) -> Box:
    left, right, near, far = cloud[X, 0], cloud[X, 0], cloud[Y, 0], cloud[Y, 0]
    for i in range(count):
        left, right = min(left, cloud[X, i]), max(right, cloud[X, i])
        near, far = min(near, cloud[Y, i]), max(far, cloud[Y, i])
    return left, near, right, far


@step
def _local(face_m: Floats, track: Track) -> Face:
    x_m, y_m = track["origin_x_m"], track["origin_y_m"]
    return f32(face_m[0] - x_m), f32(face_m[1] - y_m), f32(face_m[2] - x_m), f32(face_m[3] - y_m)


@step
def _is_between(face: Face, a: Box, b: Box) -> bool:
    """Whether the face touches the box around two boxes."""
    return (
        max(face[0], face[2]) >= min(a[0], b[0])
        and min(face[0], face[2]) <= max(a[2], b[2])
        and max(face[1], face[3]) >= min(a[1], b[1])
        and min(face[1], face[3]) <= max(a[3], b[3])
    )


@step(forceinline=True)
def _crossing(face: Face, x: float, y: float, to_x: float, to_y: float) -> float:
    """How far along a path it crosses the face, from 0 to 1; or -1."""
    dx, dy, face_x, face_y = to_x - x, to_y - y, face[2] - face[0], face[3] - face[1]
    scale = f32(1) / (dx * face_y - dy * face_x)  # infinite if parallel, which fails each test
    along = ((face[0] - x) * face_y - (face[1] - y) * face_x) * scale
    across = ((face[0] - x) * dy - (face[1] - y) * dx) * scale
    hit = (along > f32(0)) & (along < f32(0.999)) & (across >= f32(0)) & (across <= f32(1))
    return along if hit else f32(-1)


@step
def stop_at_walls(
    track: Track, walls_m: Floats, before: Singles, cloud: Singles, count: int
) -> None:
    """A particle that went through a wall stands where it was."""
    old, new = bounds(before, count), bounds(cloud, count)
    for wall_m in walls_m:
        face = _local(wall_m, track)
        if _is_between(face, old, new):
            for i in range(count):
                if _crossing(face, before[X, i], before[Y, i], cloud[X, i], cloud[Y, i]) > 0:
                    cloud[X, i], cloud[Y, i] = before[X, i], before[Y, i]
                    cloud[VX, i] = cloud[VY, i] = 0


@step
def mark_sight(
    track: Track,
    obstacles_m: Floats,
    beacon_m: Floats,
    box: Box,
    places: tuple[Singles, Singles, Singles],
    clear: Singles,
) -> None:
    x, y = f32(beacon_m[0] - track["origin_x_m"]), f32(beacon_m[1] - track["origin_y_m"])
    z, (xs, ys, zs), count = f32(beacon_m[2]), places, len(clear)
    for i in range(count):
        clear[i] = 1
    for obstacle_m in obstacles_m:
        face, top = _local(obstacle_m, track), f32(obstacle_m[4])
        if _is_between(face, box, (x, y, x, y)):
            for i in range(count):
                along = _crossing(face, xs[i], ys[i], x, y)
                hidden = (along > f32(0)) & (zs[i] + along * (z - zs[i]) < top)
                clear[i] *= f32(0) if hidden else f32(1)


@step
def is_hidden(track: Track, obstacles_m: Floats, beacon_m: Floats, place: Floats) -> bool:
    x, y = f32(beacon_m[0] - track["origin_x_m"]), f32(beacon_m[1] - track["origin_y_m"])
    for obstacle_m in obstacles_m:
        along = _crossing(_local(obstacle_m, track), f32(place[X]), f32(place[Y]), x, y)
        if along > 0 and place[Z] + along * (beacon_m[2] - place[Z]) < obstacle_m[4]:
            return True
    return False
