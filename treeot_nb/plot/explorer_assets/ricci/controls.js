// The rounds of a Ricci flow, which Python ran. An edge that surgery removed has the length null.

const MILLISECONDS_A_ROUND = 450;

class Explorer extends Card {
  begin(data) {
    this.data = data;
    this.last = data.rounds.length - 1;
    this.part("round").max = this.last;
    this.part("round").oninput = ({ target }) => {
      this.pause();
      this.show(target.valueAsNumber, this.edge);
    };
    this.part("play").onclick = () => (this.timer ? this.pause() : this.playToTheEnd());
    this.listenForEdges(data, (edge) => this.show(this.round, edge));
    this.show(0, data.start);
  }

  playToTheEnd() {
    if (this.round === this.last) this.show(0, this.edge);
    this.play(() => {
      this.show(Math.min(this.round + 1, this.last), this.edge);
      if (this.round === this.last) this.pause();
    }, MILLISECONDS_A_ROUND);
  }

  show(round, edge) {
    Object.assign(this, { round, edge });
    this.part("round").value = round;
    this.part("edge").value = edge;
    this.say({ count: `${round} of ${this.last}`, story: tellRound(this.data, round, edge) });
    this.draw();
  }

  paint() {
    this.panels.graph = drawRound(this.part("graph"), this.data, this.round, this.edge);
    drawLengths(this.part("chart"), this.data, this.round, this.edge);
  }
}

function tellRound(data, round, edge) {
  const { lengths, curvatures } = data.rounds[round];
  const name = nameOfEdge(data, edge);
  if (lengths[edge] === null) return `Surgery has removed the edge ${name}.`;
  const now = `The edge ${name} has length ${writeRounded(lengths[edge])} and curvature
    ${writeRounded(curvatures[edge])}.`;
  const next = data.rounds[round + 1]?.lengths[edge];
  if (next === undefined) return `${now} This is the last round.`;
  if (next === null) return `${now} In the next round, surgery removes it.`;
  return `${now} The next round gives it the length ${writeRounded(next)}.`;
}

function drawRound(svg, { names, edges, rounds }, round, followed) {
  const panel = new Panel(svg);
  const { points, lengths, curvatures } = rounds[round];
  const { at, paths } = placeGraph(panel, { points, edges }, [22, 22]);

  if (lengths[followed] !== null) panel.line("cycle", paths[followed], { "stroke-width": 14 });
  paths.forEach((path, edge) => {
    if (lengths[edge] === null) return;
    const kappa = curvatures[edge];
    const look = { "data-edge": edge, "stroke-width": 1 + 2 * Math.min(Math.abs(kappa), 1) };
    const mark = panel.line(kindOfCurvature(kappa), path, look);
    panel.targets.push({ edge, points: path, mark });
  });
  for (const point of at) {
    panel.disc("node", point, 4);
    panel.avoid(point, [4, 4], 5);
  }
  for (const v of edges[followed]) panel.labelPoint("amount", names[v], at[v], 7);
  return panel;
}

function drawLengths(svg, { edges, rounds }, round, followed) {
  const panel = new Panel(svg);
  const longest = Math.max(...rounds.map(({ lengths }) => Math.max(...lengths)));
  const at = drawAxes(panel, rounds.length - 1 || 1, longest, "round");
  const trail = (edge) =>
    rounds.flatMap(({ lengths }, i) => (lengths[edge] === null ? [] : [at(i, lengths[edge])]));

  for (const edge of edges.keys()) panel.line("other", trail(edge));
  panel.line("plumb", [at(round, 0), at(round, longest)]);
  panel.line("followed", trail(followed));
  const here = trail(followed)[round];
  if (here) panel.disc("here", here, 5);
}
