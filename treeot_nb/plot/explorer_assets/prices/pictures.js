// The graph with its flow, and the board on which each node stands as high as its price.

function kindsOfEdges(market, prices) {
  const kinds = market.edges.map(() => "slack");
  for (const arc of market.arcs) if (market.isTight(prices, arc)) kinds[arc.edge] = "tight";
  for (const edge of market.tooSteep(prices)) kinds[edge] = "steep";
  return kinds;
}

function drawPricedGraph(svg, market, prices) {
  const panel = new Panel(svg);
  const places = placeGraph(panel, market);
  const { at, radius, lines, paths } = places;

  kindsOfEdges(market, prices).forEach((kind, edge) => {
    panel.line(kind, paths[edge], { "data-edge": edge });
    for (const point of paths[edge]) panel.avoid(point, [3, 3], 1);
  });
  for (const { from, edge } of market.arcs) {
    const forwards = from === market.edges[edge][0];
    drawArrow(panel, "flow", forwards ? lines[edge] : (t) => lines[edge](1 - t), radius, 1.8);
  }
  drawNodes(panel, market, places);
  at.forEach((point, v) => {
    panel.labelPoint("price", equation("φ", market.writePrice(prices[v])), point, radius + 3);
  });
  for (const { edge, mass } of market.arcs) {
    panel.labelCurve("amount", market.writeMass(mass), lines[edge]);
  }
  lines.forEach((line, edge) => {
    const length = equation("ℓ", market.writePrice(market.lengths[edge]));
    if (market.weighted) panel.labelCurve("soft", length, line);
  });
}

// The panel that this returns has the nodes' places `at`, and `heightOf` for any price.
function drawBoard(svg, market, prices) {
  const panel = new Panel(svg);
  const [left, floor, ceiling] = [26, panel.height - 24, 20];
  const slot = (panel.width - left) / prices.length;
  const across = (v) => left + slot * (market.columns.indexOf(v) + 0.5);
  const heightOf = (price) => floor + (ceiling - floor) * ratio(price, market.top);
  const at = prices.map((price, v) => [across(v), heightOf(price)]);

  const top = ratio(market.top, market.lengthUnit);
  for (const tick of roundTicks(top, 5, ratio(market.notch, market.lengthUnit))) {
    panel.text("soft start", [0, floor + ((ceiling - floor) * tick) / top], writeRounded(tick));
  }
  for (const [x] of at) {
    panel.line("track", [
      [x, floor],
      [x, ceiling],
    ]);
  }
  kindsOfEdges(market, prices).forEach((kind, edge) => {
    const [p, q] = market.edges[edge].map((v) => at[v]).sort((a, b) => a[0] - b[0]);
    const passesOthers = q[0] - p[0] > 1.5 * slot;
    panel.line(kind, steps(12).map(curve(p, q, passesOthers ? 0.14 : 0)));
  });
  const radius = Math.min(13, 0.45 * slot);
  drawNodes(panel, market, { at, radius, bare: true });
  return Object.assign(panel, { at, heightOf });
}
