"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("frames").textContent);
  const [chart, slider, quantity, play] = ["chart", "time", "quantity", "play"].map(byId);
  const [LEFT, RIGHT, TOP, BOTTOM] = [76, 750, 28, 322];
  const count = data.distance.length;
  let view, lines, timer;

  for (const curve of data.views.flatMap((one) => one.curves)) {
    const bytes = Uint8Array.from(atob(curve.values), (letter) => letter.charCodeAt(0));
    curve.values = new Float32Array(bytes.buffer);
  }

  const across = (distance) => LEFT + ((RIGHT - LEFT) * distance) / data.length;
  const up = (value) =>
    BOTTOM - ((BOTTOM - TOP) * (value - view.ticks[0])) / (view.ticks.at(-1) - view.ticks[0]);

  // Names go in as text, never as markup.
  function add(tag, attributes, text = "") {
    const element = document.createElementNS(chart.namespaceURI, tag);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
    return chart.appendChild(element);
  }

  function drawAxes() {
    for (const tick of view.ticks) {
      add("path", { d: `M${LEFT} ${up(tick)}H${RIGHT}`, stroke: "#e4e4e4" });
      add("text", { x: LEFT - 6, y: up(tick) + 4, style: "text-anchor:end" }, tick);
    }
    for (const tick of data.ticks) {
      add("path", { d: `M${across(tick)} ${TOP}V${BOTTOM}`, stroke: "#e4e4e4" });
      add("text", { x: across(tick), y: BOTTOM + 17 }, tick);
    }
    let free = -Infinity;
    for (const [name, distance] of data.nodes) {
      const [x, half] = [across(distance), 3.5 * Math.min(name.length, 18)];
      if (x - half < free) continue;
      add("path", { d: `M${x} ${TOP - 6}v6`, stroke: "#595959" });
      add("text", { x, y: TOP - 10, class: "detail" }, name.slice(0, 18));
      free = x + half;
    }
    add("path", { d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}`, stroke: "black", fill: "none" });
    add("text", { x: (LEFT + RIGHT) / 2, y: BOTTOM + 38 }, data.label);
    add("text", { transform: `translate(14 ${(TOP + BOTTOM) / 2}) rotate(-90)` }, view.label);
  }

  function showFrame() {
    const frame = Number(slider.value);
    const readings = [];
    view.curves.forEach((curve, index) => {
      const first = curve.moves ? frame * count : 0;
      const values = curve.values.subarray(first, first + count);
      const points = data.distance.map((x, point) => `${across(x)},${up(values[point])}`);
      lines[index].setAttribute("points", points.join(" "));
      const range = [Math.min(...values), Math.max(...values)].map((x) => +x.toPrecision(5));
      if (curve.moves) readings.push(`${curve.label} from ${range.join(" to ")} ${view.unit}`.trim());
    });
    byId("moment").value = data.times[frame];
    byId("reading").value = readings.join("; ");
    slider.setAttribute("aria-valuetext", data.times[frame]);
  }

  function showView() {
    view = data.views[quantity.selectedIndex];
    chart.replaceChildren();
    drawAxes();
    lines = view.curves.map((curve, index) => {
      const look = { fill: "none", stroke: curve.colour, "stroke-width": curve.moves ? 2.2 : 1 };
      if (!curve.moves) look["stroke-dasharray"] = "5 3";
      const y = TOP + 12 + 18 * index;
      add("path", { ...look, d: `M${RIGHT + 8} ${y}h18` });
      add("text", { x: RIGHT + 30, y: y + 4, style: "text-anchor:start" }, curve.label);
      return add("polyline", look);
    });
    showFrame();
  }

  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(step, 40) : undefined;
    play.textContent = playing ? "Pause" : "Play";
  }

  function step() {
    slider.stepUp();
    showFrame();
    if (slider.value === slider.max) setPlaying(false);
  }

  play.addEventListener("click", () => {
    if (slider.value === slider.max) slider.value = 0;
    setPlaying(!timer);
  });
  slider.addEventListener("input", showFrame);
  quantity.addEventListener("change", showView);
  showView();
})();
