// Where the reader looks: dragging, the wheel, pinching, and gliding to a place.

import { clamp } from "./data.js";

const MARGIN = 36;
const GLIDE_MILLISECONDS = 350;
const DRAG_PIXELS = 4; // a shorter move is a click

export class Camera {
  /** At zoom 1 the canvas holds `bounds`. `on` has the callbacks `move`, `hover` and `click`. */
  constructor(canvas, bounds, on) {
    Object.assign(this, { canvas, bounds, on, glides: 0 });
    this.resize();
    Object.assign(this, this.around(bounds));
    this.#listen();
  }

  resize() {
    this.width = Math.max(1, this.canvas.clientWidth);
    this.height = Math.max(1, this.canvas.clientHeight);
    this.unit = this.#scaleFor(this.bounds);
  }

  #scaleFor({ left, right, top, bottom }) {
    const room = (pixels) => Math.max(pixels - 2 * MARGIN, pixels / 2);
    return Math.min(room(this.width) / (right - left || 1), room(this.height) / (bottom - top || 1));
  }

  /** The place and zoom that show a rectangle of the map. */
  around(box, closest = 1) {
    const zoom = clamp(this.#scaleFor(box) / this.unit, 1, closest);
    return { x: (box.left + box.right) / 2, y: (box.top + box.bottom) / 2, zoom };
  }

  /** A point of the map is at the pixel (x * scale + left, y * scale + top). */
  get frame() {
    const scale = this.unit * this.zoom;
    return { scale, left: this.width / 2 - this.x * scale, top: this.height / 2 - this.y * scale };
  }

  /** Zoom about a pixel, and then shift by pixels. */
  nudge(factor, px = this.width / 2, py = this.height / 2, dx = 0, dy = 0) {
    this.glides++;
    const before = this.frame.scale;
    this.zoom = clamp(this.zoom * factor, 0.4, 3000);
    const after = this.frame.scale;
    this.x += (px - this.width / 2) * (1 / before - 1 / after) - dx / after;
    this.y += (py - this.height / 2) * (1 / before - 1 / after) - dy / after;
    this.on.move();
  }

  glide(goal) {
    const from = { x: this.x, y: this.y, zoom: this.zoom };
    const ticket = ++this.glides;
    const began = performance.now();
    const isInstant = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const advance = () => {
      if (ticket !== this.glides) return;
      const time = isInstant ? 1 : Math.min(1, (performance.now() - began) / GLIDE_MILLISECONDS);
      const between = (start, end) => start + (end - start) * time * time * (3 - 2 * time);
      this.x = between(from.x, goal.x);
      this.y = between(from.y, goal.y);
      this.zoom = 1 / between(1 / from.zoom, 1 / goal.zoom); // so that every point moves in a straight line
      this.on.move();
      if (time < 1) requestAnimationFrame(advance);
    };
    advance();
  }

  #listen() {
    const listen = (type, action) => this.canvas.addEventListener(type, action, { passive: false });
    const pointers = new Map();
    let travelled = 0;
    listen("pointerdown", (event) => {
      if (event.button !== 0) return;
      this.canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      if (pointers.size === 1) travelled = 0;
    });
    listen("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
      if (!pointers.has(pointerId)) return this.on.hover([x, y]);
      const [lastX, lastY] = pointers.get(pointerId);
      pointers.set(pointerId, [x, y]);
      travelled += Math.hypot(x - lastX, y - lastY);
      const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
      if (!other) return this.nudge(1, x, y, x - lastX, y - lastY);
      const distance = (px, py) => Math.max(1, Math.hypot(px - other[0], py - other[1]));
      this.nudge(distance(x, y) / distance(lastX, lastY), ...other);
    });
    listen("pointerup", (event) => {
      if (pointers.delete(event.pointerId) && travelled < DRAG_PIXELS) this.on.click([event.offsetX, event.offsetY]);
    });
    listen("pointercancel", (event) => pointers.delete(event.pointerId));
    listen("pointerleave", () => this.on.hover(null));
    listen("dblclick", (event) => this.nudge(2, event.offsetX, event.offsetY));
    listen("wheel", (event) => {
      event.preventDefault();
      // A pinch on a trackpad comes as small turns of the wheel with Ctrl.
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1);
      this.nudge(Math.exp(-clamp(pixels, -250, 250) / 450), event.offsetX, event.offsetY);
    });
  }
}
