
// Draws the charts that ChartData.cs packs. Only the steps in view are drawn, several to a point when there are many.
const MOST_POINTS = 1000;
const NO_VALUE = -32768;
const LANE_HEIGHT = 0.8;

const data = JSON.parse(document.getElementById("data").textContent);
const panels = [...document.querySelectorAll(".chart")];
const finest = data.zooms[0].stride;
const hasDates = data.start !== null;

// The axis counts milliseconds on the site's clock, or hours where the case has no start.
const stepLength = hasDates ? data.stepMinutes * 60000 : data.stepMinutes / 60;
const placeOf = step => (data.start ?? 0) + step * stepLength;
const stepAt = place => (place - (data.start ?? 0)) / stepLength;

// Plotly reads a date's number in the browser's zone, and its text as written.
const toAxis = place => (hasDates ? new Date(place).toISOString().slice(0, -1) : place);
const fromAxis = value => {
  if (!hasDates) return value;
  const [day, time = "00:00"] = value.split(/[ T]/);
  const [hours, minutes = 0, seconds = 0] = time.split(":").map(Number);
  return Date.parse(day) + ((hours * 60 + minutes) * 60 + seconds) * 1000;
};

// Plotly reads tags in names.
const asText = label => label.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

async function unpack(trace) {
  const packed = Uint8Array.from(atob(trace.packed), letter => letter.charCodeAt(0));
  const inflated = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const rounded = new Int16Array(await new Response(inflated).arrayBuffer());
  const scale = 10 ** trace.decimals;
  trace.values = new Float64Array(rounded.length);
  for (let point = 0; point < rounded.length; point++) {
    if (point > 0) rounded[point] += rounded[point - 1];
    trace.values[point] = rounded[point] === NO_VALUE ? NaN : rounded[point] / scale;
  }
}

function merge(trace, firstStep, stride) {
  const known = trace.values.subarray(firstStep / finest, (firstStep + stride) / finest).filter(Number.isFinite);
  if (known.length === 0) return null;
  if (trace.merge === "Least") return known.reduce((a, b) => Math.min(a, b));
  if (trace.merge === "Most") return known.reduce((a, b) => Math.max(a, b));
  return known.reduce((a, b) => a + b) / known.length;
}

// The steps at which the points in view begin, and the one at which the last ends.
function edgesIn(from, to, stride) {
  const first = Math.max(0, Math.min(Math.floor(from / stride) - 1, Math.floor((data.steps - 1) / stride))) * stride;
  const edges = [first];
  do edges.push(Math.min(data.steps, edges.at(-1) + stride));
  while (edges.at(-1) < Math.min(data.steps, to + stride));
  return edges;
}

function plotlyTraces(trace, index, chart, view) {
  const values = view.edges.slice(0, -1).map(step => merge(trace, step, view.stride));
  const held = [...values, values.at(-1)];
  const drawn = {
    name: asText(trace.label),
    legendgroup: trace.label + trace.colour,
    mode: "lines",
    x: view.x,
    y: held,
    line: { color: trace.colour, width: 1.5, shape: "hv" },
    hovertemplate: `%{y:,.${Math.max(0, trace.decimals)}~f} ${chart.unit}`,
  };
  const area = { ...drawn, line: { ...drawn.line, width: 0 }, fillcolor: trace.colour };
  switch (trace.style) {
    case "Above": return [{ ...area, stackgroup: "above" }];
    case "Below": return [{ ...area, stackgroup: "below", showlegend: false }];
    case "Band": return [{ ...drawn, fill: "tonexty", fillcolor: `${trace.colour}33` }];
    case "Guide": return [{ ...drawn, line: { ...drawn.line, width: 1, dash: "dash" } }];
    case "Level": return [{ ...drawn, x: view.x.slice(1), y: values, mode: values.length > 1 ? "lines" : "markers", line: { ...drawn.line, shape: "linear" } }];
    case "Lane": {
      const floor = -index - LANE_HEIGHT / 2;
      const text = held.map(share => (share === 1 ? "yes" : share ? `${Math.round(100 * share)}% of the time` : "no"));
      return [
        { ...area, y: held.map(() => floor), hovertemplate: undefined, hoverinfo: "skip" },
        { ...area, y: held.map(share => floor + LANE_HEIGHT * share), fill: "tonexty", text, hovertemplate: "%{text}" },
      ];
    }
    default: return [drawn];
  }
}

function layout(chart, index, view) {
  const lanes = chart.traces[0].style === "Lane" ? chart.traces : null;
  const grid = { gridcolor: "#e9edf2", zerolinecolor: "#9aa6b5" };
  const rows = lanes && {
    tickvals: lanes.map((_, row) => -row),
    ticktext: lanes.map(lane => asText(lane.label.length > 11 ? `${lane.label.slice(0, 10)}…` : lane.label)),
    range: [0.5 - lanes.length, 0.5],
    zeroline: false,
  };
  // On a phone the legend goes above the chart, which needs the whole width.
  const isNarrow = panels[index].clientWidth < 600;
  const top = isNarrow && !lanes ? 8 + 20 * Math.ceil(new Set(chart.traces.map(trace => trace.label)).size / 2) : 8;
  return {
    height: top + (lanes ? 42 + 20 * lanes.length : index === 0 && !isNarrow ? 332 : 172),
    margin: { l: isNarrow ? 50 : 80, r: isNarrow ? 8 : 170, t: top, b: 40, autoexpand: false },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2430" },
    hovermode: "x unified",
    hoverdistance: -1,
    hoverlabel: { namelength: 40 },
    showlegend: !lanes,
    legend: { traceorder: "normal", tracegroupgap: 0, ...(isNarrow ? { orientation: "h", y: 1, yanchor: "bottom" } : { x: 1.01 }) },
    uirevision: "kept",
    xaxis: { ...grid, type: hasDates ? "date" : "linear", range: view.range, uirevision: view.range.join(), ticksuffix: hasDates ? "" : " h", hoverformat: hasDates ? "%a %-d %b %Y, %H:%M" : ".4~f" },
    yaxis: { ...grid, fixedrange: true, exponentformat: "none", ...rows },
  };
}

async function draw(from, to) {
  const zoom = data.zooms.find(({ stride }) => (to - from) / stride <= MOST_POINTS) ?? data.zooms.at(-1);
  const edges = edgesIn(from, to, zoom.stride);
  const view = { stride: zoom.stride, edges, x: edges.map(step => toAxis(placeOf(step))), range: [from, to].map(step => toAxis(placeOf(step))) };
  const merged = zoom.stride > 1 ? ` Each point is ${zoom.span}: the mean, or the extreme of voltages, shedding, emergencies and solves.` : "";
  document.getElementById("view").textContent = `Hover for values, and drag to zoom every chart.${merged}`;
  const config = { responsive: true, displayModeBar: false, doubleClick: "autosize", showTips: false };
  await Promise.all(data.charts.map((chart, index) =>
    Plotly.react(panels[index], chart.traces.flatMap((trace, row) => plotlyTraces(trace, row, chart, view)), layout(chart, index, view), config)));
  document.getElementById("all").hidden = from <= 0 && to >= data.steps;
  document.body.dataset.firstStep = Math.floor(from);
}

await Promise.all(data.charts.flatMap(chart => chart.traces).map(unpack));
const { from, to } = document.getElementById("data").dataset;
await draw(Number(from), Number(to));
for (const panel of panels) {
  const noteWidth = () => panel.style.setProperty("--drawn", panel.querySelector(".main-svg").getAttribute("width"));
  noteWidth();
  panel.on("plotly_afterplot", noteWidth);
  panel.on("plotly_relayout", change => {
    if (!Object.keys(change).some(key => key.startsWith("xaxis."))) return;
    const [from, to] = change["xaxis.autorange"] ? [0, data.steps] : panel.layout.xaxis.range.map(value => stepAt(fromAxis(value)));
    draw(from, to);
  });
}
document.getElementById("all").addEventListener("click", () => draw(0, data.steps));
