// Painting a scene as the camera sees it, and finding what is under the pointer.

import { clamp, drawing, scores, short } from "./data.js";
import { Raster } from "./raster.js";
import { FAINT } from "./scene.js";

const INK = "#1f2630";
const SMOOTH_MILLISECONDS = 25; // a slower picture is stretched while the camera moves, and painted when it rests
const REST_MILLISECONDS = 120;
const LINES_A_NODE = 10; // about so many of a busy node's lines are painted, until the reader zooms in
const MOST_LABELS = 200;

export class View {
  /** `onPaint` follows each paint. */
  constructor(canvas, camera, onPaint) {
    Object.assign(this, { canvas, camera, onPaint, marked: null, isPending: false, cost: 0 });
    this.picture = document.createElement("canvas");
  }

  show(scene) {
    this.scene = scene;
    this.repaint();
  }

  repaint() {
    this.painted = null;
    this.refresh();
  }

  /** Draw in the next frame, once, however many events come before it. */
  refresh() {
    if (this.isPending) return;
    this.isPending = true;
    requestAnimationFrame(() => {
      this.isPending = false;
      this.#draw();
      this.onPaint();
    });
  }

  /** A dot's place on the canvas and its radius, in CSS pixels. */
  locate(dot, { scale, left, top } = this.camera.frame) {
    const { x, y, size } = this.scene.dots;
    const radius = drawing.ofGroups ? Math.max(1.5, size[dot] * scale) : size[dot] * this.radius;
    return { x: x[dot] * scale + left, y: y[dot] * scale + top, radius };
  }

  /** What is at a pixel: `{dot}`, `{line}` where edges have scores, or null. */
  pick([px, py]) {
    const { dots, lines } = this.scene;
    const frame = this.camera.frame;
    const findsLines = scores?.lines && !drawing.ofGroups;
    let found = null;
    let nearest = findsLines ? 1 : 6;
    for (const dot of dots.order) {
      const { x, y, radius } = this.locate(dot, frame);
      const gap = Math.max(0, Math.sqrt((x - px) ** 2 + (y - py) ** 2) - radius);
      if (gap <= nearest) [found, nearest] = [{ dot }, gap];
    }
    if (found || !findsLines) return found;
    for (const line of lines.order) {
      const from = this.locate(lines.u[line], frame);
      const to = this.locate(lines.v[line], frame);
      const [dx, dy] = [to.x - from.x, to.y - from.y];
      const along = clamp(((px - from.x) * dx + (py - from.y) * dy) / (dx * dx + dy * dy), 0, 1);
      if ((from.x + along * dx - px) ** 2 + (from.y + along * dy - py) ** 2 < 16) found = { line };
    }
    return found;
  }

  #draw() {
    const { canvas, camera } = this;
    const density = Math.min(devicePixelRatio, 2);
    const [width, height] = [camera.width, camera.height].map((pixels) => Math.ceil(pixels * density));
    if (this.raster?.width !== width || this.raster?.height !== height) {
      this.raster = new Raster(width, height);
      this.painted = null;
      for (const each of [canvas, this.picture]) Object.assign(each, { width, height });
    }
    const frame = camera.frame;
    const n = Math.max(1, this.scene.dots.x.length);
    const usual = ((drawing.isMap ? 0.09 : 0.14) * Math.min(camera.width, camera.height * 1.4)) / n ** 0.52;
    this.radius = clamp(usual * camera.zoom ** 0.7, 0.5, drawing.isMap && n > 100 ? 6 : 12);
    const hasMoved = this.painted && Object.keys(frame).some((key) => frame[key] !== this.painted[key]);
    clearTimeout(this.timer);
    if (!this.painted || (hasMoved && this.cost < SMOOTH_MILLISECONDS)) this.#paint(frame, density);
    else if (hasMoved) this.timer = setTimeout(() => this.repaint(), REST_MILLISECONDS);

    const context = canvas.getContext("2d");
    const stretch = frame.scale / this.painted.scale;
    const shift = (side) => (frame[side] - this.painted[side] * stretch) * density;
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    context.drawImage(this.picture, shift("left"), shift("top"), width * stretch, height * stretch);
    context.scale(density, density);
    if (this.marked) this.#mark(context, frame);
    this.#label(context, frame);
  }

  #paint(frame, density) {
    const began = performance.now();
    const { raster } = this;
    const { dots, lines } = this.scene;
    const xs = Float64Array.from(dots.x).map((x) => (x * frame.scale + frame.left) * density);
    const ys = Float64Array.from(dots.y).map((y) => (y * frame.scale + frame.top) * density);
    raster.clear();
    paintLines(raster, lines, xs, ys, this.camera.zoom, density);
    for (const dot of dots.order) {
      const radius = this.locate(dot, frame).radius * density;
      if (radius > (drawing.isMap ? 2 : 1.3) * density)
        raster.disc(xs[dot], ys[dot], radius + Math.min(density, radius / 5), 0xffffff);
      raster.disc(xs[dot], ys[dot], radius, dots.colour[dot], dots.slices[dot]);
    }
    this.picture.getContext("2d").putImageData(raster.image, 0, 0);
    this.painted = frame;
    this.cost = performance.now() - began;
  }

  /** A ring around the marked dot, and its lines; or the marked line. */
  #mark(context, frame) {
    const { dot, line } = this.marked;
    const { u, v } = this.scene.lines;
    const own = dot === undefined ? [line] : this.scene.lines.order.filter((one) => u[one] === dot || v[one] === dot);
    context.strokeStyle = INK;
    context.lineWidth = 1.5;
    context.globalAlpha = clamp(3 / Math.sqrt(own.length), 0.15, 0.9);
    for (const each of own.slice(-2000)) {
      const [from, to] = [u[each], v[each]].map((end) => this.locate(end, frame));
      const length = Math.hypot(to.x - from.x, to.y - from.y);
      if (length <= from.radius + to.radius) continue;
      const along = (pixels) => ["x", "y"].map((axis) => from[axis] + ((to[axis] - from[axis]) * pixels) / length);
      context.beginPath();
      context.moveTo(...along(from.radius));
      context.lineTo(...along(length - to.radius));
      context.stroke();
    }
    context.globalAlpha = 1;
    context.lineWidth = 2;
    for (const ringed of dot === undefined ? [u[line], v[line]] : [dot]) {
      const { x, y, radius } = this.locate(ringed, frame);
      context.beginPath();
      context.arc(x, y, radius + 2.5, 0, 2 * Math.PI);
      context.stroke();
    }
  }

  /** Labels come when few enough dots are in sight, the foremost first. One that would cover another is left out. */
  #label(context, frame) {
    const { dots } = this.scene;
    const { width, height } = this.camera;
    const seen = [];
    for (const dot of drawing.ofGroups ? dots.order : dots.order.slice().reverse()) {
      const place = this.locate(dot, frame);
      if (dots.dim[dot] || place.x < 0 || place.x > width || place.y < 0 || place.y > height) continue;
      if (drawing.ofGroups && place.radius < 14) break;
      if (seen.push({ dot, ...place }) <= (drawing.isMap ? MOST_LABELS / 2 : MOST_LABELS)) continue;
      seen.length = scores?.dots ? 8 : 0; // in a crowd, only the highest scores are named
      break;
    }
    Object.assign(context, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    Object.assign(context, { strokeStyle: "#ffffffd8", lineWidth: 3, lineJoin: "round" });
    const taken = [];
    for (const { dot, x, y, radius } of seen) {
      const text = short(dots.name(dot));
      const half = context.measureText(text).width / 2 + 1;
      const fits = half < radius && !dots.slices[dot];
      const isFree = (row) =>
        !taken.some((box) => Math.abs(box.x - x) < box.half + half && Math.abs(box.row - row) < 12);
      const row = (fits ? [y + 0.5] : [y - radius - 7, y + radius + 8]).find(isFree);
      if (row === undefined) continue;
      taken.push({ x, row, half });
      if (!fits) context.strokeText(text, x, row);
      context.fillStyle = fits && isDark(dots.colour[dot]) ? "white" : INK;
      context.fillText(text, x, row);
    }
  }
}

function paintLines(raster, { u, v, colour, weight, order, crowding }, xs, ys, zoom, density) {
  // The more lines are in sight, the thinner and paler each is. Few of a sparse graph's lines cross.
  const crowd = Math.max(1, u.length / zoom ** (drawing.isMap ? 2 : 1.2));
  const sparseness = drawing.ofGroups ? 0 : Math.min(1, (1.3 * xs.length) / (u.length + 1));
  const opacity = Math.max(clamp((drawing.ofGroups ? 1 : 2.4) * crowd ** -0.24, 0.12, 0.7), 0.9 * sparseness);
  const width = clamp((drawing.isMap ? 9 : 5) * crowd ** -0.21, 0.55, 2) * density;
  let faintCount = 1;
  for (let line = 0; line < u.length; line++) if (weight[line] === FAINT) faintCount++;
  const faintOpacity = clamp(0.9 * ((faintCount * crowd) / (u.length + 1)) ** -0.22, 0.05, 0.3);
  const boost = scores ? 1.5 : 0.4;
  const detail = LINES_A_NODE * Math.max(1, zoom) ** 1.5;
  for (let i = 0; i < order.length; i++) {
    const line = order[i];
    // Between busy nodes lines merge into a wash, which a darker sample of them paints as well, and sooner.
    const share = crowding && crowding[line] > detail ? detail / crowding[line] : 1;
    if (share < 1 && Math.imul(line, 0x9e3779b1) >>> 16 > share * 65536) continue;
    const isFaint = weight[line] === FAINT;
    const strength = Math.min(1, (isFaint ? faintOpacity : opacity + weight[line] * boost) / share);
    const thickness = isFaint ? width * 0.8 : width + 4.5 * weight[line] * weight[line] * density;
    raster.line(xs[u[line]], ys[u[line]], xs[v[line]], ys[v[line]], colour[line], strength, thickness);
  }
}

function isDark(colour) {
  return 0.3 * (colour >> 16) + 0.59 * ((colour >> 8) & 0xff) + 0.11 * (colour & 0xff) < 140;
}
