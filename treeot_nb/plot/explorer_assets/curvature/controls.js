// One edge at a time: its two walks, the plan between them, and its curvature. Python solved them.

class Explorer extends Card {
  begin(data) {
    this.data = data;
    this.part("card").classList.toggle("large", data.edges.length > 20);
    this.listenForEdges(data, (edge) => this.show(edge));
    this.show(data.start);
  }

  show(edge) {
    const { names, edges, transports } = this.data;
    const { plan, W, kappa } = transports[edge];
    const [x, y] = edges[edge].map((v) => names[v]);
    this.edge = edge;
    this.part("edge").value = edge;
    this.say({ x, y, kappa, total: W, story: tellCurvature(x, y, transports[edge]) });
    this.part("plan").replaceChildren();
    for (const [from, to, mass, far, cost] of plan) {
      const row = this.part("plan").insertRow();
      const move = from === to ? `stay at ${names[from]}` : `${names[from]} → ${names[to]}`;
      for (const words of [move, mass, far, cost]) row.insertCell().textContent = words;
    }
    this.draw();
  }

  paint() {
    this.panels.graph = drawWalks(this.part("graph"), this.data, this.edge);
  }
}

function tellCurvature(x, y, { W, d, kappa, value }) {
  const comparison = {
    positive: "closer together than",
    negative: "further apart than",
    flat: "just as far apart as",
  }[kindOfCurvature(value)];
  return `The two walks are ${comparison} ${x} and ${y} themselves: ${equation("W", W)} and
    ${equation("d", d)}, so ${equation("κ = 1 − W/d", kappa)}. Click another edge.`;
}

function drawWalks(svg, data, chosen) {
  const panel = new Panel(svg);
  const places = placeGraph(panel, data);
  const { at, radius, paths } = places;
  const { walks, plan, bends } = data.transports[chosen];

  panel.line("cycle", paths[chosen], { "stroke-width": 1.6 * radius });
  paths.forEach((points, edge) => {
    const { value } = data.transports[edge];
    const look = { "data-edge": edge, "stroke-width": 1.2 + 2 * Math.min(Math.abs(value), 1) };
    const mark = panel.line(kindOfCurvature(value), points, look);
    panel.targets.push({ edge, points, mark });
    for (const point of points) panel.avoid(point, [2, 2], 1);
  });
  plan.forEach(([from, to], move) => {
    if (from === to) return;
    const line = curve(at[from], at[to], bends[move]);
    drawArrow(panel, "flow", line, radius, 1.8);
    for (const point of steps(24).map(line)) panel.avoid(point, [2, 2], 2);
  });
  const masses = data.names.map((_, v) => walks.map((walk) => walk[v]));
  drawNodes(panel, { names: data.names, masses, captions: ["", ""] }, places);
  return panel;
}
