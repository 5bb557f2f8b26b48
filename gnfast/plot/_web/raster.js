// Smooth lines and discs, painted straight into pixels. Without a graphics card, a canvas takes several times as long
// over a hundred thousand translucent lines.

/** 0xRRGGBB, as the bytes of a pixel lie in memory. */
const toPixel = (colour) => ((colour & 0xff) << 16) | (colour & 0xff00) | (colour >> 16);

/** `cover` parts in 256 of the colour `over` on the colour `under`. */
export function mix(under, over, cover) {
  const outer = ((under & 0xff00ff) * (256 - cover) + (over & 0xff00ff) * cover + 0x800080) & 0xff00ff00;
  const middle = ((under & 0xff00) * (256 - cover) + (over & 0xff00) * cover + 0x8000) & 0xff0000;
  return (outer | middle) >>> 8;
}

export class Raster {
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.image = new ImageData(width, height);
    this.pixels = new Int32Array(this.image.data.buffer);
  }

  clear() {
    this.pixels.fill(-1);
  }

  line(x0, y0, x1, y1, colour, opacity, width) {
    if (Math.abs(x1 - x0) >= Math.abs(y1 - y0)) this.#walk(x0, y0, x1, y1, false, toPixel(colour), opacity, width);
    else this.#walk(y0, x0, y1, x1, true, toPixel(colour), opacity, width);
  }

  /** Step along the line's longer axis, `a`, and cover a span of the other, `b`, at each step. */
  #walk(a0, b0, a1, b1, steep, colour, opacity, width) {
    if (a0 === a1) return;
    const pixels = this.pixels;
    const aLimit = steep ? this.height : this.width;
    const bLimit = steep ? this.width : this.height;
    const aStride = steep ? this.width : 1;
    const bStride = steep ? 1 : this.width;
    const slope = (b1 - b0) / (a1 - a0);
    const span = width * Math.sqrt(1 + slope * slope);
    // Clip, so that a line costs only what can be seen of it.
    const enters = a0 + (-span - b0) / (slope || 1e-12);
    const leaves = a0 + (bLimit + span - b0) / (slope || 1e-12);
    const from = Math.round(Math.max(0, Math.min(a0, a1), Math.min(enters, leaves)));
    const to = Math.round(Math.min(aLimit, Math.max(a0, a1), Math.max(enters, leaves)));
    if (from >= to) return;
    // From here, b is in 65,536ths of a pixel.
    const strength = (opacity * 256) | 0;
    const rise = Math.round(slope * 65536) | 0;
    const thickness = (span * 65536) | 0;
    let low = ((b0 + (from + 0.5 - a0) * slope - span / 2) * 65536) | 0;
    for (let a = from | 0; a < to; a++, low += rise) {
      const high = Math.min(low + thickness, bLimit << 16);
      for (let edge = Math.max(low, 0); edge < high; ) {
        const next = Math.min((edge | 0xffff) + 1, high);
        const at = a * aStride + (edge >> 16) * bStride;
        pixels[at] = mix(pixels[at], colour, ((next - edge) * strength) >> 16) | 0xff000000;
        edge = next;
      }
    }
  }

  /** `slices`, if given, are colours that share the disc as a pie. */
  disc(x, y, radius, colour, slices) {
    const { pixels, width, height } = this;
    const right = Math.min(width, x + radius + 0.5);
    const bottom = Math.min(height, y + radius + 0.5);
    for (let row = Math.max(0, Math.floor(y - radius)); row < bottom; row++) {
      for (let column = Math.max(0, Math.floor(x - radius)); column < right; column++) {
        const dx = column + 0.5 - x;
        const dy = row + 0.5 - y;
        const cover = Math.min(1, radius + 0.5 - Math.sqrt(dx * dx + dy * dy));
        if (cover <= 0) continue;
        const fill = slices ? slices[Math.floor((Math.atan2(dx, dy) / 6.2832 + 0.5) * slices.length)] : colour;
        const at = row * width + column;
        pixels[at] = mix(pixels[at], toPixel(fill), (cover * 256) | 0) | 0xff000000;
      }
    }
  }
}
