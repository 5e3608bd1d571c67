// The mathematics of chapter 5. Nodes and edges are numbers; a tree is its sorted spare edges.

const exchanged = (tree, entering, leaving) =>
  [...tree.filter((edge) => edge !== entering), leaving].sort((a, b) => a - b);

class Problem {
  constructor(data) {
    Object.assign(this, data);
    [this.excess, this.lengths] = [data.excess.map(BigInt), data.lengths.map(BigInt)];
    [this.massUnit, this.lengthUnit] = [BigInt(data.massUnit), BigInt(data.lengthUnit)];
    this.costUnit = this.massUnit * this.lengthUnit;
    // The printed rule cannot tell an optimum from a plateau, so only the repaired one judges.
    let tree = this.start;
    for (let step; (step = this.steepest(tree, true));) tree = step.tree;
    this.least = this.cost(tree, false)[0];
  }

  // Every node with its way up, parents first. The first node of each component is a root.
  hang(tree) {
    const hung = new Map();
    this.names.forEach((_, root) => {
      const queue = hung.has(root) ? [] : [root];
      if (queue.length) hung.set(root, { depth: 0 });
      for (const parent of queue) {
        this.edges.forEach(([u, v], edge) => {
          const child = u === parent ? v : v === parent ? u : parent;
          if (hung.has(child) || tree.includes(edge)) return;
          const depth = hung.get(parent).depth + 1;
          hung.set(child, { parent, edge, depth, way: child === u ? 1n : -1n });
          queue.push(child);
        });
      }
    });
    return hung;
  }

  // The signed flow along each edge. The repair puts ε on every node but the roots.
  flows(tree, repair) {
    const below = this.excess.map((mass) => [mass, repair ? 1n : 0n]);
    const flows = this.edges.map(() => ZERO);
    for (const [child, { parent, edge, way, depth }] of [...this.hang(tree)].reverse()) {
      if (!depth) continue;
      flows[edge] = times(below[child], way);
      below[parent] = plus(below[parent], below[child]);
    }
    return flows;
  }

  cost(tree, repair) {
    const parts = this.flows(tree, repair).map((s, edge) => times(size(s), this.lengths[edge]));
    return parts.reduce(plus);
  }

  // The fundamental cycle of every spare edge.
  cycles(tree, repair) {
    const [hung, flows] = [this.hang(tree), this.flows(tree, repair)];
    return tree.map((entering) => {
      let [u, v] = this.edges[entering];
      const [up, down] = [[{ edge: entering, way: 1n }], []];
      while (u !== v) {
        const [a, b] = [hung.get(u), hung.get(v)];
        if (b.depth >= a.depth) {
          up.push({ edge: b.edge, way: b.way });
          v = b.parent;
        } else {
          down.unshift({ edge: a.edge, way: -a.way });
          u = a.parent;
        }
      }
      const arcs = [...up, ...down].map(({ edge, way }) => ({
        edge,
        way,
        s: times(flows[edge], way),
        length: this.lengths[edge],
        tree: exchanged(tree, entering, edge),
      }));
      return new Cycle(arcs);
    });
  }

  // The step that `steepest_descent` takes, if any: the first of the exchanges that gain most.
  steepest(tree, repair) {
    if (!this.cost(tree, false)[0]) return null;
    let best = null;
    for (const cycle of this.cycles(tree, repair)) {
      if (compare(cycle.best, best?.cycle.best ?? ZERO) < 0) best = { cycle, ...cycle.median };
    }
    return best;
  }

  writeMass = (x) => writeAmount(x, this.massUnit, 1n, this.fractions);
  writeCost = (x) => writeAmount(x, this.costUnit, this.lengthUnit, this.fractions);
  writeChange = (x) =>
    sign(x) ? this.writeCost(x).replace(/^≈?/, sign(x) > 0 ? "$&+" : "$&") : "no gain";
  writeLeast = () => equation("W", this.writeCost([this.least, 0n]));
  writeLength = (edge) => writeNumber(this.lengths[edge], this.lengthUnit, this.fractions);
  writeEdge = (edge) => nameOfEdge(this, edge);
}

// Arcs head to tail, the entering edge first. Each holds the tree that remains if it leaves.
class Cycle {
  constructor(arcs) {
    this.arcs = arcs;
    this.entering = arcs[0].edge;
    this.corners = [...arcs].sort((a, b) => compare(a.s, b.s));
    const total = arcs.reduce((sum, arc) => sum + arc.length, 0n);
    let passed = 0n;
    this.median = this.corners.find((arc) => 2n * (passed += arc.length) >= total);
    this.best = this.change(this.median.s);
  }

  // c(θ).
  cost(theta) {
    return this.arcs.map((arc) => times(size(minus(arc.s, theta)), arc.length)).reduce(plus);
  }

  change(theta) {
    return minus(this.cost(theta), this.cost(ZERO));
  }
}
