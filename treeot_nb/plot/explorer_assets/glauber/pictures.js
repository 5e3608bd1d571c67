// The chain's present tree, and the chart of its cost.

// `move` is the last step, whose cycle is then marked, or null.
function drawChain(svg, data, chain, move) {
  const panel = new Panel(svg);
  const at = panel.fit(data.points, [14, 14], 1);
  const ends = data.edges.map((edge) => edge.map((v) => at[v]));
  const spacing = ends.map((pair) => distance(...pair)).sort((a, b) => a - b)[ends.length >> 1];
  const band = clamp(spacing / 5, 2, 8);
  const line = (kind, edge, width) => {
    const path = steps(data.bends[edge] ? 12 : 1).map(curve(...ends[edge], data.bends[edge]));
    panel.line(kind, path, { "data-edge": edge, "stroke-width": width });
  };

  for (const { edge } of move?.cycle ?? []) line("cycle", edge, 2.6 * band);
  const spare = new Set(chain.spare);
  for (const edge of data.edges.keys()) {
    if (spare.has(edge)) line("spare", edge, 1);
    else line("tree", edge, band);
  }
  if (move) line("enters", move.added, 1.3 * band);
  if (move && move.deleted !== move.added) line("leaves", move.deleted, 1.3 * band);
  const excess = data.excess.map(BigInt);
  const supply = excess.reduce((sum, mass) => (mass > 0n ? sum + mass : sum), 0n);
  chain.flows.forEach((flow, edge) => {
    if (flow) line("load", edge, 0.4 + band * Math.sqrt(ratio(magnitude(flow), supply)));
  });

  const largest = excess.map(magnitude).reduce((a, b) => (a > b ? a : b));
  at.forEach(([x, y], v) => {
    if (!excess[v]) return;
    const r = band * (0.5 + 0.8 * Math.sqrt(ratio(magnitude(excess[v]), largest)));
    if (excess[v] > 0n) panel.disc("mu", [x, y], r);
    else panel.add("rect", "nu", { x: x - r, y: y - r, width: 2 * r, height: 2 * r });
  });
}

// The costs so far, as [step, cost]. A long run keeps every second step, then every fourth, ...
class Record {
  static MOST_POINTS = 800;
  points = [];
  stride = 1;

  add(chain) {
    if (chain.count % this.stride) return;
    this.points.push([chain.count, ratio(chain.cost, chain.costUnit)]);
    if (this.points.length <= Record.MOST_POINTS) return;
    this.stride *= 2;
    this.points = this.points.filter(([step]) => step % this.stride === 0);
  }
}

function drawRecord(svg, record, chain, least, caption) {
  const panel = new Panel(svg);
  const points = [...record.points, [chain.count, ratio(chain.cost, chain.costUnit)]];
  const dearest = Math.max(...points.map(([, cost]) => cost));
  const across = Math.max(chain.count, 20);
  const at = drawAxes(panel, across, 1.1 * dearest || 1, "step");

  const [x, y] = at(across, least);
  panel.line("guide best", [at(0, least), [x, y]]);
  panel.text("best end", [x, y + 12], caption);
  const trail = points.map((point) => at(...point));
  panel.line("trail", trail);
  panel.disc("here", trail.at(-1), 4.5);
}
