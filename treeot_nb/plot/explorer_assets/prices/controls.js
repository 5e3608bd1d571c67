// The reader sets a price at each node, and tries to raise the bill to the cost of the flow.

class Explorer extends Card {
  begin(data) {
    this.market = new Market(data);
    this.handles = data.names.map((_, v) => this.makeHandle(v));
    this.part("board").append(...data.columns.map((v) => this.handles[v]));
    const zeros = data.names.map(() => 0n);
    this.part("restart").onclick = () => this.show(zeros);
    this.part("solve").onclick = () => this.show(this.market.best);
    this.show(zeros);
  }

  // An invisible slider over the node's mark. It outlives each drawing, and so keeps the focus.
  makeHandle(v) {
    const { market } = this;
    const handle = this.part("handle").content.firstElementChild.cloneNode();
    handle.ariaLabel = `Price at ${market.names[v]}`;
    handle.ariaValueMin = 0;
    handle.ariaValueMax = ratio(market.top, market.lengthUnit);
    handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
    handle.onpointermove = (event) => {
      if (!handle.hasPointerCapture(event.pointerId)) return;
      const board = this.panels.chart;
      const away = (price) => Math.abs(board.heightOf(price) - board.pointer(event)[1]);
      this.show(this.prices.with(v, leastBy(market.stops(this.prices, v), away)));
    };
    handle.onkeydown = (event) => {
      const way = WAY_OF_KEY[event.key];
      if (!way) return;
      event.preventDefault();
      const [stops, now] = [market.stops(this.prices, v), this.prices[v]];
      const next = way > 0 ? stops.find((x) => x > now) : stops.findLast((x) => x < now);
      this.show(this.prices.with(v, next ?? now));
    };
    return handle;
  }

  show(prices) {
    const { market } = this;
    const [verdict, story] = judge(market, prices);
    this.prices = prices;
    const bill = market.writeCost(market.bill(prices));
    this.say({ bill, cost: market.writeCost(market.cost), verdict, story });
    this.part("verdict").className = verdict === "certified" ? "optimal" : "";
    this.handles.forEach((handle, v) => {
      handle.ariaValueNow = ratio(prices[v], market.lengthUnit);
      handle.ariaValueText = market.writePrice(prices[v]);
    });
    this.draw();
  }

  paint() {
    drawPricedGraph(this.part("graph"), this.market, this.prices);
    this.panels.chart = drawBoard(this.part("chart"), this.market, this.prices);
    this.panels.chart.at.forEach(([x, y], v) => {
      Object.assign(this.handles[v].style, { left: `${x}px`, top: `${y}px` });
    });
  }
}

// A verdict in a word or two, and the sentences that explain it.
function judge(market, prices) {
  const [bill, steep] = [market.bill(prices), market.tooSteep(prices)];
  const written = market.writeCost(bill);
  if (steep.length) {
    const edges = steep.map((edge) => nameOfEdge(market, edge)).join(", ");
    const why = `The price changes by more than the length along ${edges}.`;
    return ["too steep", `${why} Until you mend that, the bill proves nothing.`];
  }
  if (bill === market.cost) {
    const why = "The price drops by the full length along every arrow, so the bill equals the cost.";
    return ["certified", `${why} No flow costs less than ${written}: this one is a cheapest.`];
  }
  if (bill === market.bill(market.best)) {
    const why = `No prices give a higher bill, so the cheapest flow costs ${written}.`;
    return ["best prices", `${why} This flow costs more, and no prices can certify it.`];
  }
  const { from, to } = market.arcs.find((arc) => !market.isTight(prices, arc));
  const hint = `Make the price drop by the full length from ${market.names[from]} to ${market.names[to]}.`;
  return ["", `These prices prove that no flow costs less than ${written}. ${hint}`];
}
