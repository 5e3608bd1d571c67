// The chart under the graph: c(θ) while a cycle is open, and otherwise the cost at each step.

const MARGIN = { left: 22, right: 22, top: 26, bottom: 26 };

// Makes amounts into plain BigInts, with ε large enough to see but too small to reorder `amounts`.
function magnifier(amounts, unit) {
  const sorted = [...amounts].sort(compare);
  const gaps = sorted
    .slice(1)
    .map((x, i) => x[0] - sorted[i][0])
    .filter(Boolean);
  const gap = gaps.length ? gaps.reduce((a, b) => (a < b ? a : b)) : unit;
  const tiny = amounts.map((x) => x[1]).sort((a, b) => Number(a - b));
  const room = 3n * (tiny.at(-1) - tiny[0]) || 1n;
  return (x) => x[0] * room + x[1] * gap;
}

// Maps the range of some BigInts to the pixels from `start` to `end`.
function axis(values, start, end) {
  const sorted = [...values].sort((a, b) => Number(a - b));
  const span = sorted.at(-1) - sorted[0];
  return (value) => start + (end - start) * (span ? ratio(value - sorted[0], span) : 0.5);
}

// Where θ can stop, in order: at the corners, and at round steps between and a little beyond them.
function stopsFor(corners, unit, flat) {
  const [low, high] = [corners[0][0], corners.at(-1)[0]];
  const span = high - low || unit;
  const power = 10n ** BigInt(`${span / 30n}`.length - 1);
  const step = power * ([5n, 2n].find((k) => 30n * k * power <= span) ?? 1n);
  const stops = [...corners];
  for (let k = (low - span / 5n) / step; k * step <= high + span / 5n; k++) {
    stops.push([k * step, (corners.findLast((s) => s[0] <= k * step) ?? corners[0])[1]]);
  }
  corners.slice(1).forEach(([real, tiny], i) => {
    if (real === corners[i][0]) for (let k = corners[i][1]; k < tiny; k++) stops.push([real, k]);
  });
  // An enlarged ε takes up the room of the true values next to it.
  const inOrder = (t) => corners.every((s) => compare(t, s) === sign([flat(t) - flat(s), 0n]));
  return stops.filter(inOrder).sort(compare);
}

function drawCycleCost(svg, problem, { cycle, theta, leaving }) {
  const panel = new Panel(svg);
  const corners = cycle.corners.map((arc) => arc.s);
  const flat = magnifier(corners, problem.massUnit);
  const thetas = stopsFor(corners, problem.massUnit, flat);
  const floor = panel.height - MARGIN.bottom;
  const drawn = new Cycle(cycle.arcs.map((arc) => ({ ...arc, s: [flat(arc.s), 0n] })));
  const height = (t) => drawn.cost([flat(t), 0n])[0];
  const x = axis(thetas.map(flat), MARGIN.left, panel.width - MARGIN.right);
  const y = axis(thetas.map(height), floor - 34, MARGIN.top - 12);
  const at = (t) => [x(flat(t)), y(height(t))];

  panel.line("axis", [
    [6, floor],
    [panel.width - 16, floor],
  ]);
  panel.text("soft", [panel.width - 8, floor], "θ");
  panel.line("guide", [
    [6, at(ZERO)[1]],
    [panel.width - 6, at(ZERO)[1]],
  ]);
  panel.line("curve", thetas.map(at));
  for (const point of corners.map(at)) {
    panel.line("axis", [
      [point[0], floor - 3],
      [point[0], floor + 3],
    ]);
    panel.disc("corner", point, 3.5);
  }
  const taken = [];
  for (const s of [theta, ZERO, cycle.median.s, ...corners]) {
    const [[across], words] = [at(s), problem.writeMass(s)];
    const half = textWidth(words) / 2;
    if (taken.some(([middle, other]) => Math.abs(middle - across) < half + other)) continue;
    taken.push([across, half]);
    panel.text("soft", [across, floor + 17], words);
  }
  const [here, median] = [at(theta), at(cycle.median.s)];
  panel.line("plumb", [here, [here[0], floor]]);
  panel.disc("best", median, 4.5);
  panel.text("best", [median[0], median[1] + 14], "median");
  panel.disc(leaving ? "handle leaves" : "handle", [here[0], floor], 9);
  panel.disc("here", here, 5.5);
  for (const t of thetas) panel.avoid(at(t), [3, 3], 1);
  const reading = equation("c(θ)", problem.writeCost(cycle.cost(theta)));
  panel.label("amount", reading, ([w]) => [0, w, -w].map((dx) => [here[0] + dx, here[1] - 19]));

  // A corner attracts the pointer from a few pixels away.
  panel.thetaAt = (event) => {
    const away = (t) => Math.abs(x(flat(t)) - panel.pointer(event)[0]);
    const corner = leastBy(corners, away);
    return away(corner) < 12 ? corner : leastBy(thetas, away);
  };
  return panel;
}

function drawHistory(svg, problem, { trail, repair }) {
  const panel = new Panel(svg);
  const costs = trail.map((tree) => problem.cost(tree, repair));
  const floor = panel.height - MARGIN.bottom;
  const y = axis([problem.least, ...costs.map((cost) => cost[0])], floor, MARGIN.top);
  const stride = (panel.width - 80) / Math.max(costs.length - 1, 3);
  const points = costs.map((cost, i) => [40 + i * stride, y(cost[0])]);

  const bottom = y(problem.least);
  panel.line("guide best", [
    [6, bottom],
    [panel.width - 6, bottom],
  ]);
  panel.text("best end", [panel.width - 6, bottom + 14], problem.writeLeast());
  if (trail.length === 1 && trail[0].length) {
    panel.text(
      "soft",
      [panel.width / 2, 0.3 * panel.height],
      "Click a dotted edge to see its cycle",
    );
  }
  panel.line("trail", points);
  points.forEach((point, i) => {
    const [last, words] = [i === points.length - 1, problem.writeCost(costs[i])];
    panel.disc(last ? "here" : "corner", point, last ? 5.5 : 3.5);
    const above = ([w]) => [[point[0] + (last && i ? w - 6 : 0), point[1] - 16]];
    if (last || textWidth(words) < stride) panel.label("amount", words, above);
  });
  return panel;
}
