// What every explorer does alike. Each adds `begin(data)`, which sets it up, and `paint()`.

const WAY_OF_KEY = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

class Card extends HTMLElement {
  connectedCallback() {
    if (this.shadowRoot) return;
    this.attachShadow({ mode: "open" }).innerHTML = MARKUP;
    this.panels = {};
    this.shadowRoot.addEventListener("keydown", (event) => this.keepKey(event));
    this.begin(JSON.parse(this.dataset.problem));
    // Pages mark their themes in many ways, but each changes the colour that the frame inherits.
    const frame = this.part("frame");
    frame.ontransitionend = frame.onanimationend = () => this.draw();
    new ResizeObserver(() => this.draw()).observe(frame);
  }

  part(id) {
    return this.shadowRoot.getElementById(id);
  }

  // Put plain text into the parts with these ids.
  say(texts) {
    for (const [id, words] of Object.entries(texts)) this.part(id).textContent = words;
  }

  draw() {
    if (!this.part("graph").clientWidth) return;
    const ink = getComputedStyle(this.part("frame")).color;
    const [red, green, blue] = ink.match(/[\d.]+/g).map(Number);
    this.part("card").classList.toggle("dark", red + green + blue > 384);
    this.paint();
  }

  // Saving and running cells stay with the page. Plain keys would edit a notebook, so stop here.
  keepKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.shiftKey && event.key === "Enter") return;
    event.stopPropagation();
    this.press?.(event);
  }

  targetAt(id, event) {
    return this.panels[id]?.hit(event);
  }

  // Light up the mark of a picture that the pointer is near, and hand it to `pick` on a click.
  listenForTargets(id, pick) {
    const svg = this.part(id);
    svg.onpointermove = svg.onpointerleave = (event) => {
      const target = event.type === "pointermove" && this.targetAt(id, event);
      this.panels[id]?.light(target);
      svg.style.cursor = target ? "pointer" : "";
    };
    svg.onclick = (event) => pick(this.targetAt(id, event));
  }

  // The reader picks an edge by a click on the graph, or from the list, which serves the keyboard.
  listenForEdges(graph, pick) {
    const list = this.part("edge");
    list.append(...graph.edges.map((_, edge) => new Option(nameOfEdge(graph, edge), edge)));
    list.onchange = () => pick(Number(list.value));
    this.listenForTargets("graph", (target) => target && pick(target.edge));
  }

  // Call `tick` at this interval until `pause`. An explorer that leaves the page pauses itself.
  play(tick, milliseconds) {
    this.pause();
    this.timer = setInterval(() => (this.isConnected ? tick() : this.pause()), milliseconds);
    this.say({ play: "Pause" });
    this.part("story").ariaLive = "off";
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    this.say({ play: "Play" });
    this.part("story").ariaLive = "polite";
  }
}
