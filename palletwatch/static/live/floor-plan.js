// A Scene, drawn to scale on one canvas. Leaflet pans and zooms; its LatLng is (y, x) in metres.
import * as L from "../js_lib_leaflet/leaflet-src.esm.js";
import { drawAlarms, drawMarks } from "./draw-alarms.js";
import { drawLayout, drawNames } from "./draw-layout.js";
import { drawPallets, drawUncertainty, drawVehicleNames, drawVehicles, reach_m } from "./draw-loads.js";
import { View } from "./view.js";

const PICK_PX = 12;
const USUAL_FONT_PX = 16;

export const latLng = ({ x_m, y_m }) => L.latLng(y_m, x_m);

export class FloorPlan {
  /** Each is called with (view, scene), bottom first. */
  painters = [
    drawLayout, drawUncertainty, drawNames, drawVehicles, drawVehicleNames, drawPallets,
    (view) => drawMarks(view, this.marked()), drawAlarms,
  ];
  /** Gives the pallets and vehicles to ring. */
  marked = () => [];
  #frame = null;
  #showsAll = true;
  #fitting = false;
  #layout = null;
  #scaleBar = null;

  constructor(element, scene) {
    this.scene = scene;
    this.map = L.map(element, {
      crs: L.CRS.Simple, center: [0, 0], zoom: 4, minZoom: -4, maxZoom: 8, zoomSnap: 0,
      zoomAnimation: false, attributionControl: false, trackResize: false,
    });
    this.canvas = L.DomUtil.create("canvas", "floor-plan", this.map.getPane("tilePane"));
    this.map.on("move zoom", () => {
      this.#showsAll = this.#fitting;
      this.redraw();
    });
    new ResizeObserver(() => {
      const showedAll = this.#showsAll;
      this.map.invalidateSize();
      this.#showsAll = showedAll;
      if (showedAll) this.showAll();
      this.redraw();
    }).observe(element);
  }

  /** Call after changing the scene. Any number of calls cost one drawing a frame. */
  redraw() {
    this.#frame ??= requestAnimationFrame(() => {
      try {
        if (this.scene.layout) this.#draw();
      } finally {
        this.#frame = null;
      }
    });
  }

  showAll() {
    if (!this.scene.layout) return;
    const corners = this.scene.layout.outline_m.map(([x_m, y_m]) => latLng({ x_m, y_m }));
    const margin = this.map.getSize().x < 600 ? 8 : 28;
    this.#showsAll = this.#fitting = true;
    this.map.fitBounds(corners, { padding: [margin, margin], animate: false });
    this.#fitting = false;
  }

  show(places) {
    this.map.fitBounds(places.map(latLng), { padding: [60, 60], maxZoom: 5.3, animate: false });
  }

  /** The pallets, vehicles and beacons at a Leaflet LatLng. */
  pick({ lng, lat }) {
    const slack_m = PICK_PX / 2 ** this.map.getZoom();
    const away_m = ({ x_m, y_m }) => Math.hypot(x_m - lng, y_m - lat);
    const [stack] = this.scene.stacks
      .filter((one) => away_m(one.place) < Math.max(reach_m(one), slack_m))
      .sort((one, other) => away_m(one.place) - away_m(other.place));
    return {
      pallets: stack?.pallets ?? [],
      vehicles: [...this.scene.vehicles.values()].filter(
        ({ place }) => place && away_m(place) < Math.max(1.3, slack_m),
      ),
      beacons: (this.scene.layout?.beacons ?? []).filter((beacon) => away_m(beacon) < slack_m),
    };
  }

  #draw() {
    const { map, canvas, scene } = this;
    if (this.#layout !== scene.layout) this.#adopt(scene.layout);
    map.getContainer().classList.toggle("shows-all", this.#showsAll);
    const { x: width, y: height } = map.getSize();
    const ratio = window.devicePixelRatio;
    const [columns, rows] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== columns || canvas.height !== rows) {
      Object.assign(canvas, { width: columns, height: rows });
      Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    }
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    const style = getComputedStyle(document.body);
    // Where the page's text is larger, as on a wall display, lines and marks grow with it.
    const grown = parseFloat(style.fontSize) / USUAL_FONT_PX;
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio * grown, 0, 0, ratio * grown, 0, 0);
    pen.clearRect(0, 0, width / grown, height / grown);
    const view = new View(pen, {
      origin: map.latLngToContainerPoint([0, 0]).divideBy(grown),
      scale: 2 ** map.getZoom() / grown,
      font: { size: USUAL_FONT_PX, family: style.fontFamily },
      width: width / grown, height: height / grown, ratio: ratio * grown,
    });
    for (const paint of this.painters) paint(view, scene);
  }

  #adopt(layout) {
    this.#layout = layout;
    const metric = layout.length_unit === "m";
    this.#scaleBar?.remove();
    this.#scaleBar = L.control.scale({ metric, imperial: !metric, maxWidth: 140 }).addTo(this.map);
    if (this.#showsAll) this.showAll();
  }
}
