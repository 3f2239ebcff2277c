// A canvas seen in metres: x runs right and y up. Everything else is in sixteenths of a rem: usually CSS pixels.
export class View {
  constructor(pen, { origin, scale, width, height, ratio, font }) {
    Object.assign(this, { pen, origin, scale, width, height, ratio, font });
  }

  x(x_m) {
    return this.origin.x + x_m * this.scale;
  }

  y(y_m) {
    return this.origin.y - y_m * this.scale;
  }

  shows({ x_m, y_m }, reach_m) {
    const [x, y, reach] = [this.x(x_m), this.y(y_m), reach_m * this.scale];
    return x > -reach && y > -reach && x < this.width + reach && y < this.height + reach;
  }

  path(points_m, closed = false) {
    this.pen.beginPath();
    for (const [x_m, y_m] of points_m) this.pen.lineTo(this.x(x_m), this.y(y_m));
    if (closed) this.pen.closePath();
    return this;
  }

  circle({ x_m, y_m }, radius) {
    this.pen.beginPath();
    this.pen.arc(this.x(x_m), this.y(y_m), radius, 0, 2 * Math.PI);
    return this;
  }

  fill(colour) {
    this.pen.fillStyle = colour;
    this.pen.fill();
    return this;
  }

  stroke(colour, width = 1, dash = []) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.setLineDash(dash);
    this.pen.stroke();
    return this;
  }

  /** `size` is in rem. With `plate`, the text lies on that colour; without, it has a pale edge. */
  label(text, x, y, { colour, size = 0.75, align = "center", plate, room = Infinity }) {
    const { pen } = this;
    const height = size * this.font.size;
    pen.font = `600 ${height}px ${this.font.family}`;
    Object.assign(pen, { textAlign: align, textBaseline: "middle", lineJoin: "round" });
    const { width } = pen.measureText(text);
    if (width > room) return;
    if (plate) {
      pen.beginPath();
      pen.roundRect(x - width / 2 - 0.4 * height, y - 0.8 * height, width + 0.8 * height, 1.5 * height, 4);
      this.fill(plate);
    } else {
      Object.assign(pen, { strokeStyle: "#ffffffd0", lineWidth: 3 });
      pen.setLineDash([]);
      pen.strokeText(text, x, y);
    }
    pen.fillStyle = colour;
    pen.fillText(text, x, y);
  }
}
