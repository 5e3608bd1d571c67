// Where the tree is: in the state graph, and in the polytope.

const placeOf = (problem, tree) => problem.trees.findIndex((other) => `${other}` === `${tree}`);

function distinct(amounts) {
  return [...amounts].sort(compare).filter((x, i, all) => !i || compare(x, all[i - 1]));
}

// A row for each cost, the dearest on top. The repair tilts each row by its tie-breakers.
function placeTrees(panel, problem, repair) {
  const costs = problem.trees.map((tree) => problem.cost(tree, repair));
  const levels = distinct(costs.map((cost) => [cost[0], 0n]));
  const labels = levels.map(problem.writeCost);
  const left = Math.max(...labels.map(textWidth)) + 16;
  const storey = (panel.height - 20) / (levels.length - 0.4);
  const at = [];
  let [radius, lastLabel] = [5.5, Infinity];
  levels.forEach(([level], k) => {
    const row = [...costs.keys()].filter((i) => costs[i][0] === level);
    const ties = distinct(row.map((i) => costs[i]));
    const [y, slot] = [
      panel.height - 10 - (k + 0.3) * storey,
      (panel.width - left - 12) / row.length,
    ];
    radius = clamp(0.42 * slot, 2, radius);
    row.forEach((i, column) => {
      const tilt = (ties.findIndex((x) => !compare(x, costs[i])) + 0.5) / ties.length - 0.5;
      at[i] = [left + (column + (i + 0.5) / costs.length) * slot, y - 0.7 * storey * tilt];
    });
    if (lastLabel - y < 16) return;
    panel.text(k ? "soft end" : "best end", [left - 14, y], labels[k]);
    lastLabel = y;
  });
  return { at, radius, costs };
}

function drawStates(svg, problem, { tree, trail, repair, cycle, leaving }) {
  const panel = new Panel(svg);
  const { at, radius, costs } = placeTrees(panel, problem, repair);
  const here = placeOf(problem, tree);
  const linked = (i, j) =>
    problem.trees[i].filter((e) => !problem.trees[j].includes(e)).length === 1;
  const link = (kind, i, j) => {
    const [p, q] = [at[i], at[j]].sort((a, b) => a[0] - b[0]);
    const bend = costs[i][0] === costs[j][0] ? Math.min(0.3, 14 / distance(p, q)) : 0;
    panel.line(kind, steps(bend ? 10 : 1).map(curve(p, q, bend)));
  };
  const family = cycle?.arcs.map((arc) => placeOf(problem, arc.tree)) ?? [];
  const visited = trail.map((other) => placeOf(problem, other));

  for (const i of family) panel.disc("family", at[i], radius + 5);
  at.forEach((_, i) => at.forEach((_, j) => i < j && linked(i, j) && link("link faint", i, j)));
  at.forEach((_, i) => linked(here, i) && link("link", here, i));
  visited.forEach((i, k) => k && linked(visited[k - 1], i) && link("trail", visited[k - 1], i));
  at.forEach((point, i) => {
    const mark = panel.disc(costs[i][0] === problem.least ? "best" : "node", point, radius);
    panel.targets.push({ tree: problem.trees[i], points: [point], mark });
  });
  if (leaving) panel.disc("next", at[placeOf(problem, leaving.tree)], radius + 4);
  panel.disc("here", at[here], radius + 2);
  return panel;
}

function drawPolytope(svg, problem, { tree, cycle, theta }) {
  const panel = new Panel(svg);
  const { points, edges, vertexOf } = problem.polytope;
  const at = panel.fit(points, [56, 24], 2);
  const pointOf = (other) => at[vertexOf[placeOf(problem, other)]];
  const corners = cycle?.corners ?? [];

  if (cycle)
    panel.line(
      "cycle",
      corners.map((arc) => pointOf(arc.tree)),
      { "stroke-width": 10 },
    );
  for (const [k, m, lifts] of edges) {
    panel.line(lifts ? "link" : "link unlifted", [at[k], at[m]], { opacity: 30 / edges.length });
    for (const t of steps(12)) panel.avoid(between(at[k], at[m], t), [1, 1], 1);
  }
  at.forEach((point, k) => {
    const first = problem.trees[vertexOf.indexOf(k)];
    const cost = problem.cost(first, false);
    const mark = panel.disc(cost[0] === problem.least ? "best" : "node", point, 4.5);
    panel.targets.push({ tree: first, points: [point], mark });
    if (at.length <= 10) panel.labelPoint("soft", `cost ${problem.writeCost(cost)}`, point, 9);
  });
  // From one corner of c(θ) to the next, the flow moves straight from one vertex to another.
  let here = cycle ? null : pointOf(tree);
  corners.slice(1).forEach((b, i) => {
    const [a, t] = [corners[i], theta[0]];
    if (t < a.s[0] || t > b.s[0]) return;
    here = between(pointOf(a.tree), pointOf(b.tree), ratio(t - a.s[0], b.s[0] - a.s[0] || 1n));
  });
  if (here) panel.disc("here", here, 7);
  return panel;
}
