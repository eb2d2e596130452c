"use strict";

const POLL_MS = 200;
const HISTORY = 3000;
const BLUE = "#0072b2", ORANGE = "#e69f00", GREY = "#4b5563";
const INPUT_COLOURS = ["#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b7280", "#7b3fa0", "#8a6d00", "#000000"];
const token = new URLSearchParams(location.search).get("token");
const byId = (id) => document.getElementById(id);
const history = [];
const reach = { voltage: 0, current: 0, power: 0 }; // axes only grow, so that a change in light shows as one
let touchedAt = 0;
let sending = Promise.resolve();
let paused = false;
let chosen = ""; // the input whose curve and sliders are shown, if there are several

const amount = (value, unit) => `${value.toFixed(Math.abs(value) < 10 ? 3 : Math.abs(value) < 100 ? 2 : 1)} ${unit}`;
const percent = (part) => (part === null ? "–" : `${(100 * part).toFixed(2)} %`);
const inputColour = (index) => INPUT_COLOURS[index % INPUT_COLOURS.length];

async function call(path, body, query = {}) {
  const options = body ? { method: "POST", body: JSON.stringify(body) } : {};
  const url = `${path}?${new URLSearchParams({ token, ...query })}`;
  const reply = await fetch(url, { ...options, signal: AbortSignal.timeout(4000) });
  const answer = await reply.json();
  if (!reply.ok) throw new Error(answer.error);
  return answer;
}

function say(text) {
  byId("message").textContent = text;
  byId("message").hidden = !text;
}

function showStatus(text, kind = "") {
  byId("status").textContent = text;
  byId("status").className = kind;
}

// One request after another, so that the last position of a slider is the one that holds.
function change(request) {
  const query = { input: chosen };
  sending = sending.then(() => call("set", request, query)).then(() => say(""), (error) => say(`Refused. ${error.message}`));
}

function label(slider) {
  const unit = { irradiance: "W/m²", temperature: "°C" }[slider.id] || "%";
  slider.previousElementSibling.textContent = `${slider.value} ${unit}`;
}

function onSlide({ target }) {
  touchedAt = Date.now();
  label(target);
  const shade = () => [...byId("shades").querySelectorAll("input")].map((slider) => slider.value / 100);
  change(target.id ? { [target.id]: Number(target.value) } : { shade: shade() });
}

function showSliders({ conditions, shade_of }) {
  const shades = byId("shades");
  if (shades.children.length !== conditions.shade.length) {
    shades.replaceChildren(...conditions.shade.map((_, index) => {
      const row = document.createElement("label");
      const slider = Object.assign(document.createElement("input"), { type: "range", min: 0, max: 100 });
      row.append(`${shade_of} ${index + 1}`, document.createElement("output"), slider);
      return row;
    }));
  }
  if (Date.now() - touchedAt < 800) return;
  const values = [conditions.irradiance, conditions.temperature, ...conditions.shade.map((part) => 100 * part)];
  byId("controls").querySelectorAll("input").forEach((slider, index) => {
    slider.value = values[index];
    label(slider);
  });
}

function showFigures({ now, efficiency }) {
  const power = now.voltage * now.current;
  const texts = {
    voltage: amount(now.voltage, "V"),
    current: amount(now.current, "A"),
    power: amount(power, "W"),
    pmp: amount(now.pmp, "W"),
    share: percent(now.pmp > 0 ? power / now.pmp : null),
    efficiency: percent(efficiency),
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
}

function choose(name) {
  chosen = name;
  touchedAt = reach.voltage = reach.current = reach.power = 0;
}

// Once the run has ended, only the efficiency over the run still holds.
function showInputs({ inputs, total, outcome }) {
  chosen ||= inputs[0].name;
  if (byId("inputs").hidden) {
    byId("inputs").hidden = byId("chosen").hidden = false;
    inputs.forEach(({ name }, index) => {
      const button = Object.assign(document.createElement("button"), { textContent: name, onclick: () => choose(name) });
      button.style.borderLeftColor = inputColour(index);
      byId("each").insertRow().insertCell().append(button);
    });
    byId("total").insertRow().insertCell().append("Total");
  }
  byId("chosen").textContent = `Input ${chosen}`;
  const rows = [...byId("each").rows, ...byId("total").rows];
  [...inputs, total].forEach((line, index) => {
    const now = (value, unit) => (value === undefined || outcome ? "" : amount(value, unit));
    const texts = [
      now(line.irradiance, "W/m²"), now(line.voltage, "V"), now(line.current, "A"), now(line.power, "W"), now(line.pmp, "W"),
      percent(line.pmp > 0 && !outcome ? line.power / line.pmp : null),
      percent(line.energy_available_Wh > 0 ? line.energy_drawn_Wh / line.energy_available_Wh : null),
    ];
    texts.forEach((text, at) => { (rows[index].cells[at + 1] ?? rows[index].insertCell()).textContent = text; });
    rows[index].querySelector("button")?.setAttribute("aria-pressed", line.name === chosen);
  });
}

function plot(id, traces, [xTitle, xRange], [yTitle, yRange]) {
  const axis = (text, range) =>
    ({ title: { text, standoff: 8 }, range, gridcolor: "#e5e7eb", zeroline: false, ticklabelstandoff: 4 });
  const layout = {
    margin: { l: 58, r: 16, t: 34, b: 46 },
    font: { family: "system-ui, sans-serif" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: axis(xTitle, xRange),
    yaxis: axis(yTitle, yRange),
  };
  Plotly.react(id, traces, layout, { staticPlot: true, responsive: true });
}

function showPlots({ curve, now, inputs, timeline }) {
  if (!window.Plotly) return; // it is large, and the off button must not wait for it
  const power = curve.voltage.map((volts, index) => volts * curve.current[index]);
  reach.voltage = Math.max(reach.voltage, 1.05 * curve.voltage.at(-1));
  reach.current = Math.max(reach.current, 1.1 * curve.current[0]);
  reach.power = Math.max(reach.power, 1.1 * now.pmp);
  const line = (x, y, name, color) => ({ x, y, name, mode: "lines", line: { color, width: 2 } });
  const dot = (x, y, name, marker) => ({ x: [x], y: [y], name, mode: "markers", marker });
  const ring = { color: ORANGE, size: 17, symbol: "circle-open", line: { width: 3 } };
  const curves = [
    ["iv", "I-V", curve.current, now.vmp ? now.pmp / now.vmp : 0, now.current, ["Current (A)", [0, reach.current || 1]]],
    ["pv", "P-V", power, now.pmp, now.voltage * now.current, ["Power (W)", [0, reach.power || 1]]],
  ];
  for (const [id, name, values, peak, point, yAxis] of curves) {
    const traces = [
      line(curve.voltage, values, name, GREY),
      dot(now.vmp, peak, "Peak", ring),
      dot(now.voltage, point, "Operating point", { color: BLUE, size: 11 }),
    ];
    plot(id, traces, ["Voltage (V)", [0, reach.voltage || 1]], yAxis);
  }
  if (timeline) {
    const { time_s, offered, drawn } = timeline;
    const sum = time_s.map((_, at) => drawn.reduce((watts, own) => watts + own[at], 0));
    const each = drawn.map((own, index) => line(time_s, own, inputs[index].name, inputColour(index)));
    const totals = [line(time_s, offered, "Total on offer", ORANGE), line(time_s, sum, "Total drawn", BLUE)];
    plot("timeline", [...totals, ...each], ["Time (s)"], ["Power (W)", [0, 1.1 * Math.max(...offered) || 1]]);
    return;
  }
  const column = (index) => history.map((row) => row[index]);
  const traces = [line(column(0), column(1), "On offer", ORANGE), line(column(0), column(2), "Drawn", BLUE)];
  plot("timeline", traces, ["Time (s)"], ["Power (W)", [0, reach.power || 1]]);
}

function showEnd({ reason, output_off }) {
  showStatus(output_off ? "Output off, confirmed" : "OUTPUT MAY STILL BE ON", output_off ? "" : "danger");
  say(reason);
  byId("controls").disabled = byId("off").disabled = true;
  for (const id of ["voltage", "current", "power", "pmp", "share"]) byId(id).textContent = "–";
}

function show(state) {
  byId("module").textContent = state.module;
  byId("source").textContent = state.source;
  history.push(...state.history);
  history.splice(0, history.length - HISTORY);
  paused = state.paused;
  byId("pause").textContent = paused ? "Resume" : "Pause";
  byId("follow").disabled = !state.overridden;
  if (state.inputs) showInputs(state);
  if (state.now) {
    byId("controls").disabled = false;
    showStatus(paused ? "Paused, output live" : "Output live", "running");
    showFigures(state);
    showSliders(state);
    showPlots(state);
  }
  if (state.outcome) showEnd(state.outcome);
}

async function poll() {
  let state;
  const input = chosen;
  try {
    state = await call("state", null, { since: history.at(-1)?.[0] ?? -1, input });
  } catch {
    showStatus("No contact: check the source itself", "danger");
    byId("controls").disabled = true;
  }
  if (!state?.outcome) setTimeout(poll, state ? POLL_MS : 5 * POLL_MS);
  if (state && (input === chosen || state.outcome)) show(state);
}

byId("controls").addEventListener("input", onSlide);
byId("pause").addEventListener("click", () => change({ paused: !paused }));
byId("follow").addEventListener("click", () => change({ follow: true }));
byId("off").addEventListener("click", () =>
  call("off", {}).catch(() => say("The request did not arrive. Switch the source off by hand.")));
poll();
