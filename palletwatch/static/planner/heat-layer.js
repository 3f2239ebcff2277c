// The heat map on the plan: one pixel to a cell, stretched over the hall.
const OPACITY = 0.7;

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

export class HeatLayer {
  #canvas = document.createElement("canvas");
  #map = null;

  show(map) {
    this.#map = map;
    if (!map) return;
    const palette = map.legend.map(({ colour }) => [...channels(colour), 255 * OPACITY]);
    const image = new ImageData(map.columns, map.rows);
    for (let cell = 0; cell < map.bands.length; cell++) {
      const colour = palette[map.bands[cell]];
      if (colour) image.data.set(colour, 4 * cell);
    }
    Object.assign(this.#canvas, { width: map.columns, height: map.rows });
    this.#canvas.getContext("2d").putImageData(image, 0, 0);
  }

  paint(view) {
    if (!this.#map) return;
    const [left, bottom, right, top] = this.#map.bounds_m;
    const { pen, scale } = view;
    pen.save();
    pen.imageSmoothingEnabled = false;
    pen.drawImage(this.#canvas, view.x(left), view.y(top), (right - left) * scale, (top - bottom) * scale);
    pen.restore();
  }
}
