// Axes for a chart of ordinary numbers.

// A number to three digits, or whole if it is large.
function writeRounded(value) {
  const whole = Math.abs(value) >= 1000 && Math.abs(value) < 1e9;
  const words = whole ? Math.round(value).toLocaleString("en") : `${Number(value.toPrecision(3))}`;
  return words.replaceAll("-", "−");
}

// About `count` round numbers from 0 to `top`, no closer together than `finest`.
function roundTicks(top, count, finest = 0) {
  const rough = Math.max(top / count, finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 5, 10].find((k) => k * power >= rough);
  return Array.from({ length: Math.floor(top / gap) + 1 }, (_, i) => i * gap);
}

// Draws axes from 0, with whole numbers across. Returns the map from values to pixels.
function drawAxes(panel, across, up, word) {
  const heights = roundTicks(up, 5);
  const left = 8 + Math.max(...heights.map((y) => textWidth(writeRounded(y))));
  const [right, floor, ceiling] = [panel.width - 22, panel.height - 36, 10];
  const at = (x, y) => [left + (x / across) * (right - left), floor + (y / up) * (ceiling - floor)];
  panel.line("axis", [at(0, up), at(0, 0), at(across, 0)]);
  for (const y of heights) panel.text("soft end", [left - 6, at(0, y)[1]], writeRounded(y));
  for (const x of roundTicks(across, 4, 1)) {
    panel.text("soft", [at(x, 0)[0], floor + 12], writeRounded(x));
  }
  panel.text("soft", [(left + right) / 2, floor + 28], word);
  return at;
}
