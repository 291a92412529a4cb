// Rows as Plotly figures. Each kind of chart takes a view: {panel, rows, measure, series, width}, where `series`
// maps the lines that show to their colours. It returns {traces, layout} and perhaps a `legend` and `keys`.

const COLOURS = ["#0b6aa8", "#c4467f", "#1a9870", "#7a5cc4", "#c9a100", "#56b4e9", "#8a5a3c", "#9ab520", "#9aa5b1", "#c22"];
const [INK, MUTED, GRID, DOUBT] = ["#1d2733", "#5b6776", "#e6ebf0", "#d97400"];
const MOST_BANDS = 3;
const colour = (number) => COLOURS[number % COLOURS.length];
const column = (rows, name) => rows.map((row) => row[name]);
const isNarrow = (width) => width < 480;

function valueAxis({panel, measure}) {
  const tickformat = ["share", "change"].includes(panel.kinds[measure.value]) ? ".2~%" : undefined;
  return {tickformat, gridcolor: GRID, zerolinecolor: MUTED, automargin: true, separatethousands: true};
}

// Names go on a numbered axis, so that Plotly neither merges them nor takes them for numbers or dates.
const namedAxis = (names, most) => ({
  tickvals: names.map((_, at) => at), ticktext: names.map((name) => inert(shortened(name, most))),
  showgrid: false, zeroline: false, automargin: true, ticklabelstandoff: 6,
});

function rowLayout(view, names) {
  return {
    height: 70 + Math.max(names.length * 22, 170),
    xaxis: {...valueAxis(view), nticks: isNarrow(view.width) ? 4 : 7, tickangle: 0},
    yaxis: {...namedAxis(names, Math.floor(view.width / 16)), range: [names.length - 0.5, -0.5], fixedrange: true},
  };
}

function flagKey(rows, measure, symbol) {
  const doubts = [...new Set(rows.map((row) => doubtOf(row, measure)).filter(Boolean))];
  return doubts.length ? [`${symbol} Doubtful: ${doubts.join("; ")}.`] : [];
}

// One closed outline for each stretch that has an interval, so that a gap in the data is a gap in the band.
function band(rows, {low, high}, x, paint) {
  const stretches = [[]];
  for (const row of rows) row[low] === null || row[high] === null ? stretches.push([]) : stretches.at(-1).push(row);
  const points = stretches.filter((each) => each.length).flatMap((each) => [
    ...each.map((row) => [x(row), row[low]]), ...each.map((row) => [x(row), row[high]]).reverse(), [null, null],
  ]);
  return {
    x: column(points, 0), y: column(points, 1), mode: "lines", line: {width: 0},
    fill: "toself", fillcolor: paint, opacity: 0.16, hoverinfo: "skip",
  };
}

function lines(view) {
  const {panel, rows, measure, series} = view, {along} = panel.chart;
  const names = panel.kinds[along] === "text" ? distinct(rows, along) : null;
  const x = (row) => names ? names.indexOf(row[along]) : row[along];
  const bands = [], traces = [];
  for (const [name, color] of series) {
    const own = rows.filter((row) => row[panel.chart.series] === name), y = column(own, measure.value);
    const isAlone = (at) => (y[at - 1] ?? null) === null && (y[at + 1] ?? null) === null;
    const marks = own.map((row, at) => doubtOf(row, measure) ? "diamond" : isProvisional(row, measure) ? "circle-open" : names || isAlone(at) ? "circle" : null);
    if (measure.low && series.size <= MOST_BANDS) bands.push(band(own, measure, x, color));
    // The solid line covers the dotted one, up to where the figures are provisional.
    traces.unshift({
      x: own.map(x), y: own.map((row, at) => isProvisional(row, measure) ? null : y[at]),
      mode: "lines", line: {color, width: 2}, hoverinfo: "skip",
    }, {
      x: own.map(x), y, name: inert(name), mode: "lines+markers", line: {color, width: 1.5, dash: "dot"},
      marker: {
        symbol: marks.map((mark) => mark ?? "circle"), size: marks.map((mark) => mark ? 7 : 0), opacity: 1,
        color: marks.map((mark) => mark === "diamond" ? DOUBT : color), line: {width: 0},
      },
      text: own.map((row) => hoverText(panel, row, measure, `${seriesName(panel, name)}, ${shown(panel, row, along)}`)),
      hoverinfo: "text", hoverlabel: {bordercolor: color},
    });
  }
  const xaxis = names ? namedAxis(names, 14) : {showgrid: false, zeroline: false, automargin: true};
  // A few years would get ticks for their months.
  if (rows.every((row) => row.period === "year") && distinct(rows, along).length < 8) xaxis.dtick = "M12";
  if (panel.kinds[along] === "whole") xaxis.title = {text: inert(labelOf(panel, along))};
  return {
    traces: [...bands, ...traces],
    layout: {xaxis, yaxis: valueAxis(view), hovermode: series.size > 6 ? "closest" : "x"},
    keys: [...rows.some((row) => isProvisional(row, measure)) ? ["○ Dotted: provisional."] : [], ...flagKey(rows, measure, "◆")],
  };
}

const seriesName = (panel, name) => typeof name === "number" ? `${labelOf(panel, panel.chart.series)} ${name}` : name;

function overTime({panel, measure}, rows, color, name = (row) => shown(panel, row, panel.chart.along)) {
  return {
    type: "bar", x: column(rows, panel.chart.along), y: column(rows, measure.value),
    marker: {color, opacity: rows.map((row) => isProvisional(row, measure) ? 0.45 : 1)},
    hovertext: rows.map((row) => hoverText(panel, row, measure, name(row))), hoverinfo: "text",
  };
}

const columns = (view) => ({traces: [overTime(view, view.rows, colour(0))], layout: {xaxis: {automargin: true}, yaxis: valueAxis(view)}});

// Layers that add up to a total, which is drawn as a line.
function stack(view) {
  const {panel, measure} = view, {along, series} = panel.chart;
  const rows = view.rows.filter((row) => row[measure.value] !== null), totals = new Map();
  const legend = distinct(rows, series).map((name, number) => [name, colour(number)]);
  for (const row of rows) {
    totals.set(row[along], {...row, [measure.value]: row[measure.value] + (totals.get(row[along])?.[measure.value] ?? 0)});
  }
  const named = (name) => (row) => `${name}, ${shown(panel, row, along)}`;
  const layers = legend.map(([name, paint]) => overTime(view, rows.filter((row) => row[series] === name), paint, named(name)));
  const sums = [...totals.keys()].sort().map((key) => totals.get(key));
  const total = {...overTime(view, sums, INK, named("all")), type: "scatter", mode: "lines+markers", line: {color: INK, width: 1.5}};
  return {
    traces: [...layers, total], layout: {barmode: "relative", xaxis: {automargin: true}, yaxis: valueAxis(view)}, legend,
    keys: rows.some((row) => isProvisional(row, measure)) ? ["Pale bars are provisional."] : [],
  };
}

function dots(view) {
  const {panel, measure} = view, {along, ends, reference} = panel.chart;
  let rows = view.rows, keys = [];
  if (ends) rows = rows.filter((row) => row[measure.value] !== null).sort((a, b) => b[measure.value] - a[measure.value]);
  if (ends && rows.length > 2 * ends) {
    keys = [`The ${ends} highest and lowest of ${FORMATS.whole(rows.length)}. The table has them all.`];
    rows = [...rows.slice(0, ends), ...rows.slice(-ends)];
  }
  const trace = (isDoubtful) => {
    const places = [...rows.keys()].filter((at) => Boolean(doubtOf(rows[at], measure) || isProvisional(rows[at], measure)) === isDoubtful);
    const own = places.map((at) => rows[at]), color = isDoubtful ? DOUBT : colour(0);
    const reach = (end) => own.map((row) => (row[end] ?? null) === null ? null : Math.abs(row[end] - row[measure.value]));
    return {
      x: column(own, measure.value), y: places, mode: "markers", marker: {color, size: 9, symbol: isDoubtful ? "diamond" : "circle"},
      error_x: {array: reach(measure.high), arrayminus: reach(measure.low), color, width: 0},
      text: own.map((row) => hoverText(panel, row, measure, row[along])), hoverinfo: "text",
    };
  };
  const upright = (x0, x1, style) => ({x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below", ...style});
  const at = reference.value ? rows[0][reference.value] : reference;
  const shapes = [upright(at, at, {type: "line", line: {color: MUTED, width: 1}})];
  if (reference.low && rows[0][reference.low] !== null) {
    shapes.push(upright(rows[0][reference.low], rows[0][reference.high], {fillcolor: colour(0), opacity: 0.1, line: {width: 0}}));
  }
  if (keys.length) shapes.push({type: "line", xref: "paper", x0: 0, x1: 1, y0: ends - 0.5, y1: ends - 0.5, line: {color: MUTED, width: 1, dash: "dot"}});
  const annotations = rows.flatMap((row, y) => row[measure.value] === null ? [{x: at, y, text: inert(doubtOf(row, measure) ?? "no value"), showarrow: false, xanchor: "left"}] : []);
  if (rows.some((row) => isProvisional(row, measure))) keys.push("◆ Provisional.");
  return {
    traces: [trace(false), trace(true)], layout: {...rowLayout(view, column(rows, along)), shapes, annotations},
    keys: [...keys, ...flagKey(rows, measure, "◆")],
  };
}

function sideways({panel, measure}, rows) {
  return {
    orientation: "h", x: column(rows, measure.value), y: [...rows.keys()], cliponaxis: false,
    text: rows.map((row) => inert(shown(panel, row, measure.value))), textangle: 0, textposition: "auto",
    hovertext: rows.map((row) => hoverText(panel, row, measure, row[panel.chart.along])), hoverinfo: "text",
  };
}

const bars = (view) => ({
  traces: [{...sideways(view, view.rows), type: "bar", marker: {color: colour(0)}}],
  layout: rowLayout(view, column(view.rows, view.panel.chart.along)),
});

// Steps from the first row to the sum of them all.
function waterfall(view) {
  const {along} = view.panel.chart, {value, label} = view.measure;
  const sum = view.rows.reduce((total, row) => total + row[value], 0);
  const rows = [...view.rows, {[along]: label, [value]: sum}], paint = (color) => ({marker: {color}});
  const trace = {
    ...sideways(view, rows), type: "waterfall", measure: ["absolute", ...view.rows.slice(1).map(() => "relative"), "total"],
    increasing: paint(colour(2)), decreasing: paint(colour(1)), totals: paint(colour(0)), connector: {line: {color: GRID}},
    constraintext: "inside",
  };
  trace.text = trace.text.map((text, at) => at && at < view.rows.length && rows[at][value] > 0 ? `+${text}` : text);
  return {traces: [trace], layout: {...rowLayout(view, column(rows, along)), margin: {...MARGIN, r: 56}}};
}

const MARGIN = {l: 8, r: 12, t: 28, b: 24};

function plot(node, {traces, layout}, view) {
  const isSmall = isNarrow(view.width);
  return Plotly.react(node, traces, {
    width: view.width, height: isSmall ? 280 : 340, margin: {...MARGIN}, showlegend: false, hovermode: "closest",
    font: {family: getComputedStyle(node).fontFamily, size: 12, color: MUTED},
    hoverlabel: {bgcolor: "#fff", bordercolor: MUTED, font: {color: INK}, align: "left"},
    // On a phone, a drag must scroll the page until the reader asks to zoom.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...layout,
  }, {
    displaylogo: false, typesetMath: false, showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]], toImageButtonOptions: {filename: view.panel.id, scale: 2},
  });
}
