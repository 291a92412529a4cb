// Values as text. Users' text enters the page only as text nodes, and Plotly only through `inert`.

const PACKED = JSON.parse(document.getElementById("packed").textContent);
const LABELS = {
  fit_name: "Fit", period_start: "Period", index_value: "Index", n_obs: "Observations", is_provisional: "Provisional",
  level: "By", period_return: "Change in the period", adjusted_period_return: "Seasonally adjusted change",
  annual_return: "Change in a year", annual_return_revision: "Revision to the yearly change",
};

function html(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// Plotly reads tags, entities and %{templates} in its labels.
const inert = (text) => String(text).replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
const distinct = (rows, name) => [...new Set(rows.map((row) => row[name]))];
const flagText = (flag) => PACKED.flags[flag] ?? flag.replaceAll("_", " ");

function shortened(text, most) {
  const characters = [...String(text)], half = Math.floor(most / 2);
  return characters.length > most ? [...characters.slice(0, half), "…", ...characters.slice(1 - half)].join("") : String(text);
}

function labelOf(panel, name) {
  const words = name.match(/_(low|high)$/)?.[1] ?? name.replace(/^n_/, "").replaceAll("_", " ");
  return panel.labels[name] ?? LABELS[name] ?? words[0].toUpperCase() + words.slice(1);
}

const numbers = (options) => new Intl.NumberFormat("en", options).format;
const PERCENT = {style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1};
const FORMATS = {
  share: numbers(PERCENT),
  change: numbers({...PERCENT, signDisplay: "exceptZero"}),
  slight: numbers({...PERCENT, maximumFractionDigits: 2, signDisplay: "exceptZero"}),
  whole: numbers({maximumFractionDigits: 0}),
  level: numbers({minimumFractionDigits: 1, maximumFractionDigits: 1}),
  small: numbers({maximumSignificantDigits: 3}),
};

function figure(value, kind) {
  const size = Math.abs(value);
  if (kind === "change" && size < 0.001) kind = "slight";
  if (kind === "number") kind = size >= 1000 ? "whole" : "level";
  if (size < 10 && ["whole", "level"].includes(kind)) kind = "small";
  return FORMATS[kind](value).replace("-", "−");
}

function periodName(day, unit) {
  const year = day.slice(0, 4), month = Number(day.slice(5, 7));
  if (unit === "month") return `${"JanFebMarAprMayJunJulAugSepOctNovDec".substr(3 * month - 3, 3)} ${year}`;
  return {quarter: `Q${(month + 2) / 3} ${year}`, year}[unit] ?? day;
}

function shown(panel, row, name) {
  const value = row[name], kind = panel.kinds[name];
  if (value === null) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (kind === "date") return name === "period_start" ? periodName(value, row.period) : value;
  if (kind === "text") return name.endsWith("flag") ? flagText(value) : value;
  return figure(value, kind);
}

// Whether a row's figure is provisional, and any other reason to doubt it.
const isProvisional = (row, measure) => Boolean(row.is_provisional) || row[measure.flag] === "provisional";
const doubtOf = (row, measure) => row[measure.flag] && row[measure.flag] !== "provisional" ? flagText(row[measure.flag]) : null;

// Such as "Q4 2024: 158.0 (155.9 to 160.1), provisional".
function hoverText(panel, row, measure, name) {
  const [value, low, high] = [measure.value, measure.low, measure.high].map((column) => column ? shown(panel, row, column) : "");
  const doubts = [isProvisional(row, measure) && "provisional", doubtOf(row, measure)].filter(Boolean).join(", ");
  const lines = [shortened(name, 48), `${value || "no value"}${low && high ? ` (${low} to ${high})` : ""}`, doubts];
  return lines.filter(Boolean).map(inert).join("<br>");
}
