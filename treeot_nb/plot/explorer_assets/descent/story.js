// What the explorer says about where the reader stands.

function verdictOn(problem, { tree, repair }) {
  if (problem.cost(tree, false)[0] === problem.least) return "optimal";
  return problem.steepest(tree, repair) ? "" : "stuck";
}

function describeChange(problem, change) {
  if (!sign(change)) return "the cost stays level";
  const [way, [real, tiny]] = [sign(change) < 0 ? "falls" : "rises", size(change)];
  if (real) return `the cost ${way} by ${problem.writeCost([real, tiny])}`;
  const amount = writeNumber(tiny, problem.lengthUnit, problem.fractions);
  return `the true cost stays level, but the tie-breaker ${way} by ${amount}`;
}

function describeLastStep(problem, { trail, repair }) {
  if (trail.length < 2) return "";
  const [before, after] = trail.slice(-2);
  const only = (a, b) =>
    a
      .filter((edge) => !b.includes(edge))
      .map(problem.writeEdge)
      .join(", ");
  const change = describeChange(
    problem,
    minus(problem.cost(after, repair), problem.cost(before, repair)),
  );
  return `With ${only(before, after)} in and ${only(after, before)} out, ${change}.`;
}

function describeTree(problem, view) {
  const [W, onward] = [problem.writeLeast(), problem.steepest(view.tree, view.repair)];
  const verdict = verdictOn(problem, view);
  if (verdict === "stuck") {
    return `No neighbour is cheaper, so the printed rule stops here, above ${W}.
      Cross the plateau by a level exchange of your own, or switch on the repair.`;
  }
  if (verdict === "optimal") {
    const rest = onward
      ? " The descent goes on by level steps, until its potential proves that."
      : "";
    return `This tree is optimal: no flow costs less than ${W}.${rest}`;
  }
  if (onward.cycle.best[0])
    return "Choose a spare edge to see the cycle that it closes, or take the steepest step.";
  return `No neighbour has a lower true cost. But every node sends ε to the root, which tilts the
    plateau: ${problem.writeEdge(onward.cycle.entering)} leads downhill.`;
}

function describeCycle(problem, { cycle, theta, leaving }) {
  const [entering, change] = [
    problem.writeEdge(cycle.entering),
    describeChange(problem, cycle.change(theta)),
  ];
  const at = `At ${equation("θ", problem.writeMass(theta))}`;
  if (leaving)
    return `${at}, ${problem.writeEdge(leaving.edge)} is empty. If it leaves and ${entering} enters, ${change}.`;
  if (sign(theta))
    return `${at}, ${change}. No edge of the cycle is empty, so none can leave: drag on to a corner.`;
  const tails = cycle.arcs.map(
    ({ edge, way }) => problem.names[problem.edges[edge][way > 0n ? 0 : 1]],
  );
  return `${entering} closes the cycle ${[...tails, tails[0]].join(" → ")}. Drag θ to send that much less
    mass round it. At each corner of c(θ) an edge runs empty and may leave.`;
}

function tellStory(problem, view) {
  if (view.cycle) return describeCycle(problem, view);
  return `${describeLastStep(problem, view)} ${describeTree(problem, view)}`;
}
