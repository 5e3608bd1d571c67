// Exact amounts, and how they are written. An amount is a pair of BigInts [a, b] for a + bε.

const ZERO = [0n, 0n];
const plus = (x, y) => [x[0] + y[0], x[1] + y[1]];
const times = (x, k) => [x[0] * k, x[1] * k];
const minus = (x, y) => plus(x, times(y, -1n));
const sign = (x) => Math.sign(Number(x[0] || x[1]));
const compare = (x, y) => sign(minus(x, y));
const size = (x) => times(x, BigInt(sign(x)));
const gcd = (a, b) => (b ? gcd(b, a % b) : a);

// a / b as a float, even where a and b are too large to be floats themselves.
function ratio(a, b) {
  const shift = Math.max(0, `${b}`.length - `${a}`.length + 20);
  return Number(`${(a * 10n ** BigInt(shift)) / b}e-${shift}`);
}

function fraction(count, unit) {
  const common = gcd(count < 0n ? -count : count, unit);
  return unit === common ? `${count / common}` : `${count / common}/${unit / common}`;
}

// count / unit: a short fraction or decimal as it is, anything else rounded and marked so.
function writeNumber(count, unit, fractions) {
  const exact = fraction(count, unit);
  if (exact.length < 9 && (fractions || !exact.includes("/"))) return exact;
  const value = ratio(count, unit);
  const short = (count * 10n ** 6n) % unit === 0n && `${value}`.length < 8;
  return short ? `${value}` : `≈${Number(value.toPrecision(3))}`;
}

function writeAmount([real, tiny], unit, tinyUnit, fractions) {
  const first = real || !tiny ? writeNumber(real, unit, fractions) : "";
  if (!tiny) return first.replaceAll("-", "−");
  const count = writeNumber(tiny < 0n ? -tiny : tiny, tinyUnit, fractions);
  const second = count === "1" ? "ε" : /[/≈]/.test(count) ? `(${count})ε` : `${count}ε`;
  const joint = real ? `\u00a0${tiny < 0n ? "-" : "+"}\u00a0` : tiny < 0n ? "-" : "";
  return (first + joint + second).replaceAll("-", "−");
}

const equation = (name, value) =>
  `${name} = ${value}`.replace("= ≈", "≈ ").replaceAll(" ", "\u00a0");
