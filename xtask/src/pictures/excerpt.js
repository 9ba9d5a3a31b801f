// Cuts a report down to its title, its headline figures and its first row of charts, and returns its height.
function inspect(page) {
  const main = page.querySelector("main");
  const headlines = main.querySelectorAll(":scope > .headlines");
  const drawings = [...main.querySelectorAll("figure, .block:has(svg)")];
  if (drawings.length === 0) throw new Error("the report has no chart");

  // A diagram takes the whole width, and charts go two abreast.
  let row = drawings[0];
  if (row.matches("figure")) {
    row = Object.assign(page.createElement("div"), { className: "charts" });
    row.append(...drawings.filter(drawing => drawing.matches("figure")).slice(0, 2));
  }
  main.replaceChildren(...[...headlines].slice(0, 1), row);
  page.querySelector("footer").remove();

  // The system's own face differs more from one machine to the next than this one does.
  page.documentElement.style.fontFamily = "Helvetica, Arial, sans-serif";
  page.body.style.padding = "1.5rem 1.5rem .25rem";
  return Math.ceil(page.body.getBoundingClientRect().bottom);
}
