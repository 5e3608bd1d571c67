// The mathematics of chapter 1, on BigInts: prices are in units of length, flows in units of mass.

class Market {
  constructor(data) {
    Object.assign(this, data);
    for (const name of ["excess", "lengths", "best"]) this[name] = data[name].map(BigInt);
    for (const name of ["massUnit", "lengthUnit", "top", "notch"]) this[name] = BigInt(data[name]);
    this.arcs = data.arcs.map(([from, to, edge, mass]) => ({ from, to, edge, mass: BigInt(mass) }));
    this.cost = this.arcs.reduce((sum, { edge, mass }) => sum + mass * this.lengths[edge], 0n);
  }

  bill(prices) {
    return prices.reduce((sum, price, v) => sum + price * this.excess[v], 0n);
  }

  // The edges along which the price changes by more than the length.
  tooSteep(prices) {
    return [...this.edges.keys()].filter((edge) => {
      const [u, v] = this.edges[edge];
      const drop = prices[u] - prices[v];
      return drop > this.lengths[edge] || -drop > this.lengths[edge];
    });
  }

  isTight(prices, { from, to, edge }) {
    return prices[from] - prices[to] === this.lengths[edge];
  }

  // Where the price of v can stop, in order: at each notch, and a full length from a neighbour's.
  stops(prices, v) {
    const stops = [];
    for (let price = 0n; price <= this.top; price += this.notch) stops.push(price);
    this.edges.forEach(([a, b], edge) => {
      if (a !== v && b !== v) return;
      const neighbour = prices[a === v ? b : a];
      stops.push(neighbour - this.lengths[edge], neighbour + this.lengths[edge]);
    });
    return stops.filter((price) => price >= 0n && price <= this.top).sort((a, b) => Number(a - b));
  }

  write = (count, unit) => writeNumber(count, unit, this.fractions).replaceAll("-", "−");
  writeMass = (count) => this.write(count, this.massUnit);
  writePrice = (count) => this.write(count, this.lengthUnit);
  writeCost = (count) => this.write(count, this.massUnit * this.lengthUnit);
}
