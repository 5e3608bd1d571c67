// A browser may break the line after a formula, which would strand a full stop on the next one.
document.addEventListener("DOMContentLoaded", () => {
  for (const formula of document.querySelectorAll("span.math")) {
    const text = formula.nextSibling;
    const marks = text instanceof Text && text.data.match(/^[.,;:?!)]+/);
    if (!marks) continue;
    const unbroken = document.createElement("span");
    unbroken.style.whiteSpace = "nowrap";
    formula.replaceWith(unbroken);
    unbroken.append(formula, marks[0]);
    text.deleteData(0, marks[0].length);
  }
});
