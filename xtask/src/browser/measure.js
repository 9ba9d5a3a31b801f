// What a reader of the page would see, in pixels.
function inspect(page) {
  const all = (selector, within = page) => [...within.querySelectorAll(selector)];
  const isSeen = element => {
    const { width, height } = element.getBoundingClientRect();
    return element.checkVisibility({ opacityProperty: true, visibilityProperty: true }) && width + height > 0;
  };
  const lines = element => {
    const range = page.createRange();
    range.selectNodeContents(element);
    return range.getClientRects().length;
  };
  const chart = figure => {
    // A figure may hold a drawing for each shape of screen.
    const drawings = all("svg", figure).filter(isSeen);
    const { width, height, right } = drawings[0]?.getBoundingClientRect() ?? new DOMRect();
    return {
      title: figure.querySelector("figcaption").innerText,
      drawings: drawings.length,
      width, height, right,
      shapes: all("svg :is(polyline, polygon, rect, circle)", figure).filter(isSeen).length,
      labels: all("svg text", figure).filter(isSeen).length,
    };
  };
  return {
    width: page.documentElement.scrollWidth,
    headlines: all(".headlines div").filter(isSeen).map(box => all("dt, strong", box).map(part => part.innerText)),
    broken: all(".headlines strong").filter(figure => lines(figure) > 1).map(figure => figure.innerText),
    charts: all("figure").map(chart),
  };
}
