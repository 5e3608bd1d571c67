// What the panels share. Points are [x, y] in pixels, so text keeps its size at any width.

const between = (p, q, t) => [p[0] + t * (q[0] - p[0]), p[1] + t * (q[1] - p[1])];
const distance = (p, q) => Math.hypot(p[0] - q[0], p[1] - q[1]);
const clamp = (x, low, high) => Math.max(low, Math.min(high, x));
const steps = (n) => Array.from({ length: n + 1 }, (_, i) => i / n);
const textWidth = (words) => 6.6 * [...words].length + 4;

function leastBy(items, score) {
  const scores = items.map(score);
  return items[scores.indexOf(Math.min(...scores))];
}

// A curve from p to q that bows sideways by `bend` times its length.
function curve(p, q, bend) {
  const [x, y] = between(p, q, 0.5);
  const pull = [x + 2 * bend * (q[1] - p[1]), y - 2 * bend * (q[0] - p[0])];
  return (t) => between(between(p, pull, t), between(pull, q, t), t);
}

// The point `gap` to the side of a curve at t.
function beside(line, t, gap) {
  const [p, q] = [line(t), line(t + 0.001)];
  const scale = gap / (distance(p, q) || 1);
  return [p[0] + scale * (q[1] - p[1]), p[1] - scale * (q[0] - p[0])];
}

// An emptied SVG element, and the marks that can be put on it.
class Panel {
  constructor(svg) {
    svg.replaceChildren();
    Object.assign(this, { svg, width: svg.clientWidth, height: svg.clientHeight });
    [this.targets, this.obstacles] = [[], []];
  }

  add(tag, kind, attributes) {
    const mark = document.createElementNS(this.svg.namespaceURI, tag);
    for (const entry of Object.entries({ class: kind, ...attributes })) mark.setAttribute(...entry);
    return this.svg.appendChild(mark);
  }

  line(kind, points, more) {
    return this.add("path", kind, { d: `M${points.join("L")}`, ...more });
  }

  disc(kind, [cx, cy], r) {
    return this.add("circle", kind, { cx, cy, r });
  }

  text(kind, [x, y], words) {
    this.add("text", kind, { x, y }).textContent = words;
  }

  avoid(point, half, fine) {
    this.obstacles.push({ point, half, fine });
  }

  // Write at whichever of the places covers least. `places` is told half the label's size.
  label(kind, words, places) {
    const half = [textWidth(words) / 2, 7];
    const inside = places(half).map(([x, y]) => [
      clamp(x, half[0], this.width - half[0]),
      clamp(y, half[1], this.height - half[1]),
    ]);
    const covers = (p, o) => p.every((x, k) => Math.abs(x - o.point[k]) < half[k] + o.half[k]);
    const fine = (p) => this.obstacles.reduce((sum, o) => sum + covers(p, o) * o.fine, 0);
    const place = leastBy(inside, fine);
    this.avoid(place, half, 30);
    this.text(kind, place, words);
  }

  outermostFirst(points) {
    const out = (p) => distance(p, [this.width / 2, this.height / 2]);
    return points.sort((p, q) => out(q) - out(p));
  }

  labelPoint(kind, words, [x, y], gap) {
    this.label(kind, words, ([w, h]) => {
      const [dx, dy] = [w + gap, h + gap];
      const sides = [-1, 1].flatMap((k) => [
        [x + k * dx, y],
        [x, y + k * dy],
      ]);
      const slants = [-1, 1].flatMap((k) =>
        [-1, 1].map((m) => [x + k * (dx - 5), y + m * (dy - 3)]),
      );
      return [sides, slants].flatMap((places) => this.outermostFirst(places));
    });
  }

  labelCurve(kind, words, line) {
    const [normal, middle] = [beside(line, 0.5, 1), line(0.5)];
    const [across, up] = normal.map((x, k) => Math.abs(x - middle[k]));
    this.label(kind, words, ([w, h]) =>
      [0.5, 0.36, 0.64].flatMap((t) =>
        this.outermostFirst([1, -1].map((k) => beside(line, t, k * (8 + w * across + h * up)))),
      ),
    );
  }

  // Points with y upwards, scaled to fill the panel. Neither axis stretches past `stretch`.
  fit(points, margins, stretch) {
    const room = [this.width - 2 * margins[0], this.height - 2 * margins[1]];
    const ranges = [0, 1].map((k) => points.map((p) => p[k]));
    const [low, high] = [Math.min, Math.max].map((end) => ranges.map((xs) => end(...xs)));
    const most = room.map((pixels, k) => pixels / (high[k] - low[k] || 1e-9));
    const scale = most.map((s) => Math.min(s, stretch * Math.min(...most)));
    const [x0, y0] = between(low, high, 0.5);
    return points.map(([x, y]) => [
      this.width / 2 + (x - x0) * scale[0],
      this.height / 2 - (y - y0) * scale[1],
    ]);
  }

  pointer(event) {
    const box = this.svg.getBoundingClientRect();
    const zoom = box.width / this.width;
    return [(event.clientX - box.left) / zoom, (event.clientY - box.top) / zoom];
  }

  light(target) {
    for (const other of this.targets) other.mark.classList.toggle("hot", other === target);
  }

  // The target nearest to the pointer, if it is within a fingertip.
  hit(event) {
    const at = this.pointer(event);
    const away = (target) => Math.min(...target.points.map((p) => distance(p, at)));
    const nearest = leastBy(this.targets, away);
    return nearest && away(nearest) < 22 ? nearest : null;
  }
}
