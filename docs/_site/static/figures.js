// Each figure becomes a button that opens it, enlarged, in a dialog.
document.addEventListener("DOMContentLoaded", () => {
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  // The width that the figure was drawn for: half its pixels, if it was stored at double density.
  // Sphinx writes it as a style or as an attribute, depending on the version of docutils.
  const fullWidth = (image) =>
    parseFloat(image.style.width || image.getAttribute("width")) || image.naturalWidth;

  function enlarge(image) {
    const large = make("img", { src: image.src, alt: image.alt });
    const view = make("div", { className: "view", tabIndex: 0, autofocus: true }, large);
    const close = make("button", { type: "button" }, "Close");
    const bar = make("div", { className: "bar" }, make("p", {}, image.alt), close);
    const dialog = make("dialog", { className: "enlarged", ariaLabel: "Figure" }, view, bar);
    for (const closer of [view, close]) closer.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    // Sphinx would take Escape for its search highlights, and the dialog would stay open.
    dialog.addEventListener("keydown", (event) => event.stopPropagation());
    document.body.append(dialog);
    dialog.showModal();
    const fits = Math.min(view.clientWidth, (view.clientHeight * image.width) / image.height);
    large.style.width = `${Math.max(Math.min(fits, 2 * fullWidth(image)), 1.4 * image.width)}px`;
  }

  for (const image of document.querySelectorAll("article :is(.cell_output, p, section) > img")) {
    const button = make("button", { type: "button", title: "Enlarge", ariaHasPopup: "dialog" });
    const strip = make("span", { className: "strip" }, button);
    const hint = make("span", { className: "hint", ariaHidden: "true" });
    image.replaceWith(make("span", { className: "enlargeable" }, strip, hint));
    button.append(image);
    button.addEventListener("click", () => enlarge(image));
    const observer = new ResizeObserver(() => {
      button.style.setProperty("--full-width", `${fullWidth(image)}px`);
      const wide = strip.scrollWidth > strip.clientWidth + 1;
      hint.textContent = wide ? "Scroll sideways, or tap to enlarge" : "";
    });
    for (const element of [strip, image]) observer.observe(element);
  }
});
