// The properties of each kind of item. The limits are those of the models.
import { check, choice, coordinate, length, number, text, whole } from "./fields.js";

export const heading = number("heading_deg", "Heading (°)", -360, 360);

export const RACK_SHAPE = [
  whole("bays", "Bays", 1, 200), length("bay_width_m", "Bay width", 0.2, 20),
  whole("levels", "Levels", 1, 20), length("level_height_m", "Level height", 0.2, 20),
  length("depth_m", "Depth", 0.2, 20), heading,
  coordinate("x_m", "Corner x"), coordinate("y_m", "Corner y"),
  text("slot_pattern", "Slot naming pattern", 64, {
    wide: true,
    help: "Use {rack}, {bay} and {level}. {bay:02} pads with zeros; {level:A} counts in letters.",
  }),
];

export const SITE = [length("ceiling_m", "Ceiling height", 1, 100)];
export const beaconHeight = length("z_m", "Height", -100, 400);

export const itemFields = ({ zone_kinds }) => ({
  outline: SITE,
  zone: [text("name", "Name", 100), whole("storey", "Storey", -9, 200), choice("kind", "Kind", zone_kinds)],
  wall: [
    text("name", "Name", 100, { optional: true }),
    length("height_m", "Height", 0.1, 100, { optional: true, help: "Empty: to the ceiling." }),
    coordinate("x1_m", "Start x"), coordinate("y1_m", "Start y"), coordinate("x2_m", "End x"), coordinate("y2_m", "End y"),
    check("noncombustible", "Noncombustible"),
  ],
  rack: [text("name", "Name", 32, { wide: true }), ...RACK_SHAPE],
  floor_slot: [
    text("name", "Name", 64), heading, coordinate("x_m", "Centre x"), coordinate("y_m", "Centre y"),
    length("length_m", "Length", 0.2, 100), length("width_m", "Width", 0.2, 100),
    whole("level", "Level", 1, 20), length("z_m", "Above the floor", 0, 400),
  ],
  mounting: [coordinate(0, "From x"), coordinate(1, "From y"), coordinate(2, "To x"), coordinate(3, "To y")],
  installation: [
    text("name", "Name", 100), length("tag_height_m", "Tag height", 0, 100),
    coordinate("start_x_m", "Tags start at x", { optional: true, help: "For chirps only." }),
    coordinate("start_y_m", "Tags start at y", { optional: true }),
  ],
  beacon: [
    text("name", "Name", 64, { wide: true, help: "The id that the hardware reports." }),
    coordinate("x_m", "x"), coordinate("y_m", "y"), beaconHeight,
    text("technology", "Technology", 32, { optional: true }),
    number("period_s", "Chirp period (s)", 0.001, 3600, { optional: true }),
    text("room", "Room, for chirps", 64, { optional: true }),
    check("fixed", "Fixed: a proposed layout keeps it"),
  ],
});
