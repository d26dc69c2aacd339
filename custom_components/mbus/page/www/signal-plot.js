// A meter's signal over its last telegrams. All plots have one scale, so that they can be compared.

import { svg } from "./dom.js";

export const MOST_SAMPLES = 30;
const [WIDTH, HEIGHT] = [96, 32];
const [WEAKEST, STRONGEST] = [-110, -40];
const GRADES = [[-80, "good"], [-95, "fair"], [-Infinity, "poor"]];

export function signalPlot() {
  const [area, line] = [svg("polygon", {}), svg("polyline", {})];
  const dot = svg("circle", { cx: WIDTH, r: 2.5 });
  const plot = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" }, area, line, dot);
  plot.update = (samples) => {
    const grade = GRADES.find(([least]) => samples.at(-1) >= least)?.[1];
    plot.setAttribute("class", `plot ${grade ?? "empty"}`);
    if (!grade) return;
    const heights = (samples.length > 1 ? samples : [...samples, ...samples]).map(heightOf);
    const points = heights.map((y, place) => `${(place * WIDTH) / (heights.length - 1)},${y}`).join(" ");
    line.setAttribute("points", points);
    area.setAttribute("points", `0,${HEIGHT} ${points} ${WIDTH},${HEIGHT}`);
    dot.setAttribute("cy", heights.at(-1));
  };
  return plot;
}

function heightOf(dbm) {
  const share = (dbm - WEAKEST) / (STRONGEST - WEAKEST);
  return HEIGHT * (1 - Math.min(1, Math.max(0, share)));
}
