// The graph, with its tree, its flow, and the cycle that is open.

function drawGraph(svg, problem, { tree, repair, cycle, theta, leaving }) {
  const panel = new Panel(svg);
  const places = placeGraph(panel, problem);
  const { at, radius, crowded, lines, paths } = places;

  const flows = problem.flows(tree, repair);
  const heaviest = problem.excess.reduce((sum, mass) => (mass > 0n ? sum + mass : sum), 1n);
  const onCycle = new Set(cycle?.arcs.map((arc) => arc.edge));
  for (const arc of cycle?.arcs ?? []) {
    flows[arc.edge] = times(minus(arc.s, theta), arc.way);
    panel.line("cycle", paths[arc.edge], { "stroke-width": 1.6 * radius });
  }
  paths.forEach((points, edge) => {
    const spare = tree.includes(edge);
    const role = edge === cycle?.entering ? "enters" : spare ? "spare" : "tree";
    const mark = panel.line(edge === leaving?.edge ? "leaves" : role, points, {
      "data-edge": edge,
      "stroke-width": role === "spare" ? 1.6 : 0.7 * radius,
    });
    if (spare || onCycle.has(edge)) panel.targets.push({ edge, points, mark });
    for (const point of points) panel.avoid(point, [2, 2], 1);
  });
  flows.forEach((flow, edge) => {
    if (!sign(flow)) return;
    const line = sign(flow) > 0 ? lines[edge] : (t) => lines[edge](1 - t);
    const share = Math.min(ratio(size(flow)[0], heaviest), 1.5);
    drawArrow(panel, flow[0] ? "flow" : "flow tiny", line, radius, 1.2 + (share * radius) / 5);
  });

  drawNodes(panel, problem, places);
  for (const [v, { depth }] of repair ? problem.hang(tree) : []) {
    if (!depth) panel.labelPoint("tiny", "root", at[v], radius + 3);
  }
  lines.forEach((line, edge) => {
    if (crowded && (!onCycle.has(edge) || distance(line(0), line(1)) < 45)) return;
    const flow = size(flows[edge]);
    const kind = flow[0] || !flow[1] ? "amount" : "amount tiny";
    if (sign(flow) || onCycle.has(edge)) panel.labelCurve(kind, problem.writeMass(flow), line);
    const length = equation(problem.captions ? "length" : "ℓ", problem.writeLength(edge));
    if (problem.weighted) panel.labelCurve("soft", length, line);
  });
  return panel;
}
