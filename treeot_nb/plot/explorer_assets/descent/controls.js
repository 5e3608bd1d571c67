// The element: what the reader has done so far, and what each click, drag and key does to it.

class Explorer extends Card {
  begin(data) {
    this.problem = new Problem(data);
    this.view = { repair: false };
    if (!this.problem.polytope) this.part("polytope").parentNode.remove();
    if (!this.problem.trees) this.part("maps").remove();
    if (this.problem.edges.length > 20) this.part("card").classList.add("large");
    this.listenToButtons();
    this.listenToPointer();
    this.follow([this.problem.start]);
  }

  // Stand at the last of these trees, with no cycle open.
  follow(trail) {
    const [{ repair }, tree] = [this.view, trail.at(-1)];
    this.cycles = this.problem.cycles(tree, repair);
    this.view = { trail, tree, repair };
    const choices = this.cycles.map((cycle) => [cycle.entering, cycle.best]);
    choices.sort((a, b) => compare(a[1], b[1]));
    this.offer("enters", choices, (edge) => this.open(edge));
    this.open(null);
  }

  goTo(tree) {
    if (`${tree}` !== `${this.view.tree}`) this.follow([...this.view.trail, tree]);
  }

  open(entering) {
    const cycle = (this.view.cycle = this.cycles.find((other) => other.entering === entering));
    const arcs = cycle?.corners.filter((arc) => arc.edge !== entering) ?? [];
    const choices = arcs.map((arc) => [arc.edge, cycle.change(arc.s)]);
    this.offer("leaves", choices, (edge) => this.choose(edge));
    this.slide(ZERO);
  }

  // Move θ to the corner of this edge.
  choose(edge) {
    const arc = this.view.cycle.arcs.find((other) => other.edge === edge);
    this.slide(arc.s, edge === this.view.cycle.entering ? null : arc);
  }

  slide(theta, leaving) {
    Object.assign(this.view, { theta, leaving });
    this.replay = null;
    this.write();
    this.draw();
  }

  exchange() {
    if (this.view.leaving) this.goTo(this.view.leaving.tree);
  }

  // The step is taken at once. The pictures then catch up, sliding θ to the median.
  descend() {
    const step = this.problem.steepest(this.view.tree, this.view.repair);
    if (!step) return;
    const before = { ...this.view, cycle: step.cycle, theta: ZERO, leaving: null };
    this.goTo(step.tree);
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    const began = performance.now();
    const tick = () => {
      if (this.replay !== before) return;
      const time = performance.now() - began;
      const tenths = BigInt(Math.floor(clamp((time - 400) / 60, 0, 10)));
      const theta = step.s.map((part) => (part * tenths) / 10n);
      Object.assign(before, { theta, leaving: tenths < 10n ? null : step });
      if (time > 1600) this.replay = null;
      this.draw();
      setTimeout(tick, 60);
    };
    this.replay = before;
    tick();
  }

  listenToButtons() {
    this.part("steepest").onclick = () => this.descend();
    this.part("exchange").onclick = () => this.exchange();
    this.part("undo").onclick = () =>
      this.view.trail[1] && this.follow(this.view.trail.slice(0, -1));
    this.part("restart").onclick = () => this.follow([this.problem.start]);
    this.part("repair").onchange = ({ target }) => {
      const { trail, cycle, leaving } = this.view;
      this.view.repair = target.checked;
      this.follow(trail);
      if (cycle) this.open(cycle.entering);
      if (leaving) this.choose(leaving.edge);
    };
  }

  targetAt(id, event) {
    return this.replay ? null : super.targetAt(id, event);
  }

  listenToPointer() {
    for (const svg of this.shadowRoot.querySelectorAll("svg:not(#chart)")) {
      this.listenForTargets(svg.id, (target) => {
        if (target?.tree) this.goTo(target.tree);
        else if (!target || target.edge === this.view.cycle?.entering) this.open(null);
        else if (this.view.tree.includes(target.edge)) this.open(target.edge);
        else this.choose(target.edge);
      });
    }
    const chart = this.part("chart");
    chart.onpointerdown = (event) => {
      if (!this.view.cycle || event.button) return;
      chart.setPointerCapture(event.pointerId);
      chart.onpointermove(event);
    };
    chart.onpointermove = (event) => {
      const { cycle } = this.view;
      if (!cycle || !chart.hasPointerCapture(event.pointerId)) return;
      const theta = this.panels.chart.thetaAt(event);
      const empty = (arc) => arc.edge !== cycle.entering && !compare(arc.s, theta);
      this.slide(theta, [cycle.median, ...cycle.arcs].find(empty));
    };
  }

  press(event) {
    const { cycle, theta, leaving } = this.view;
    const way = WAY_OF_KEY[event.key];
    if (event.key === "Escape") this.open(null);
    else if (event.key === "Enter" && event.target.matches("button, #repair, input:not(:checked)"))
      event.target.click();
    else if (event.key === "Enter") this.exchange();
    else if (way && cycle && event.target.id === "chart") {
      const corners = way > 0 ? cycle.corners : [...cycle.corners].reverse();
      const now = corners.indexOf(leaving ?? (sign(theta) ? null : cycle.arcs[0]));
      const next =
        now < 0 ? corners.find((arc) => compare(arc.s, theta) === way) : corners[now + 1];
      if (next) this.choose(next.edge);
    } else return;
    event.preventDefault();
  }

  // A radio button for each edge, with the change in cost that it brings.
  offer(id, choices, pick) {
    const focused = this.part(id).contains(this.shadowRoot.activeElement);
    const chips = choices.map(([edge, change]) => {
      const chip = this.part("chip").content.firstElementChild.cloneNode(true);
      const [input, name, amount] = chip.children;
      Object.assign(input, { name: id, value: edge, onchange: () => pick(edge) });
      name.textContent = this.problem.writeEdge(edge);
      amount.textContent = this.problem.writeChange(change);
      amount.classList.toggle("gain", sign(change) < 0);
      return chip;
    });
    this.part(id).replaceChildren(...chips);
    this.part(id).scrollTop = 0;
    if (focused) this.part("enters").querySelector("input").focus({ preventScroll: true });
  }

  write() {
    const { problem, view } = this;
    const { tree, trail, repair, cycle, theta, leaving } = view;
    const cost = problem.cost(tree, repair);
    const verdict = verdictOn(problem, view);
    const texts = {
      cost: problem.writeCost(cost),
      verdict,
      story: tellStory(problem, view),
    };
    this.say(texts);
    this.part("cost").title = fraction(cost[0], problem.costUnit);
    this.part("verdict").className = verdict;
    // A button that is truly disabled would drop the focus, and the next key would go to the page.
    const usable = {
      steepest: problem.steepest(tree, repair),
      exchange: leaving,
      undo: trail[1],
      restart: trail[1],
    };
    for (const [id, yes] of Object.entries(usable))
      this.part(id).setAttribute("aria-disabled", !yes);
    for (const input of this.shadowRoot.querySelectorAll("[type=radio]")) {
      input.checked =
        Number(input.value) === (input.name === "enters" ? cycle?.entering : leaving?.edge);
      const [chip, list] = [input.parentNode, input.closest("div")];
      if (input.checked)
        list.scrollTop = clamp(list.scrollTop, chip.offsetTop - 80, chip.offsetTop - 3);
    }
    const mass = (amount) => ratio(amount?.[0] ?? 0n, problem.massUnit);
    Object.assign(this.part("chart"), {
      ariaDisabled: !cycle,
      ariaValueMin: mass(cycle?.corners[0].s),
      ariaValueMax: mass(cycle?.corners.at(-1).s),
      ariaValueNow: mass(theta),
      ariaValueText: problem.writeMass(theta),
    });
    const kept = [...problem.edges.keys()].filter((edge) => !tree.includes(edge));
    this.part("graph").ariaLabel =
      `The graph, with the tree ${kept.map(problem.writeEdge).join(", ")}`;
  }

  paint() {
    const view = this.replay ?? this.view;
    const caption = `Cost of the cycle: drag θ${view.repair ? " (ε is drawn large)" : ""}`;
    this.part("plotted").textContent = view.cycle ? caption : "Cost at each step";
    const chart = view.cycle ? drawCycleCost : drawHistory;
    const painters = { graph: drawGraph, chart, states: drawStates, polytope: drawPolytope };
    for (const svg of this.shadowRoot.querySelectorAll("svg")) {
      this.panels[svg.id] = painters[svg.id](svg, this.problem, view);
    }
  }
}
