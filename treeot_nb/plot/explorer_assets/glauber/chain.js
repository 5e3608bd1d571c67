// The Glauber chain of chapter 4b, with the Metropolis rule. Flows and costs are exact BigInts.

const magnitude = (x) => (x < 0n ? -x : x);

class Chain {
  constructor({ edges, start, flows, lengths, parentEdges, massUnit, lengthUnit }) {
    this.edges = edges;
    this.spare = [...start];
    this.parentEdges = [...parentEdges]; // for each node, the edge to its parent; null at a root
    this.flows = flows.map(BigInt); // signed: positive from an edge's first node to its second
    this.lengths = lengths.map(BigInt);
    this.costUnit = BigInt(massUnit) * BigInt(lengthUnit);
    this.cost = this.flows.reduce((sum, s, edge) => sum + magnitude(s) * this.lengths[edge], 0n);
    this.count = 0;
  }

  // The edge as an arc that leaves the node `from`.
  arc(edge, from) {
    const [u, v] = this.edges[edge];
    return from === u ? { edge, from, to: v, way: 1n } : { edge, from, to: u, way: -1n };
  }

  pathToRoot(node) {
    const path = [];
    while (this.parentEdges[node] !== null) {
      path.push(this.arc(this.parentEdges[node], node));
      node = path.at(-1).to;
    }
    return path;
  }

  // The arcs of the cycle that a spare edge closes, head to tail, with that edge first.
  cycleOf(edge) {
    const [u, v] = this.edges[edge];
    const [up, down] = [this.pathToRoot(v), this.pathToRoot(u)];
    while (up.length && up.at(-1).edge === down.at(-1)?.edge) {
      up.pop();
      down.pop();
    }
    return [this.arc(edge, u), ...up, ...down.reverse().map((arc) => this.arc(arc.edge, arc.to))];
  }

  // The change in cost if theta is taken from the flow all the way round the cycle.
  rise(cycle, theta) {
    return cycle.reduce((sum, { edge, way }) => {
      const s = this.flows[edge];
      return sum + (magnitude(s - way * theta) - magnitude(s)) * this.lengths[edge];
    }, 0n);
  }

  // cycle[0] enters and cycle[i] leaves, so the piece that is cut off hangs from cycle[0].
  rehang(cycle, i) {
    if (this.parentEdges[cycle[i].from] === cycle[i].edge) {
      for (const { edge, to } of cycle.slice(0, i)) this.parentEdges[to] = edge;
    } else {
      for (const { edge, from } of [...cycle.slice(i + 1), cycle[0]]) this.parentEdges[from] = edge;
    }
  }

  // Take one step, and return what was tried. At an infinite temperature every move is accepted.
  step(temperature) {
    const anyPlaceIn = (list) => Math.floor(Math.random() * list.length);
    const added = anyPlaceIn(this.spare);
    const cycle = this.cycleOf(this.spare[added]);
    const deleted = anyPlaceIn(cycle);
    const theta = cycle[deleted].way * this.flows[cycle[deleted].edge];
    const rise = this.rise(cycle, theta);
    const chance = rise > 0n ? Math.exp(-ratio(rise, this.costUnit) / temperature) : 1;
    const accepted = Math.random() < chance;
    if (accepted && deleted) {
      for (const { edge, way } of cycle) this.flows[edge] -= way * theta;
      this.rehang(cycle, deleted);
      this.spare[added] = cycle[deleted].edge;
      this.cost += rise;
    }
    this.count += 1;
    return { cycle, added: cycle[0].edge, deleted: cycle[deleted].edge, rise, chance, accepted };
  }
}
