// The reader plays, steps and cools the chain.

const MILLISECONDS_A_FRAME = 80;
const HOTTEST = 24; // the slider's last notch, at which the temperature is infinite
const TYPICAL_NOTCH = 14; // where the temperature is the cost of a typical mass on a typical edge
const NOTCHES_A_DECADE = 8;
const SWEEPS_A_NOTCH = 12; // while cooling, how often each spare edge is tried at each notch

class Explorer extends Card {
  begin(data) {
    this.data = data;
    this.part("heat").max = HOTTEST;
    this.part("heat").oninput = () => {
      this.cooling = false;
      this.show(null);
    };
    this.part("play").onclick = () => (this.timer ? this.rest() : this.run());
    this.part("step").onclick = () => {
      this.rest();
      this.show(this.step());
    };
    this.part("cool").onclick = () => {
      if (this.temperature === 0) this.part("heat").value = HOTTEST;
      this.cooling = true;
      this.part("speed").selectedIndex = this.part("speed").length - 1;
      this.run();
    };
    this.part("restart").onclick = () => this.restart();
    this.restart();
  }

  restart() {
    this.chain = new Chain(this.data);
    this.record = new Record();
    this.record.add(this.chain);
    this.part("heat").value = HOTTEST;
    this.rest();
  }

  get temperature() {
    const notch = this.part("heat").valueAsNumber;
    if (notch === HOTTEST) return Infinity;
    if (notch === 0) return 0;
    const tau = this.data.typical * 10 ** ((notch - TYPICAL_NOTCH) / NOTCHES_A_DECADE);
    return Number(tau.toPrecision(2));
  }

  step() {
    const move = this.chain.step(this.temperature);
    this.record.add(this.chain);
    const due = this.chain.count % (SWEEPS_A_NOTCH * this.chain.spare.length) === 0;
    if (this.cooling && due) this.part("heat").stepDown();
    return move;
  }

  run() {
    this.play(() => {
      for (let i = 0; i < Number(this.part("speed").value); i++) this.step();
      if (this.cooling && this.temperature === 0) this.rest();
      else this.show(null);
    }, MILLISECONDS_A_FRAME);
  }

  rest() {
    this.cooling = false;
    this.pause();
    this.show(null);
  }

  writeCost(count) {
    return writeNumber(count, this.chain.costUnit, this.data.fractions);
  }

  show(move) {
    const { chain, temperature } = this;
    const tau = temperature === Infinity ? "∞" : writeRounded(temperature);
    this.move = move;
    this.say({
      cost: this.writeCost(chain.cost),
      verdict: chain.cost === BigInt(this.data.least) ? "optimal" : "",
      count: chain.count.toLocaleString("en"),
      temperature: tau,
      story: move ? this.tellMove(move) : tellTemperature(temperature, tau),
    });
    this.part("heat").ariaValueText = tau;
    this.draw();
  }

  tellMove({ added, deleted, rise, chance, accepted }) {
    const opening = "The green edge closes the yellow cycle";
    if (added === deleted) return `${opening}, and is itself chosen to leave. The tree stays.`;
    const amount = this.writeCost(magnitude(rise));
    if (!accepted) {
      return `${opening}. Deleting the orange edge would raise the cost by ${amount}. That move
        had a chance of ${Math.round(100 * chance)}%, and is refused.`;
    }
    const change = rise ? `${rise > 0n ? "rises" : "falls"} by ${amount}` : "stays level";
    return `${opening}, and the orange edge is deleted. The cost ${change}.`;
  }

  paint() {
    const { chain, data } = this;
    const least = BigInt(data.least);
    const caption = `least cost ${this.writeCost(least)}`;
    drawChain(this.part("graph"), data, chain, this.move);
    drawRecord(this.part("chart"), this.record, chain, ratio(least, chain.costUnit), caption);
  }
}

function tellTemperature(temperature, written) {
  if (temperature === Infinity) {
    return `The chain accepts every exchange, whatever it costs. Step shows one exchange, Play
      makes many, and Cool lowers the temperature little by little.`;
  }
  if (temperature === 0) return "The chain is frozen: it refuses every exchange that costs more.";
  return `An exchange that raises the cost by ${written} is accepted about one time in three, and
    a dearer one less often.`;
}
