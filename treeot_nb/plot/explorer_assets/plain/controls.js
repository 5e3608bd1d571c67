// The exchange and nothing else, for a reader who knows no terms yet: add an edge, drop an edge.

class Explorer extends Card {
  begin(data) {
    this.problem = new Problem({ ...data, captions: ["has", "needs"] });
    this.part("card").classList.toggle("large", data.edges.length > 20);
    this.listenForTargets("graph", (target) => this.pick(target?.edge));
    this.show(this.problem.start, null, "");
  }

  pick(edge) {
    const { problem } = this;
    const { tree, cycle } = this.view;
    const leaving = cycle?.arcs.slice(1).find((arc) => arc.edge === edge);
    if (leaving) {
      this.show(leaving.tree, null, tellChange(problem, cycle.change(leaving.s)));
    } else {
      const opened = problem.cycles(tree, false).find((other) => other.entering === edge);
      this.show(tree, edge === cycle?.entering ? null : opened, "");
    }
  }

  show(tree, cycle, news) {
    const { problem } = this;
    const cost = problem.cost(tree, false);
    this.view = { tree, cycle, repair: false, theta: ZERO };
    this.chosen = null;
    this.say({
      cost: problem.writeCost(cost),
      verdict: cost[0] === problem.least ? "the cheapest" : "",
      story: `${news} ${invite(problem, this.view)}`,
      chosen: "The arrow keys choose an edge, and Enter takes it.",
    });
    this.draw();
  }

  press(event) {
    const way = WAY_OF_KEY[event.key];
    if (way) this.chooseNext(way);
    else if (event.key === "Enter" || event.key === " ") this.pick(this.chosen);
    else if (event.key === "Escape") this.pick(null);
    else return;
    event.preventDefault();
  }

  chooseNext(way) {
    const { tree, cycle } = this.view;
    const edges = cycle ? cycle.arcs.slice(1).map((arc) => arc.edge) : tree;
    if (!edges.length) return;
    const now = edges.indexOf(this.chosen);
    this.chosen = edges[now < 0 ? 0 : (now + way + edges.length) % edges.length];
    this.say({ chosen: `Enter ${cycle ? "drops" : "adds"} ${this.problem.writeEdge(this.chosen)}.` });
    this.draw();
  }

  paint() {
    const panel = drawGraph(this.part("graph"), this.problem, this.view);
    panel.light(panel.targets.find((target) => target.edge === this.chosen));
    this.panels.graph = panel;
  }
}

function tellChange(problem, change) {
  if (!sign(change)) return "The cost stayed the same.";
  return `The cost went ${sign(change) < 0 ? "down" : "up"} by ${problem.writeCost(size(change))}.`;
}

function invite(problem, { tree, cycle }) {
  if (cycle) {
    return `Adding ${problem.writeEdge(cycle.entering)} makes a loop. Now click another edge of the
      yellow loop to drop it.`;
  }
  if (problem.cost(tree, false)[0] === problem.least) return "No way to move the mass is cheaper.";
  if (problem.steepest(tree, false)) {
    return "There is a cheaper way. Click a dotted edge to add it.";
  }
  return `There is a cheaper way, but no single swap lowers the cost. Click a dotted edge, and look
    for a swap that keeps the cost the same.`;
}
