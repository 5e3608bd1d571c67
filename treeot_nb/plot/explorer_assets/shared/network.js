// The marks of which every picture of a graph is made.

// The nodes' places in pixels and their radius, and each edge as a curve and as points along it.
function placeGraph(panel, { points, edges, bends }, margins = [panel.width < 400 ? 34 : 52, 32]) {
  const at = panel.fit(points, margins, 1.5);
  const spacing = at.map((p) => Math.min(...at.map((q) => distance(p, q) || Infinity)));
  const radius = clamp(0.33 * spacing.sort((a, b) => a - b)[at.length >> 2], 7, 13);
  const crowded = edges.length > panel.width / 12;
  const lines = edges.map(([u, v], edge) => curve(at[u], at[v], bends?.[edge] ?? 0));
  const paths = lines.map((line) => steps(24).map(line));
  return { at, radius, crowded, lines, paths };
}

const nameOfEdge = ({ names, edges }, edge) => edges[edge].map((v) => names[v]).join("–");

const kindOfCurvature = (kappa) => (kappa > 0 ? "positive" : kappa < 0 ? "negative" : "flat");

function drawArrow(panel, kind, line, radius, width) {
  const length = distance(line(0), line(1)) || 1;
  const inset = Math.min((radius + 3) / length, 0.4);
  const neck = 1 - inset - Math.min((5 + 2 * width) / length, 0.2);
  const shaft = steps(8).map((t) => line(inset + t * (neck - inset)));
  const wings = [1, -1].map((side) => beside(line, neck, side * (2.2 + width)));
  panel.line(kind, shaft, { "stroke-width": width });
  panel.line(`${kind} head`, [line(1 - inset), ...wings]);
}

// μ is a red disc and ν a blue square. A node with both shows half of each.
// `captions` holds two words to write in place of those letters; `bare` writes no masses.
function drawNodes(panel, { names, masses, captions }, { at, radius: r, crowded, bare }) {
  at.forEach(([x, y], v) => {
    const [mu, nu] = masses[v];
    if (mu || !nu) panel.disc(mu ? "mu" : "node", [x, y], r);
    if (nu)
      panel.add("rect", "nu", {
        x: mu ? x : x - r,
        y: y - r,
        width: mu ? r : 2 * r,
        height: 2 * r,
      });
    panel.avoid([x, y], [r - 2, r - 2], 30);
  });
  const caption = (side, mass) =>
    captions ? `${captions[side]} ${mass}` : equation("μν"[side], mass);
  const inside = names.every((name) => [...name].length <= (r > 11 ? 3 : 2));
  const few = masses.flat().filter(Boolean).length <= (crowded ? 6 : panel.width / 36);
  at.forEach((point, v) => {
    const [[mu, nu], name] = [masses[v], names[v]];
    const kind = `name ${mu || nu ? "filled" : ""} ${r < 10 ? "small" : ""}`;
    if (inside) panel.text(kind, point, name);
    else panel.labelPoint(crowded ? "small" : "", name, point, r + 2);
    if (bare || !few) return;
    if (mu) panel.labelPoint("mu", caption(0, mu), point, r + 3);
    if (nu) panel.labelPoint("nu", caption(1, nu), point, r + 3);
  });
}
